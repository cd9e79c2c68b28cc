import { isFactLookupName, isFactName } from "../../models/conventions.ts";
import { apiNamed } from "../../models/libraries.ts";
import { argumentOf, isCall, lastName, type Node, receiverOf, unwrap } from "../../syntax/nodes.ts";
import { readsOf } from "../../tasks/accesses.ts";
import type { SuspendStep, WriteStep } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import type { Value } from "../../tasks/values.ts";
import { sureIf } from "./certainty.ts";
import type { Certainty } from "./finding.ts";

/** The expression that starts the work which a suspension waits for. */
export function workOf({ node }: SuspendStep): Node {
  let work = node.type === "AwaitExpression" ? unwrap(node.argument) : node;
  while (isCall(work) && /^(then|catch|finally)$/.test(lastName(work.callee) ?? "")) {
    const promise = receiverOf(work);
    if (!promise) break;
    work = promise;
  }
  return work;
}

/** The place says so, or the loader does: `findVersion()`, but not `findById(id)`. */
function storesFact({ place, node, value }: WriteStep, works: readonly Node[]): boolean {
  const stored = isCall(node) ? argumentOf(node, -1) : undefined;
  const givesFact = (work: Node): boolean => isCall(work) && isFactLookupName(lastName(work.callee));
  return (
    isFactName(stored ? lastName(stored) : place.field) ||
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

/** How surely it does harm to load twice what `act` stores. */
export function ofRepeatedLoad(trace: Trace, act: WriteStep, gaps: readonly SuspendStep[]): Certainty {
  const works = gaps.filter(({ resumes }) => !resumes).map(workOf);
  // Looking up an identifier or a version twice costs little and gives the same one.
  // If nobody takes it from there, the entry only records that something was done.
  if (storesFact(act, works) && readsOf(trace, act.place).some(({ how }) => how === "value")) return "plausible";

  if (works.length === 0) return "sure";
  // The module loader shares one load.
  if (works.every(({ type }) => type === "ImportExpression")) return isMadeAnew(act.value) ? "sure" : "guarded";
  // Whatever is then made from the result is made twice.
  if (act.value.fresh || act.value.parts) return "sure";
  return sureIf(!works.every((work) => isCheapFileAccess(work, act)));
}
