import type { Finding } from "../../findings/races/finding.ts";
import { workOf } from "../../findings/races/repeats.ts";
import { ownCalleeOf } from "../../project/callees.ts";
import type { LintedFile } from "../../project/file.ts";
import { contains, isCall, rootOf, type Node } from "../../syntax/nodes.ts";
import { isWholeBody, statementOf, statementsAfter } from "../checks/control-flow.ts";
import { mayDeadlock } from "../checks/deadlock.ts";
import { isPure } from "../checks/purity.ts";
import type { Fixer } from "../fixer.ts";

/** `count >= limit`, with a limit that no call chooses. It ends once the others have given their slots back. */
function isBareLimit(file: LintedFile, { earlier }: Finding, test: Node): boolean {
  if (test.type !== "BinaryExpression" || !test.operator.startsWith(">") || test.left !== earlier.node) return false;
  const root = rootOf(test.right);
  const isFixed =
    root.type === "Identifier"
      ? file.variables.bindingOf(root)?.home !== earlier.frame.routine
      : root.type === "ThisExpression" || (root.type === "Literal" && Number(root.value) > 0);
  return isFixed && isPure(file, test);
}

/** `if (running >= max) await once(this, "free")` becomes a `while`, if a `finally` gives the slot back. */
export const waitInLoop: Fixer = (draft, finding) => {
  const { file } = draft;
  const { trace, earlier, act, gap } = finding;
  const wait = gap && statementOf(gap.node);
  const decision = draft.source.getAncestors(earlier.node).findLast((node) => node.type === "IfStatement");
  if (!gap || !wait || !decision || !isWholeBody(decision, wait) || !isBareLimit(file, finding, decision.test))
    return false;
  const [taking, attempt] = statementsAfter(decision);
  const cleanup = taking === statementOf(act.node) && attempt?.type === "TryStatement" ? attempt.finalizer : undefined;
  if (!attempt || !trace.writes.some(({ place, node }) => place === act.place && cleanup && contains(cleanup, node)))
    return false;
  // A pause of this file's own may be over at once, and the loop would then starve all other work.
  const pause = workOf(gap);
  if ((isCall(pause) && ownCalleeOf(file, pause)) || mayDeadlock(file, [attempt])) return false;
  draft.replace([decision.range[0], decision.range[0] + "if".length], "while");
  return true;
};
