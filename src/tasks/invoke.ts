import {
  LARGE_FUNCTION,
  LARGE_IMPORTED_FUNCTION,
  MAX_CALL_DEPTH,
  MAX_WORK_FOR_CALLS,
  MAX_WORK_FOR_LARGE_CALLS,
} from "../lower/limits.ts";
import { isCoroutine } from "../lower/spellings.ts";
import { mayRemove } from "../lower/stored-names.ts";
import { File } from "../project/file.ts";
import { hasLockDecorator } from "../project/lock-calls.ts";
import { NONE } from "../syntax/lookups.ts";
import { consumerOf, contains, isCall, lastName, type Node, type Routine } from "../syntax/nodes.ts";
import { isMethod } from "../syntax/routines.ts";
import { joinValues } from "./paths.ts";
import { bind } from "./patterns.ts";
import { walk } from "./statements.ts";
import type { Frame } from "./steps.ts";
import { adopt, fork, underLock } from "./tasks.ts";
import { type Closure, derive, described, UNDEFINED, unknown, type Value } from "./values.ts";
import type { Walker } from "./walker.ts";

export interface Start {
  readonly self?: Value | undefined;
  /** The call that names the function. Left out for a callback. */
  readonly site?: Node;
  /** The caller may pass more arguments than are listed. */
  readonly isOpen?: boolean;
}

function isWithinLimits({ file, frame, work }: Walker, fn: Routine): boolean {
  if (frame.depth >= MAX_CALL_DEPTH || work >= MAX_WORK_FOR_CALLS) return false;
  const size = file.at(fn).outline.sizeOf(fn);
  if (size > LARGE_IMPORTED_FUNCTION && !file.holds(fn)) return false;
  return (
    frame.depth === 0 ||
    work < MAX_WORK_FOR_LARGE_CALLS ||
    size < LARGE_FUNCTION ||
    takesBackOwnWrite(file, frame.routine, fn)
  );
}

/** Whether a callee removes what its caller stores. Neither half shows anything on its own. */
function takesBackOwnWrite(file: File, caller: Routine, fn: Routine): boolean {
  if (!file.holds(fn)) return false;
  const { writesByName } = file.outline;
  return file.outline
    .writesIn(caller)
    .some(
      ({ act, target }) =>
        isCall(act) &&
        !mayRemove(act) &&
        writesByName.get(lastName(target) ?? "")?.some((other) => contains(fn, other.act) && mayRemove(other.act)),
    );
}

function runsOf(innermost: Frame, fn: Routine): readonly Frame[] {
  let runs: readonly Frame[] = NONE;
  for (let frame: Frame | undefined = innermost; frame; frame = frame.caller)
    if (frame.routine === fn) runs = [...runs, frame];
  return runs;
}

/** A recursive call is followed once if it is made under a lock, which it may take again. */
function holdsLockSince({ path }: Walker, { after }: Frame): boolean {
  return path?.locks.some(({ taken }) => taken?.before !== undefined && taken.before.id >= after) === true;
}

function canEnter(walker: Walker, { fn }: Closure, { site }: Start): boolean {
  if (!walker.path || (fn.generator && !isCoroutine(fn))) return false;
  const runs = runsOf(walker.frame, fn);
  if (runs.length > 1 || (runs[0] && !holdsLockSince(walker, runs[0]))) return false;
  // A callback written in place is a part of the function around it, whatever the limits.
  if ((!site && isCall(consumerOf(fn))) || isWithinLimits(walker, fn)) return true;
  walker.skipped.set(fn, walker.path.step);
  return false;
}

/** Runs a function of the project as a part of the trace. Gives nothing if it is recursive or beyond the limits. */
export function invoke(walker: Walker, closure: Closure, args: readonly Value[], start: Start): Value | undefined {
  if (!canEnter(walker, closure, start)) return undefined;
  const { fn, lexical, boundTo } = closure;
  const caller = walker.frame;
  const isField = isMethod(fn);
  const self = fn.type === "ArrowFunctionExpression" && !isField ? lexical?.self : (boundTo ?? start.self);
  const frame: Frame = {
    routine: fn,
    file: walker.file.at(fn),
    lexical,
    caller,
    site: start.site,
    self: self ?? (fn.type === "ArrowFunctionExpression" ? declaredSelf(walker, fn) : undefined) ?? unknown(),
    constants: new Map(),
    after: walker.lastId,
    depth: caller.depth + (start.site ? 1 : 0),
  };
  if (start.site && walker.path) walker.calls.push({ frame, before: walker.path.step, locks: walker.path.locks });
  const run = (): Value => {
    walker.frame = frame;
    const missing = (): Value => (start.isOpen ? unknown() : UNDEFINED);
    const result = runFrame(walker, (index, isRest) =>
      isRest ? derive(args.slice(index)) : (args[index] ?? missing()),
    );
    walker.frame = caller;
    return result;
  };
  if (hasLockDecorator(walker.file, fn)) return underLock(walker, fn, { name: "decorator", certain: true }, run);
  return fn.async || fn.generator ? fork(walker, () => adopt(walker, run())) : run();
}

/** `this` as the code around a routine declares it. */
export function declaredSelf({ file }: Pick<Walker, "file">, routine: Routine): Value | undefined {
  const owner = file.owners.ofThisAt(routine);
  return owner && described({ place: file.places.ofOwner(owner), owner });
}

/** Walks the current frame's routine, and goes on from wherever it returns. */
export function runFrame(walker: Walker, argumentAt: (index: number, isRest: boolean) => Value): Value {
  const { routine, file } = walker.frame;
  const { parameters, code } = file.module.bodyOf(routine);
  const mark = walker.exits.length;
  walker.entered.add(routine);
  let index = 0;
  for (const target of parameters) bind(walker, target, argumentAt(index++, target.kind === "rest"));
  walk(walker, code);
  walker.exit("return");

  const returns = walker.takeExits(mark, ({ kind }) => kind === "return");
  walker.join(returns.map(({ path }) => path));
  return joinValues(
    returns.map(({ value, path }) => ({ value, conditions: path.conditions })),
    walker.lastId,
  );
}
