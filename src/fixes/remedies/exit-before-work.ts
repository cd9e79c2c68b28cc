import type { TSESTree } from "@typescript-eslint/utils";
import type { Finding } from "../../findings/races/finding.ts";
import { isLogCall } from "../../lower/spellings.ts";
import { isPredicateName } from "../../models/conventions.ts";
import type { LintedFile } from "../../project/file.ts";
import {
  type CallNode,
  contains,
  isCall,
  isFunction,
  isLoop,
  lastName,
  type Node,
  receiverOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { descendants, ownNodes } from "../../syntax/traverse.ts";
import { positionIn } from "../checks/accesses.ts";
import { siblingsOf, statementOf, statementsAfter, suspensionsIn } from "../checks/control-flow.ts";
import { isGlobal } from "../checks/declarations.ts";
import { onlyLooksUp, onlyPauses } from "../checks/effects.ts";
import { isPureNode } from "../checks/purity.ts";
import { isAvailableAt, isReassigned, mentionsOf, variablesIn } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import { insertBefore } from "../edit/statements.ts";
import type { Fixer } from "../fixer.ts";

/** An `if` without an `else` whose body leaves, and the statement that it is to stand before once more. */
interface Repeat {
  readonly exit: TSESTree.IfStatement;
  readonly leave: Node;
  readonly target: Node;
  /** The statements and blocks around the target that do not hold the exit. */
  readonly around: readonly Node[];
}

function repeatOf({ source }: LintedFile, { earlier, act, gaps }: Finding): Repeat | undefined {
  const { frame } = act;
  const question = positionIn(frame, earlier);
  const exit = question && source.getAncestors(question).findLast((node) => node.type === "IfStatement");
  if (!question || !exit || exit.alternate || !contains(exit.test, question)) return undefined;
  const leave = exit.consequent.type === "BlockStatement" ? exit.consequent.body.at(-1) : exit.consequent;
  const rest = statementsAfter(exit);
  const path = source.getAncestors(act.node).filter((node) => rest.some((each) => contains(each, node)));
  const target = path.findLast((node) => siblingsOf(node));
  if (!leave || !target || !/^(Return|Throw|Continue)Statement$/.test(leave.type)) return undefined;
  const around = path.slice(0, path.indexOf(target));
  const isInline = gaps.every((gap) => gap.frame === frame) && !path.some(isFunction) && !around.some(isLoop);
  return isInline ? { exit, leave, target, around } : undefined;
}

/** The second test must ask the same question, and its exit must mean the same. */
function isRepeatable(file: LintedFile, { trace, earlier, act }: Finding, { exit, target }: Repeat): boolean {
  const { root } = earlier.place;
  const own = root.kind === "variable" ? root.binding.variable : undefined;
  const asks = (node: Node): boolean =>
    isCall(node) && (isPredicateName(lastName(node.callee)) || isGlobal(file, receiverOf(node) ?? node, "Date"));
  return (
    // Another reason to leave, such as a deadline, may have come about without any race.
    descendants(exit.test).every(
      (node) =>
        (isPureNode(file, node, earlier.subject) || asks(node)) && !("operator" in node && node.operator === "||"),
    ) &&
    variablesIn(file, [exit]).every((variable) => variable === own || !isReassigned(variable)) &&
    isAvailableAt(file, exit, target) &&
    suspensionsIn([exit]).length === 0 &&
    file.source.getCommentsInside(exit).length === 0 &&
    !trace.writes.some(({ id, place }) => id > earlier.id && id < act.id && place.collection.covers(earlier.place))
  );
}

/** After the first test TypeScript has narrowed a field, and would reject a comparison or a use of it. */
function survivesNarrowing({ file, dialect }: Draft, { earlier }: Finding, { exit }: Repeat): boolean {
  if (!dialect.isTypeScript) return true;
  const compares = descendants(exit.test).some(
    (node) => node.type === "BinaryExpression" && !/^[<>+-]/.test(node.operator) && !isCall(node.left),
  );
  return !compares && (isCall(earlier.node) || mentionsOf(file, [exit.consequent], earlier.subject).length === 0);
}

/** A call that has only looked things up can leave as if it had come later. A lock must be given back by a `finally`. */
function hasDoneNothing(
  file: LintedFile,
  { trace, earlier, act }: Finding,
  { exit, leave, target, around }: Repeat,
): boolean {
  const attempts = around.filter((node) => node.type === "TryStatement");
  const isRelease = ({ finalizer }: TSESTree.TryStatement): boolean =>
    finalizer?.body.length === 1 &&
    act.locks.some(
      ({ taken }) =>
        taken && finalizer.range[0] > taken.use.call.range[1] && /release|unlock/i.test(file.source.getText(finalizer)),
    );
  if (
    attempts.some((each) => (each.handler && leave.type === "ThrowStatement") || (each.finalizer && !isRelease(each)))
  )
    return false;
  const isHarmless = (call: CallNode): boolean => {
    if (file.lockUses.has(call)) return attempts.some(isRelease);
    // A lookup is made for its result.
    const isUsed = !statementOf(call.parent.type === "AwaitExpression" ? call.parent : call);
    return (isUsed && onlyLooksUp(file, call)) || isPureNode(file, call) || isLogCall(call) || onlyPauses(file, call);
  };
  const passed = ownNodes(statementsAfter(exit)).filter(({ range }) => range[1] <= target.range[0]);
  const waitsForCalls = passed.every((node) => node.type !== "AwaitExpression" || isCall(unwrap(node.argument)));
  return (
    waitsForCalls &&
    passed.filter(isCall).every(isHarmless) &&
    !trace.writes.some(({ id }) => id > earlier.id && id < act.id)
  );
}

/** If nothing follows but the store itself, the wait was the work, and a second test would only hide the repeat. */
function hasWorkAhead(file: LintedFile, { act }: Finding, { target }: Repeat): boolean {
  const work = ownNodes([target, ...statementsAfter(target)]).filter(isCall);
  const isStoredAsLoaded =
    act.kind === "write" && act.value.loaded && act.value.opaque && suspensionsIn([target]).length === 0;
  return (
    !isStoredAsLoaded &&
    work.some((call) => call !== act.node && !isLogCall(call) && !isPureNode(file, call, act.subject))
  );
}

/** Repeats `if (seen.has(id)) return` after a lookup, just before the mark and the work that it guards. */
export const exitBeforeWork: Fixer = (draft, finding) => {
  const { file } = draft;
  const repeat = repeatOf(file, finding);
  if (!repeat || !isRepeatable(file, finding, repeat) || !survivesNarrowing(draft, finding, repeat)) return false;
  const { exit, target, around } = repeat;
  // The act may wait once more only under a lock.
  const isLocked = finding.act.locks.some(({ taken, certain, isShared }) => taken && certain && !isShared);
  if (suspensionsIn([target]).length > 0 && !isLocked) return false;
  if (!hasDoneNothing(file, finding, repeat) || !hasWorkAhead(file, finding, repeat)) return false;
  const deeper = draft.style.indent.repeat(around.filter(({ type }) => type === "BlockStatement").length);
  const text = draft.text(exit);
  // Indenting would change a string of several lines.
  if (deeper && /[`\\]/.test(text) && text.includes("\n")) return false;
  insertBefore(draft, target, [text.replaceAll("\n", `\n${deeper}`)]);
  return true;
};
