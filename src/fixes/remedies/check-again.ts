import { conditionsOf } from "../../tasks/order.ts";
import type { Finding } from "../../findings/races/finding.ts";
import { consumerOf, contains, isCall, type Node } from "../../syntax/nodes.ts";
import { siblingsOf, statementOf, statementsAfter } from "../checks/control-flow.ts";
import { canReadLater, isPure } from "../checks/purity.ts";
import { isAvailableAt, mentionsOf } from "../checks/scopes.ts";
import type { Draft } from "../draft.ts";
import type { Fixer } from "../fixer.ts";

/** The test of the `if` whose block ends with the removal. Code after the removal would count on it having happened. */
function testBefore({ act, earlier }: Finding, removal: Node): Node | undefined {
  const test = conditionsOf(act).find(({ test: { facts } }) => facts.some(({ read }) => read === earlier))?.test.node;
  const decision = test?.parent;
  const isLast = siblingsOf(removal) !== undefined && statementsAfter(removal).length === 0;
  return decision?.type === "IfStatement" && removal.parent === decision.consequent && isLast ? test : undefined;
}

/** The entry may be gone by now, so a test that reads a field of it must first ask for it. */
function conditionOf(draft: Draft, { act }: Finding, test: Node): string | undefined {
  const isDereferenced = mentionsOf(draft.file, [test], act.subject).some((mention) => {
    const member = consumerOf(mention);
    const entry = member && isCall(member.parent) && member.parent.callee === member ? member.parent : member;
    const user = entry && consumerOf(entry);
    return user?.type === "MemberExpression" && !user.optional;
  });
  if (!isDereferenced) return draft.text(test);
  const key = isCall(act.node) ? act.node.arguments[0] : undefined;
  if (!key || !isPure(draft.file, key)) return undefined;
  const operand = test.type === "BinaryExpression" ? draft.text(test) : `(${draft.text(test)})`;
  return `${draft.text(act.subject)}.has(${draft.text(key)}) && ${operand}`;
}

/** Repeats the test that an entry's removal depends on. */
export const checkAgain: Fixer = (draft, finding) => {
  const { file } = draft;
  const { act, earlier } = finding;
  const removal = statementOf(act.node);
  const test = removal && testBefore(finding, removal);
  if (
    !removal ||
    !test ||
    !contains(test, earlier.node) ||
    mentionsOf(file, [earlier.node], act.subject).length === 0
  ) {
    return false;
  }
  const isRepeatable = isPure(file, test, act.subject) && isAvailableAt(file, test, removal);
  if (!isRepeatable || !canReadLater(file, finding, [test], siblingsOf(removal)?.slice(0, -1) ?? [])) return false;
  const condition = conditionOf(draft, finding, test);
  if (condition === undefined) return false;
  draft.insert(removal.range[0], `if (${condition}) `);
  return true;
};
