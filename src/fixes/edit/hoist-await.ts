import type { Finding } from "../../findings/races/finding.ts";
import { isCall, isFunction, lastName, receiverOf, unwrap, type Node, type SourceCode } from "../../syntax/nodes.ts";
import { isUnconditional, siblingsOf } from "../checks/control-flow.ts";
import { descendants, ownNodes } from "../../syntax/traverse.ts";
import { functionsNamedBy } from "../checks/deadlock.ts";
import { canReadLater, isPureNode } from "../checks/purity.ts";
import type { Draft, Range } from "../draft.ts";
import { statement } from "./statements.ts";

/** The range of an operand with the parentheses that only `await` needed. */
function withParentheses(source: SourceCode, node: Node): Range {
  const [before, after] = [source.getTokenBefore(node), source.getTokenAfter(node)];
  const isOperand = /^(Binary|Logical|Member|Unary|TSAs|TSSatisfies|TSNonNull)Expression$|^SpreadElement$/.test(
    node.parent?.type ?? "",
  );
  return isOperand && before?.value === "(" && after?.value === ")" ? [before.range[0], after.range[1]] : node.range;
}

/** A generic function may take its result type from where the result goes, and a new constant gives it none. */
function needsContext({ file }: Draft, { parent }: Node, awaited: Node): boolean {
  if (parent?.type === "BinaryExpression" || !isCall(awaited) || awaited.typeArguments) return false;
  const hasLiteral = descendants(awaited).some(({ type }) => type === "ObjectExpression");
  if (awaited.type === "NewExpression" || (hasLiteral && lastName(receiverOf(awaited) ?? awaited) === "Promise"))
    return true;
  const declared = file.variables.bindingOf(awaited.callee)?.variable.defs.map(({ node }) => node) ?? [];
  return [...declared, ...functionsNamedBy(file, awaited.callee).filter(isFunction)].some(
    (node) => "typeParameters" in node && node.typeParameters,
  );
}

/** Replaces an `await` in a statement with a new constant, and gives the declaration to put ahead of the statement. */
export function hoistAwait(draft: Draft, finding: Finding, target: Node, wait: Node, name: string): string | undefined {
  const { file, source } = draft;
  if (wait.type !== "AwaitExpression" || !isUnconditional(wait, target) || !siblingsOf(target)) return undefined;
  if (draft.dialect.isTypeScript && needsContext(draft, wait, unwrap(wait.argument))) return undefined;

  const isLoopVariable = ({ type }: Node): boolean =>
    type.startsWith("VariableDeclarat") && target.type === "ForOfStatement";
  const overtaken = ownNodes([target]).filter((node) => node.range[1] <= wait.range[0] && !isLoopVariable(node));
  if (!overtaken.every((node) => isPureNode(file, node, finding.act.subject))) return undefined;
  if (!canReadLater(file, finding, overtaken, [wait])) return undefined;

  const local = draft.freshName(name, target.parent);
  draft.replace(withParentheses(source, wait), local);
  return statement(draft, `const ${local} = ${draft.text(wait)}`);
}
