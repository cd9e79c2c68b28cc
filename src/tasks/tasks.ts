import { NONE } from "../syntax/lookups.ts";
import type { Node } from "../syntax/nodes.ts";
import { factsOf } from "./facts.ts";
import { mergeLocals } from "./locals.ts";
import { joinValues, storedPromises, type Path } from "./paths.ts";
import type { Lock, SuspendStep } from "./steps.ts";
import { allReads, amend, derive, described, UNDEFINED, union, unknown, type Task, type Value } from "./values.ts";
import type { Walker } from "./walker.ts";

export function promiseOf(task: Task): Value {
  // A promise is not the data that it will give, so storing it is no update.
  return described({ tasks: [task] });
}

/** Walks work that the current path starts but does not wait for, and gives its promise. */
export function fork(walker: Walker, run: () => Value): Value {
  const origin = walker.path;
  if (!origin) return unknown();
  const mark = walker.exits.length;
  const result = run();
  const fulfilled = walker.path;
  const rejected = walker.join(walker.takeExits(mark, () => true).map(({ path }) => path));
  walker.path = origin;
  return promiseOf({ origin: origin.step, fulfilled, rejected, result });
}

/** Moves to where the tasks behind a value have ended in the given way. */
export function follow(walker: Walker, { tasks = NONE }: Value, outcome: "fulfilled" | "rejected"): void {
  const current = walker.path;
  const [task] = tasks;
  if (!current || !task) return;
  if (tasks.length === 1 && task.origin === current.step) {
    // Outside code that the task ran may have thrown, even where we saw no way to fail.
    const end = outcome === "fulfilled" ? task.fulfilled : (task.rejected ?? task.fulfilled);
    walker.path = end && { ...end, locals: newerLocals(current, end) };
    return;
  }
  const joined = walker.join([current, ...tasks.map((each) => each[outcome] ?? each.fulfilled)]);
  walker.path = joined && { ...joined, conditions: current.conditions, locks: current.locks };
}

/** `promise = start()` assigns a variable after the task began, and makes no step. */
function newerLocals(current: Path, end: Path): Path["locals"] {
  return mergeLocals([current.locals, end.locals], ({ assignedElsewhere }, [own, left]) =>
    assignedElsewhere ? left : own,
  );
}

/** What a value gives once it has been waited for. */
export function resultOf(walker: Walker, value: Value): Value {
  if (value.tasks && value.fresh) return derive([value, ...value.tasks.map(({ result }) => result)], { loaded: true });
  if (value.tasks) {
    const arms = value.tasks.map(({ result, fulfilled }) => ({ value: result, conditions: fulfilled?.conditions }));
    // A value that may also be something other than these promises is not one of their constants.
    if (value.whenTrue) arms.push({ value: derive([value]), conditions: walker.path?.conditions });
    const result = joinValues(arms, walker.lastId);
    const { lookup = result.lookup } = value;
    const sources = lookup ? union(result.sources, [lookup]) : result.sources;
    return amend(result, { sources, lookup, loaded: true, isShared: value.isShared ?? result.isShared });
  }
  if (value.constant || value.fresh) return value;
  const { opaque, releases, lookup } = value;
  const isShared = value.isShared === true || (value.read !== undefined && !value.read.place.isGuessed);
  // What a function of this file has already waited for, and chosen between, keeps its meaning.
  if (value.loaded && value.whenTrue) return value;
  // `if (await this.ready)` also fails where no promise is stored.
  const whenFalse = value.read && factsOf(value, false);
  const sources = lookup ? [lookup] : NONE;
  return described({ sources, inputs: allReads(value), lookup, loaded: true, opaque, releases, isShared, whenFalse });
}

/** Waiting for a stored promise may be a turn in a queue. */
export function joinQueues(walker: Walker, value: Value): void {
  for (const tail of storedPromises(value))
    walker.acquire({ name: `tail ${tail.place.family.id}`, certain: true, tail });
}

export function awaitValue(walker: Walker, node: Node, value: Value, via: SuspendStep["via"]): Value {
  const before = walker.path;
  if (value.tasks) {
    follow(walker, value, "rejected");
    walker.suspend(node, via, value);
    walker.exit("reject");
    walker.path = before;
    follow(walker, value, "fulfilled");
  }
  walker.suspend(node, via, value);
  joinQueues(walker, value);
  if (!value.tasks) walker.exit("reject");
  return resultOf(walker, value);
}

/** An async function that returns a promise ends when that promise does. */
export function adopt(walker: Walker, value: Value): Value {
  if (!value.tasks || value.fresh) return value.opaque ? resultOf(walker, value) : value;
  const before = walker.path;
  follow(walker, value, "rejected");
  walker.exit("reject");
  walker.path = before;
  follow(walker, value, "fulfilled");
  return resultOf(walker, value);
}

/** Walks a function that a lock runs once it is free. */
export function underLock(walker: Walker, node: Node, lock: Lock | undefined, run: () => Value): Value {
  const released = (path: Path | undefined): Path | undefined =>
    path && { ...path, locks: path.locks.filter((other) => other !== lock) };
  const promise = fork(walker, () => {
    walker.suspend(node, "lock");
    if (lock) walker.acquire(lock);
    return adopt(walker, run());
  });
  const task = promise.tasks?.[0];
  return task
    ? promiseOf({ ...task, fulfilled: released(task.fulfilled), rejected: released(task.rejected) })
    : UNDEFINED;
}
