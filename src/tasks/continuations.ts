import type { CallbackRole } from "../models/vocabulary.ts";
import { takesErrorFirst } from "../project/callbacks.ts";
import { exclusionOfCallback } from "../project/lock-calls.ts";
import { NONE } from "../syntax/lookups.ts";
import { type CallNode, lastName, type Node, receiverOf } from "../syntax/nodes.ts";
import { plainTextOf } from "../syntax/sources.ts";
import { invoke } from "./invoke.ts";
import { type Arm, joinValues, type Path, storedPromises } from "./paths.ts";
import type { SuspendStep } from "./steps.ts";
import { adopt, follow, fork, joinQueues, promiseOf, resultOf, underLock } from "./tasks.ts";
import { allReads, amend, type Closure, derive, described, UNDEFINED, union, unknown, type Value } from "./values.ts";
import type { Walker } from "./walker.ts";

const DEFERRED: Partial<Record<CallbackRole, SuspendStep["via"]>> = {
  timer: "timer",
  completion: "callback",
  "single-event": "event",
  listener: "event",
  registered: "unknown",
};

export function nameOfLock(call: CallNode): string {
  const receiver = receiverOf(call);
  const isOwnMethod = !receiver || receiver.type === "ThisExpression";
  return plainTextOf(isOwnMethod ? call.callee : receiver);
}

export function runCallback(walker: Walker, callback: Value | undefined, args: readonly Value[]): Value | undefined {
  if (!callback) return undefined;
  callback.settles?.(args[0] ?? UNDEFINED);
  if (callback.releases) walker.release((lock) => lock === callback.releases);
  return (
    (callback.closure && invoke(walker, callback.closure, args, { isOpen: true })) ?? derive(args, { opaque: true })
  );
}

/** `promise.then(a, b)`, `.catch(b)` and `.finally(c)`. */
export function chain(walker: Walker, call: CallNode, promise: Value, args: readonly Value[]): Value {
  const method = lastName(call.callee);
  const [first, second] = args.map((value) => (value.constant ? undefined : value));
  const onFulfilled = method === "catch" ? undefined : first;
  const onRejected = method === "then" ? second : first;

  const next = fork(walker, () => {
    const before = walker.path;
    const ends: (Path | undefined)[] = [];
    const arms: Arm[] = [];
    for (const outcome of ["fulfilled", "rejected"] as const) {
      walker.path = before;
      follow(walker, promise, outcome);
      walker.suspend(call, "then", promise);
      joinQueues(walker, promise);
      const given = outcome === "fulfilled" ? resultOf(walker, promise) : unknown();
      const handler = outcome === "fulfilled" ? onFulfilled : onRejected;
      const returned = runCallback(walker, handler, method === "finally" ? [] : [given]);
      const result = returned && adopt(walker, returned);
      if (outcome === "rejected" && (!handler || method === "finally")) {
        walker.exit("reject");
      } else if (walker.path) {
        ends.push(walker.path);
        arms.push({ value: method === "finally" ? given : (result ?? given), conditions: walker.path.conditions });
      }
    }
    walker.join(ends);
    return joinValues(arms, walker.lastId);
  });
  return amend(next, { follows: storedPromises(promise) });
}

/** What a promise is resolved with. A store's answer stays that answer. */
function passedOn(values: readonly Value[]): Value {
  const result = derive(values, { opaque: true });
  result.inputs = union(
    result.inputs,
    result.sources.filter(({ place }) => place.root.kind === "store"),
  );
  result.lookup = values.find(({ lookup }) => lookup)?.lookup;
  result.sources = result.lookup ? [result.lookup] : NONE;
  return result;
}

/** `new Promise(executor)`: it settles wherever the trace sees `resolve` or `reject` called. */
export function construct(walker: Walker, executor: Closure): Value {
  const settled = { fulfilled: [] as Path[], rejected: [] as Path[] };
  const arms: Arm[] = [];
  const settler = (outcome: keyof typeof settled): Value =>
    described({
      settles(value) {
        if (!walker.path) return;
        settled[outcome].push(walker.path);
        if (outcome === "fulfilled") arms.push({ value, conditions: walker.path.conditions });
      },
    });
  const before = walker.path;
  const mark = walker.exits.length;
  const firstId = walker.lastId;
  invoke(walker, executor, [settler("fulfilled"), settler("rejected")], {});
  walker.takeExits(mark, () => true);
  const after = walker.path ?? before;
  if (!after) return unknown();

  // `resolve` may also be called by code that we do not see, at any time from now on.
  const end = (paths: readonly Path[]): Path | undefined => {
    const joined = walker.join([after, ...paths]);
    return joined && { ...joined, conditions: after.conditions, locks: after.locks };
  };
  const [fulfilled, rejected] = [end(settled.fulfilled), end(settled.rejected)];
  const sent = walker.steps.slice(firstId + 1).flatMap((step) => (step.kind === "read" && step.sentBy ? [step] : []));
  const result = passedOn(arms.map(({ value }) => value));
  walker.path = after;
  const waitsInLine = walker.steps
    .slice(firstId + 1)
    .some((step) => step.kind === "write" && step.how === "append" && step.value.settles !== undefined);
  const lined = waitsInLine &&
    fulfilled && { ...fulfilled, locks: [...fulfilled.locks, { name: "line", certain: true }] };
  return amend(promiseOf({ origin: after.step, fulfilled: lined || fulfilled, rejected, result }), { inputs: sent });
}

export function runLater(
  walker: Walker,
  node: Node,
  via: SuspendStep["via"],
  callback: Value,
  args: readonly Value[],
  awaited?: Value,
): void {
  fork(walker, () => {
    walker.suspend(node, via, awaited);
    return runCallback(walker, callback, args) ?? UNDEFINED;
  });
}

function takesResultAlone({ file }: Walker, { closure }: Value): boolean {
  return closure?.fn.params.length === 1 && !takesErrorFirst(file, closure.fn);
}

/** A call into code that we cannot see, which is given a function. Gives nothing if the result is as opaque as the call. */
export function handOver(
  walker: Walker,
  call: CallNode,
  role: CallbackRole,
  callback: Value,
  args: readonly Value[],
): Value | undefined {
  const given = derive(args);
  const result = described({ inputs: allReads(given), loaded: true });
  const results = role === "completion" && !takesResultAlone(walker, callback) ? [unknown(), result] : [result];
  const run = (): Value => runCallback(walker, callback, results) ?? UNDEFINED;
  if (role === "locked" || role === "wrapped") {
    // An unknown wrapper may well be a lock.
    const exclusion = role === "locked" ? exclusionOfCallback(walker.file, call) : "maybe";
    const lock = exclusion === "no" ? undefined : { name: nameOfLock(call), certain: exclusion === "yes" };
    const promise = underLock(walker, call, lock, run);
    const task = promise.tasks?.[0];
    if (role === "locked" || !task) return promise;
    return promiseOf({ ...task, result: derive([task.result, resultOf(walker, given)], { opaque: true }) });
  }
  const via = DEFERRED[role];
  if (via) runLater(walker, call, via, callback, results, given);
  return undefined;
}
