import type { TSESTree } from "@typescript-eslint/utils";
import type { Finding } from "../../findings/races/finding.ts";
import type { LintedFile } from "../../project/file.ts";
import { consumerOf, contains, isCall, lastName, type Node, unwrap } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { framesOf } from "../../tasks/frames.ts";
import type { Step, SuspendStep } from "../../tasks/steps.ts";
import { absenceTestAt } from "../checks/absence.ts";
import { positionIn } from "../checks/accesses.ts";
import { isUnconditional, statementOf, statementsAfter, suspensionsIn } from "../checks/control-flow.ts";
import { isGlobal } from "../checks/declarations.ts";
import { onlyPauses } from "../checks/effects.ts";
import { isPureNode } from "../checks/purity.ts";
import { isReassigned, isSelfContained, variablesIn } from "../checks/scopes.ts";
import { insertBefore, statement, wrapStatements } from "../edit/statements.ts";
import type { Fixer } from "../fixer.ts";

/** `if (test) return` or `if (test) throw`, and the statements after it up to the one that holds the act. */
interface Exit {
  readonly test: Node;
  /** Nothing for `if (test) { … }`, where the statements are those of its branch. */
  readonly leave: TSESTree.ReturnStatement | TSESTree.ThrowStatement | undefined;
  readonly passed: readonly Node[];
  readonly target: Node;
  readonly position: Node;
}

/** What the exit gives must not depend on where it stands, nor on a type that the first test has narrowed. */
function isFixed(file: LintedFile, node: Node | null): boolean {
  if (!node || node.type === "Literal" || isGlobal(file, node, "undefined")) return true;
  if (node.type === "UnaryExpression") return isFixed(file, node.argument);
  const isError = node.type === "NewExpression" && /Error$/.test(lastName(node.callee) ?? "");
  return isError && node.arguments.every((each) => isFixed(file, each));
}

/** The test must ask about the one place alone. TypeScript rejects most other tests when they are made twice. */
function exitOf(file: LintedFile, { earlier, act }: Finding): Exit | undefined {
  const decision = absenceTestAt(earlier.node)?.decides;
  const position = positionIn(earlier.frame, act);
  if (decision?.type !== "IfStatement" || decision.alternate || !position) return undefined;
  const { test, consequent } = decision;
  const [leave, ...further] = consequent.type === "BlockStatement" ? consequent.body : [consequent];
  if ((leave?.type !== "ReturnStatement" && leave?.type !== "ThrowStatement") || further.length > 0) return undefined;

  const rest = statementsAfter(decision);
  const index = rest.findIndex((node) => contains(node, position));
  const target = rest[index];
  return target && isFixed(file, leave.argument)
    ? { test, leave, passed: rest.slice(0, index), target, position }
    : undefined;
}

/** `if (id in list) { await …; list[id].stop() }` */
function branchOf(file: LintedFile, { earlier, act, kind }: Finding): Exit | undefined {
  const user = consumerOf(earlier.node);
  const decision = absenceTestAt(earlier.node)?.decides ?? (user?.type === "BinaryExpression" ? user.parent : user);
  const position = kind === "undoesSibling" ? undefined : positionIn(earlier.frame, act);
  if (decision?.type !== "IfStatement" || decision.alternate || decision.consequent.type !== "BlockStatement")
    return undefined;
  const {
    test,
    consequent: { body },
  } = decision;
  const index = body.findIndex((node) => position && contains(node, position));
  const target = body[index];
  const isAsked = contains(test, earlier.node) && file.source.getCommentsInside(test).length === 0;
  return target && position && isAsked && isSelfContained(file, body.slice(index))
    ? { test, leave: undefined, passed: body.slice(0, index), target, position }
    : undefined;
}

/** Whether the test asks the same question again, and the call itself has not changed the answer. */
function isRepeatable(file: LintedFile, { trace, earlier, act }: Finding, { test }: Exit): boolean {
  const { root } = earlier.place;
  const own = root.kind === "variable" ? root.binding.variable : undefined;
  const isDeref = (node: Node): boolean => node === earlier.node && isCall(node) && lastName(node.callee) === "deref";
  return (
    descendants(test).every((node) => isPureNode(file, node, earlier.subject) || isDeref(node)) &&
    variablesIn(file, [test]).every((variable) => variable === own || !isReassigned(variable)) &&
    !trace.writes.some(({ id, place }) => id > earlier.id && id < act.id && place.collection.covers(earlier.place))
  );
}

/** Whether the call would throw at this very point, so that leaving there skips nothing that it would have done. */
function wouldThrow(file: LintedFile, { trace, act, earlier }: Finding, { target, position }: Exit): boolean {
  const isLaterUse = (step: Step): boolean =>
    step.kind === "read" && step.place === act.place && step.id > act.id && step.gap !== act.gap;
  const isCaught = file.source
    .getAncestors(target)
    .some((node) => node.type === "TryStatement" && node.handler && contains(earlier.frame.routine, node));
  const isFirst = descendants(target).every((node) => node.range[1] > position.range[0] || isPureNode(file, node));
  const isDereferenced = consumerOf(act.node)?.type === "MemberExpression";
  const isCertain = act.frame === earlier.frame && isDereferenced && isUnconditional(position, target);
  return isCertain && isFirst && !isCaught && !trace.steps.some(isLaterUse);
}

/** Time passes, and nothing is started that would have to be finished or given back. */
function isPause(file: LintedFile, { node }: SuspendStep): boolean {
  const call = node.type === "AwaitExpression" && statementOf(node) ? unwrap(node.argument) : undefined;
  return isCall(call) && onlyPauses(file, call);
}

/** Whether the call has only paused since the test, so that leaving now is as good as having left then. */
function hasOnlyPaused(file: LintedFile, { gaps }: Finding, { passed }: Exit): boolean {
  return passed.every((node) => gaps.some((gap) => statementOf(gap.node) === node && isPause(file, gap)));
}

/** Repeats `if (!this.call) return`, or `if (this.call) { … }`, after the wait, just ahead of the statement that relies on it. */
export const exitAgain: Fixer = (draft, finding) => {
  const { file } = draft;
  const { trace, act, earlier, kind, rival } = finding;
  // If the rival is a second run of this code, both would still do the work that they wait for.
  if (trace.writes.some((write) => write.node === rival?.node && framesOf(write).includes(earlier.frame))) return false;
  if (!file.holds(earlier.node) || !file.holds(act.node)) return false;
  const exit = exitOf(file, finding) ?? branchOf(file, finding);
  if (!exit || !isRepeatable(file, finding, exit)) return false;
  const { test, leave, passed, target, position } = exit;
  // No wait may come between the new test and the act.
  const waitsFirst = suspensionsIn([target]).some((wait) => !contains(wait, position));
  const isWaitInside =
    act.gap?.frame !== earlier.frame || !passed.some((node) => act.gap && contains(node, act.gap.node));
  if (waitsFirst || isWaitInside) return false;
  if (!(kind === "undoesSibling" ? hasOnlyPaused : wouldThrow)(file, finding, exit)) return false;

  if (!leave) {
    wrapStatements(draft, [target, statementsAfter(target).at(-1) ?? target], [`if (${draft.text(test)}) {`], ["}"]);
    return true;
  }
  const keyword = leave.type === "ReturnStatement" ? "return" : "throw";
  const result = leave.argument ? ` ${draft.text(leave.argument)}` : "";
  insertBefore(draft, target, [statement(draft, `if (${draft.text(test)}) ${keyword}${result}`)]);
  return true;
};
