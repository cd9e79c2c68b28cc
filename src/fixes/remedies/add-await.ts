import type { MissingWait } from "../../findings/locks/missing-waits.ts";
import { consumerOf, contains, enclosingRoutine, type Node } from "../../syntax/nodes.ts";
import { mayDeadlock } from "../checks/deadlock.ts";
import { heldCodeOf } from "../checks/held-code.ts";
import type { Draft } from "../draft.ts";
import type { FaultFixer } from "../fixer.ts";

/** A rejection that goes to the caller today would, once awaited, go to the `catch`. */
function wouldBeCaught({ source }: Draft, site: Node): boolean {
  const routine = enclosingRoutine(site);
  return source
    .getAncestors(site)
    .some(
      (node) => node.type === "TryStatement" && node.handler && contains(routine, node) && contains(node.block, site),
    );
}

/** Waits for the lock, or for the work that is to run under it. */
export const addAwait: FaultFixer<MissingWait> = (draft, { kind, site, use, isUnderLock }) => {
  const routine = enclosingRoutine(site);
  if (routine.type === "Program" || !routine.async || site.parent !== consumerOf(site) || isUnderLock) return false;
  if (kind === "releasedBeforeDone" && wouldBeCaught(draft, site)) return false;
  const held = kind === "notAwaited" ? heldCodeOf(draft.file, use) : [site];
  if (!held || mayDeadlock(draft.file, held)) return false;
  draft.insert(site.range[0], "await ");
  return true;
};
