// Whether the callers of a component's function can do without its stores, once a later call has taken over.
import { attributeAround } from "../../findings/components/controls.ts";
import { functionBehind, nameOfHandler, usesOfFunction } from "../../findings/components/functions.ts";
import { referencesIn } from "../../findings/components/pace.ts";
import { callsByParents } from "../../findings/components/parents.ts";
import type { Run, TimedStore } from "../../findings/components/run.ts";
import { storesOf } from "../../findings/components/setters.ts";
import { isInMarkup, startByUse } from "../../findings/components/starts.ts";
import type { State } from "../../findings/components/state.ts";
import { calledName, makerOfState, originOf, overlap, stateOf, thisHolderOf } from "../../findings/components/state.ts";
import { isExported, isOfComponentObject, isReturnedBySetUp } from "../../findings/components/triggers.ts";
import { isPollingName } from "../../models/conventions.ts";
import { apiNamed } from "../../models/libraries.ts";
import { File } from "../../project/file.ts";
import {
  argumentOf,
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  type FunctionNode,
  isCall,
  isFunction,
  isReturned,
  isWaitedFor,
  lastName,
  literalOf,
  type Node,
  propertyOf,
} from "../../syntax/nodes.ts";
import { functionsAround, resultsOf } from "../../syntax/routines.ts";
import { descendants } from "../../syntax/traverse.ts";

const MAX_CALLERS = 4;

/** What the state of a store starts as, if its declaration shows that. */
export function initialOf(file: File, { state, name }: TimedStore): Node | undefined {
  const holder = state?.root.type === "ThisExpression" ? thisHolderOf(state.root) : undefined;
  const data = propertyOf(holder, "data");
  const origin = isFunction(data)
    ? propertyOf(resultsOf(data)[0], lastName(name) ?? "")
    : holder
      ? makerOfState(file, name)
      : state && originOf(file, state.root);
  return isCall(origin) ? argumentOf(origin, 0) : origin;
}

/** Whether state starts as nothing, so that what is shown may count on its having been loaded. */
function startsEmpty(file: File, store: TimedStore): boolean {
  const initial = initialOf(file, store);
  return !initial || literalOf(initial) === null || lastName(initial) === "undefined";
}

/** Under a timer that is quicker than the server, every request would be outdated before its answer. */
function isRepeated(use: Node): boolean {
  return [use, ...functionsAround(use)].some((node) => {
    const name = calledName(consumerOf(node));
    return !callOf(node) && (apiNamed(name).runs === "interval" || isPollingName(name));
  });
}

/** Whether a caller counts on the stores having been made, once it has waited for a function. */
export function isCountedOn(
  run: Run,
  fn: FunctionNode,
  stored: readonly TimedStore[],
  isWaitable: boolean,
  depth = 0,
): boolean {
  const { file } = run;
  const live = stored.flatMap(({ state }) => (state?.age === "copy" ? [] : (state ?? [])));
  const isFragile = stored.some((store) => startsEmpty(file, store));
  const givesPromise = isWaitable && (fn.async || resultsOf(fn).length > 0);
  const isNeeded = givesPromise && (isFragile || live.length > 0);
  if (depth > MAX_CALLERS) return isNeeded;
  if (isNeeded && isExported(fn)) return true;
  return usesOfFunction(file, fn).some((use) => {
    const [call, caller] = [callOf(use), enclosingRoutine(use)];
    if (isRepeated(use) || (use !== fn && contains(fn, use))) return true;
    if (use === fn && !isCall(consumerOf(use))) {
      const name = nameOfHandler(fn);
      const isCalled = isNeeded && name !== undefined && callsByParents(file, name).some(isWaitedFor);
      return isCalled || (isNeeded && !attributeAround(use) && !isOfComponentObject(file, fn));
    }
    if (!call) {
      const isStarted = (startByUse(file, fn, use)?.by ?? "handler") !== "handler";
      return isNeeded && !isStarted && !attributeAround(use) && !isInMarkup(use) && !isReturnedBySetUp(use);
    }
    if (!isFunction(caller)) return isNeeded && isWaitedFor(call);
    const waits = givesPromise && (isWaitedFor(call) || isReturned(call));
    // Its promise may be kept, or be one of several.
    if (isNeeded && !waits && !/^(ExpressionStatement|UnaryExpression)$/.test(consumerOf(call)?.type ?? ""))
      return true;
    return (
      (waits && goesOnWith(file, caller, call, live, isFragile)) || isCountedOn(run, caller, stored, waits, depth + 1)
    );
  });
}

/** Whether the code after a call reads some state, or shows what needs it. */
function goesOnWith(file: File, caller: FunctionNode, call: Node, live: readonly State[], isFragile: boolean): boolean {
  const rest = descendants(caller, (node) => node.range[0] < call.range[1]).filter(
    ({ range }) => range[0] >= call.range[1],
  );
  const reached = new Set(rest);
  for (const code of reached)
    for (const inner of descendants(code).filter(isCall)) {
      const callee = functionBehind(file, inner.callee);
      if (callee) reached.add(callee);
    }
  const isRead = (node: Node): boolean => live.some(({ path }) => overlap(path, stateOf(file, node)?.path ?? ""));
  const stores = (code: Node): boolean => descendants(code).some((node) => storesOf(file, node).length > 0);
  return [...reached].some((code) => referencesIn(file, code).some(isRead) || (isFragile && stores(code)));
}
