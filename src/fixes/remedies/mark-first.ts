import type { Finding } from "../../findings/races/finding.ts";
import type { Node } from "../../syntax/nodes.ts";
import { empties } from "../../tasks/claims.ts";
import { accessesBetween } from "../checks/accesses.ts";
import { statementOf, statementsFrom } from "../checks/control-flow.ts";
import { isPure } from "../checks/purity.ts";
import { isFlagShown } from "../checks/reactivity.ts";
import { isAvailableAt } from "../checks/scopes.ts";
import { insertBefore, takeStatement } from "../edit/statements.ts";
import type { Fixer } from "../fixer.ts";

/**
 * A mark that a `finally` takes back means "busy". One that stays means "done",
 * and setting that early would send other callers on before the work is finished.
 */
function meansBusy({ trace, act }: Finding, mark: Node): boolean {
  const attempt = mark.parent?.parent;
  if (attempt?.type !== "TryStatement" || attempt.block !== mark.parent) return false;
  return trace.writes.some(
    (write) => write.place === act.place && empties(write) && statementOf(write.node)?.parent === attempt.finalizer,
  );
}

/** Moves a busy mark ahead of the wait. */
export const markFirst: Fixer = (draft, finding) => {
  const { act, gaps } = finding;
  const mark = statementOf(act.node);
  const [firstGap] = gaps;
  if (!mark || act.kind !== "write" || !act.value.constant || !meansBusy(finding, mark)) return false;
  if (isFlagShown(draft.file, act.subject)) return false;
  const first = firstGap?.frame === act.frame ? statementsFrom(firstGap.node, mark)?.[0] : undefined;
  if (!first || first === mark || !isAvailableAt(draft.file, act.node, first)) return false;
  if ("arguments" in act.node && !act.node.arguments.every((node) => isPure(draft.file, node))) return false;

  // What the function does meanwhile must not meet the mark early.
  const isMet = accessesBetween(finding).some(
    ({ place, frame, node }) => place === act.place && (frame !== act.frame || node.range[0] >= first.range[0]),
  );
  if (isMet) return false;
  insertBefore(draft, first, [takeStatement(draft, mark)]);
  return true;
};
