import type { Finding } from "../../findings/races/finding.ts";
import { conditionsOf } from "../../tasks/order.ts";
import { absenceTestAt } from "../checks/absence.ts";
import { accessesBetween } from "../checks/accesses.ts";
import { isWatchedOutside } from "../checks/watchers.ts";
import { runInTurn } from "../edit/in-turn.ts";
import { takeStatement } from "../edit/statements.ts";
import { sendOf, undoOnFailure } from "../edit/undo-on-failure.ts";
import type { Fixer } from "../fixer.ts";

/** Only a test shows that the flag was up, which is what a failure must restore. */
function isKnownToBeUp({ act, earlier }: Finding): boolean {
  if (earlier.place !== act.place || earlier.frame !== act.frame || !absenceTestAt(earlier.node)) return false;
  return conditionsOf(act).some(({ test, certain }) => certain && test.facts.some(({ read }) => read === earlier));
}

/** Saves one call at a time. It lowers a dirty flag before saving, and raises it again if that fails. */
export const lowerFirst: Fixer = (draft, finding, traces) => {
  const { act, gaps } = finding;
  if (act.node.type !== "AssignmentExpression" || !isKnownToBeUp(finding)) return false;
  const send = sendOf(draft, finding, gaps.find(({ frame }) => frame === act.frame)?.node);
  if (!send || accessesBetween(finding).some(({ place }) => place === act.place)) return false;
  undoOnFailure(draft, send, [takeStatement(draft, send.reset)], [`${draft.text(act.node.left)} = true`]);
  return !isWatchedOutside(draft.file, act.place, act.frame.routine) && runInTurn(draft, finding, traces, send.first);
};
