import { isFactLookupName, isFactName } from "../../models/conventions.ts";
import { apiNamed } from "../../models/libraries.ts";
import { passing } from "../../syntax/lookups.ts";
import {
  argumentOf,
  argumentsOf,
  assignedBy,
  type CallNode,
  isCall,
  isFunction,
  lastName,
  literalOf,
  type Node,
  propertyOf,
  receiverOf,
  rootOf,
  unwrap,
  withoutAwait,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import { readsOf } from "../../tasks/accesses.ts";
import { framesOf } from "../../tasks/frames.ts";
import type { SuspendStep, WriteStep } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import type { Value } from "../../tasks/values.ts";
import { isMadeUp } from "../stores/changes.ts";
import { sureIf } from "./certainty.ts";
import type { Certainty } from "./finding.ts";

/** The expression that starts the work which a suspension waits for. */
export function workOf({ node }: SuspendStep): Node {
  let work = withoutAwait(node);
  while (isCall(work) && /^(then|catch|finally)$/.test(lastName(work.callee) ?? "")) {
    const promise = receiverOf(work);
    if (!promise) break;
    work = promise;
  }
  return work;
}

/** The call that a suspension waits for, and those that it is given to run: `retry(() => connect())`. */
export function callsIn(gap: SuspendStep): CallNode[] {
  const work = workOf(gap);
  if (!isCall(work)) return [];
  const given = argumentsOf(work).flatMap((argument) =>
    isFunction(argument)
      ? resultsOf(argument)
      : argument.type === "ArrayExpression"
        ? argument.elements.flatMap((each) => each ?? [])
        : [],
  );
  return [work, ...given.map(unwrap).filter(isCall)];
}

function isIdempotent(call: Node): boolean {
  const { isIdempotent: when } = apiNamed(isCall(call) ? lastName(call.callee) : undefined);
  const option = typeof when === "string" && isCall(call) ? propertyOf(argumentOf(call, -1), when) : undefined;
  return when === true || (option !== undefined && literalOf(option) === true);
}

/** Marking work as done too late does no harm if that work can be repeated freely. */
export function ofRepeatedWork({ value }: WriteStep, gaps: readonly SuspendStep[]): Certainty {
  const works = gaps.filter(({ resumes }) => !resumes).map(workOf);
  // `await library.ready; loaded = library` starts nothing, and stores the same for all.
  const isSameForAll = value.place !== undefined && value.place.root.kind === "variable" && !value.read;
  const changesNothing = value.constant ? works.every(isIdempotent) : isSameForAll && !works.some(isCall);
  return works.length > 0 && changesNothing ? "guarded" : "sure";
}

function readsFile(work: Node): boolean {
  return isCall(work) && apiNamed(lastName(work.callee)).isCheap !== undefined;
}

/** The place says so, or the loader does: `findVersion()`, but not `findById(id)`. */
function storesFact({ place, node, value }: WriteStep, works: readonly Node[]): boolean {
  const stored = isCall(node) ? argumentOf(node, -1) : undefined;
  const givesFact = (work: Node): boolean => isCall(work) && isFactLookupName(lastName(work.callee));
  return (
    isFactName(stored ? lastName(stored) : place.field) ||
    (place.key === undefined && works.every(readsFile) && assignedBy(node)?.type === "MemberExpression") ||
    (value.opaque === true && works.length > 0 && works.every(givesFact))
  );
}

/** Text that is kept as it was read cannot be edited, so a second copy replaces nothing. Parsed data can. */
function isCheapFileAccess(work: Node, { value }: WriteStep): boolean {
  const isCheap = isCall(work) && apiNamed(lastName(work.callee)).isCheap;
  return isCheap === true || (isCheap === "if unparsed" && value.opaque === true);
}

/** A new object, the result of a call, or a part of either. */
function isMadeAnew({ fresh, opaque, parts = [] }: Value): boolean {
  const [holder] = parts;
  return fresh !== undefined || opaque === true || (typeof holder === "object" && isMadeAnew(holder));
}

/** A random name is as good as the one that it replaces. */
function isMadeUpValue(act: WriteStep): boolean {
  return [act.node, ...framesOf(act).flatMap(({ site }) => site ?? [])].some((node) => isMadeUp(act.frame.file, node));
}

/** `{ parse: loaded.parse }` makes nothing but a holder for what it is given. */
function onlyWraps({ node }: WriteStep): boolean {
  const value = assignedBy(node);
  return (
    value?.type === "ObjectExpression" &&
    value.properties.every((each) => each.type === "Property" && rootOf(each.value).type === "Identifier")
  );
}

/** `import()` and `this.ready` give each caller the same promise. */
function isSharedLoad({ file }: Trace, work: Node): boolean {
  if (work.type !== "MemberExpression") return work.type === "ImportExpression";
  const root = rootOf(work);
  const isLocal = (file.variables.bindingOf(root)?.home.type ?? "Program") !== "Program";
  return root.type === "ThisExpression" || (root.type === "Identifier" && !isLocal);
}

/** A loader that keeps its promise lets overlapping calls share one load. */
function keepsPromise({ writes }: Trace, work: Node): boolean {
  return passing(writes, storesPromiseUnderTest).some(({ frame }) => frame.site === work);
}

function storesPromiseUnderTest({ frame, value, conditions }: WriteStep): boolean {
  return value.tasks !== undefined && conditions?.test.frame === frame;
}

/** How surely it does harm to load twice what `act` stores. */
export function ofRepeatedLoad(trace: Trace, act: WriteStep, gaps: readonly SuspendStep[]): Certainty {
  const works = gaps.filter(({ resumes }) => !resumes).map(workOf);
  // Looking up an identifier or a version twice costs little and gives the same one.
  // If nobody takes it from there, the entry only records that something was done.
  if (storesFact(act, works) && readsOf(trace, act.place).some(({ how }) => how === "value")) return "plausible";

  const own = gaps.filter(({ frame }) => frame === act.frame).map(workOf);
  if (own.length > 0 && own.every((work) => keepsPromise(trace, work))) return "plausible";

  if (works.length === 0) return "sure";
  if (works.every((work) => isSharedLoad(trace, work)))
    return isMadeAnew(act.value) ? sureIf(!isMadeUpValue(act) && !onlyWraps(act)) : "guarded";
  // Whatever is then made from the result is made twice.
  if (act.value.fresh || act.value.parts) return "sure";
  return sureIf(!works.every((work) => isCheapFileAccess(work, act)));
}
