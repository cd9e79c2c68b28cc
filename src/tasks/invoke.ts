import { isCoroutine } from "../project/callbacks.ts";

import { hasLockDecorator } from "../project/lock-calls.ts";
import { isCall, type Node, type Routine } from "../syntax/nodes.ts";
import { evaluate } from "./expressions.ts";
import { LARGE_FUNCTION, MAX_CALL_DEPTH, MAX_WORK_FOR_CALLS, MAX_WORK_FOR_LARGE_CALLS } from "../lower/limits.ts";
import { joinValues } from "./paths.ts";
import { bind } from "./patterns.ts";
import { walk } from "./statements.ts";
import type { Frame } from "./steps.ts";
import { adopt, fork, underLock } from "./tasks.ts";
import { derive, described, NONE, UNDEFINED, unknown, type Closure, type Value } from "./values.ts";
import type { Walker } from "./walker.ts";

export interface Invocation {
  readonly self?: Value | undefined;
  /** The call that names the function. Left out for a callback. */
  readonly site?: Node;
  /** The caller may pass more arguments than are listed. */
  readonly isOpen?: boolean;
}

function isWithinLimits({ file, frame, work }: Walker, fn: Routine): boolean {
  if (frame.depth >= MAX_CALL_DEPTH || work >= MAX_WORK_FOR_CALLS) return false;
  return frame.depth === 0 || work < MAX_WORK_FOR_LARGE_CALLS || file.outline.sizeOf(fn) < LARGE_FUNCTION;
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

function canEnter(walker: Walker, { fn }: Closure, { site }: Invocation): boolean {
  if (!walker.path || (fn.generator && !isCoroutine(fn))) return false;
  const runs = runsOf(walker.frame, fn);
  if (runs.length > 1 || (runs[0] && !holdsLockSince(walker, runs[0]))) return false;
  // A callback written in place is a part of the function around it, whatever the limits.
  if ((!site && isCall(fn.parent)) || isWithinLimits(walker, fn)) return true;
  walker.skipped.set(fn, walker.path.step);
  return false;
}

/** Walks a function of this file as a part of the trace. Gives nothing if it is recursive or beyond the limits. */
export function invoke(
  walker: Walker,
  closure: Closure,
  args: readonly Value[],
  invocation: Invocation,
): Value | undefined {
  if (!canEnter(walker, closure, invocation)) return undefined;
  const { fn, lexical, boundTo } = closure;
  const caller = walker.frame;
  const isField = fn.parent.type === "PropertyDefinition";
  const self = fn.type === "ArrowFunctionExpression" && !isField ? lexical?.self : (boundTo ?? invocation.self);
  const frame: Frame = {
    routine: fn,
    lexical,
    caller,
    site: invocation.site,
    self: self ?? (fn.type === "ArrowFunctionExpression" ? declaredSelf(walker, fn) : undefined) ?? unknown(),
    constants: new Map(),
    after: walker.lastId,
    depth: caller.depth + (invocation.site ? 1 : 0),
  };
  if (invocation.site && walker.path) walker.calls.push({ frame, before: walker.path.step, locks: walker.path.locks });
  const run = (): Value => {
    walker.frame = frame;
    const missing = (): Value => (invocation.isOpen ? unknown() : UNDEFINED);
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
  const { routine } = walker.frame;
  const mark = walker.exits.length;
  walker.entered.add(routine);
  if (routine.type === "Program") {
    walk(walker, routine);
    return UNDEFINED;
  }

  let index = 0;
  for (const node of routine.params) {
    if (node.type !== "Identifier" || node.name !== "this")
      bind(walker, node, argumentAt(index++, node.type === "RestElement"));
  }
  if (routine.body.type === "BlockStatement") walk(walker, routine.body);
  walker.exit("return", routine.body.type === "BlockStatement" ? UNDEFINED : evaluate(walker, routine.body));

  const returns = walker.takeExits(mark, ({ kind }) => kind === "return");
  walker.join(returns.map(({ path }) => path));
  return joinValues(
    returns.map(({ value, path }) => ({ value, conditions: path.conditions })),
    walker.lastId,
  );
}
