import type { TSESTree } from "@typescript-eslint/utils";
import { firstPassing } from "../../syntax/lookups.ts";
import {
  consumerOf,
  contains,
  isFunction,
  isLoop,
  isSvelteScript,
  type Node,
  type SourceCode,
} from "../../syntax/nodes.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { isWithin } from "./scopes.ts";

export function suspensionsIn(nodes: readonly Node[]): Node[] {
  return ownNodes(nodes).filter(
    (node) =>
      node.type === "AwaitExpression" ||
      node.type === "YieldExpression" ||
      (node.type === "ForOfStatement" && node.await) ||
      (node.type === "VariableDeclaration" && node.kind === "await using"),
  );
}

function targetOf(source: SourceCode, jump: TSESTree.BreakStatement | TSESTree.ContinueStatement): Node | undefined {
  const isTarget = (node: Node): boolean =>
    jump.label
      ? node.type === "LabeledStatement" && node.label.name === jump.label.name
      : isLoop(node) || (node.type === "SwitchStatement" && jump.type === "BreakStatement");
  return source.getAncestors(jump).findLast(isTarget);
}

/** Whether control can leave some statements other than by reaching their end or throwing. */
export function canJumpOut(source: SourceCode, nodes: readonly Node[]): boolean {
  return ownNodes(nodes).some((node) =>
    node.type === "BreakStatement" || node.type === "ContinueStatement"
      ? !isWithin(nodes, targetOf(source, node) ?? source.ast)
      : node.type === "ReturnStatement" || node.type === "YieldExpression",
  );
}

export function endsInThrow(node: Node | null | undefined): boolean {
  if (node?.type === "BlockStatement") return endsInThrow(node.body.at(-1));
  if (node?.type === "IfStatement") return endsInThrow(node.consequent) && endsInThrow(node.alternate);
  if (node?.type === "TryStatement") return endsInThrow(node.block);
  return node?.type === "ThrowStatement";
}

export function alwaysLeaves(node: Node | null | undefined): boolean {
  if (node?.type === "BlockStatement") return alwaysLeaves(node.body.at(-1));
  if (node?.type === "IfStatement") return alwaysLeaves(node.consequent) && alwaysLeaves(node.alternate);
  if (node?.type === "TryStatement")
    return alwaysLeaves(node.block) && (!node.handler || alwaysLeaves(node.handler.body));
  return node?.type === "ReturnStatement" || node?.type === "ThrowStatement";
}

/** The statement that consists of an expression alone. */
export function statementOf(expression: Node): TSESTree.ExpressionStatement | undefined {
  const consumer = consumerOf(expression);
  return consumer?.type === "ExpressionStatement" ? consumer : undefined;
}

/** The innermost statement that a node is a part of. */
export function statementAround(node: Node): Node | undefined {
  let outer: Node | undefined = node;
  while (outer && !/Statement$|^VariableDeclaration$/.test(outer.type))
    outer = isFunction(outer) && outer !== node ? undefined : outer.parent;
  return outer;
}

/** The statements of the block that a statement stands in. Nothing for the bare body of an `if` or a loop. */
export function siblingsOf({ parent }: Node): readonly Node[] | undefined {
  return parent?.type === "BlockStatement" || parent?.type === "Program" || isSvelteScript(parent)
    ? parent.body
    : undefined;
}

/** The statements from the one that holds `first` to `last`, if they are in one block. */
export function statementsFrom(first: Node, last: Node): Node[] | undefined {
  const siblings = siblingsOf(last) ?? [last];
  const indexOf = (node: Node): number => firstPassing(siblings, ({ range }) => range[1] > node.range[0]);
  const [start, end] = [indexOf(first), indexOf(last)];
  return start <= end && contains(siblings[start] ?? last, first) ? siblings.slice(start, end + 1) : undefined;
}

export function statementsAfter(statement: Node): Node[] {
  return (siblingsOf(statement) ?? []).filter(({ range }) => range[0] >= statement.range[1]);
}

/** Whether `parent` evaluates its child `node` exactly once. */
function alwaysEvaluates(parent: Node, node: Node): boolean {
  switch (parent.type) {
    case "BlockStatement":
    case "SwitchCase":
    case "AssignmentPattern":
    case "ChainExpression":
      return false;
    case "LogicalExpression":
      return parent.left === node;
    case "ConditionalExpression":
    case "IfStatement":
      return parent.test === node;
    case "AssignmentExpression":
      return parent.left === node || !/^(\?\?|\|\||&&)/.test(parent.operator);
    default:
      return isLoop(parent) ? "right" in parent && parent.right === node : !isFunction(parent);
  }
}

/** Whether `inner` is evaluated, once, whenever `outer` is. */
export function isUnconditional(inner: Node, outer: Node): boolean {
  for (let node = inner; node !== outer && node.parent; node = node.parent) {
    if (!alwaysEvaluates(node.parent, node)) return false;
  }
  return true;
}

/** Whether a statement is the first to run once the test of an `if` has come out a given way, and runs only then. */
export function isFirstAfter(branch: TSESTree.IfStatement, statement: Node, outcome: boolean): boolean {
  const { consequent, alternate } = branch;
  const siblings = siblingsOf(statement);
  if (outcome) return consequent === statement.parent && siblings?.[0] === statement;
  const last = consequent.type === "BlockStatement" ? consequent.body.at(-1) : consequent;
  const leaves = /^(Return|Throw|Continue|Break)Statement$/.test(last?.type ?? "");
  return leaves && !alternate && siblings?.[siblings.indexOf(statement) - 1] === branch;
}

/** Whether an `if` without an `else` runs just one statement. */
export function isWholeBody({ consequent, alternate }: TSESTree.IfStatement, statement: Node): boolean {
  return (
    !alternate && (consequent === statement || (consequent === statement.parent && siblingsOf(statement)?.length === 1))
  );
}

/** The statements of a branch, whether or not it has braces. */
export function statementsOf(branch: Node | null | undefined): readonly Node[] {
  return branch?.type === "BlockStatement" ? branch.body : branch ? [branch] : [];
}
