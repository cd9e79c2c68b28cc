import type { TSESTree } from "@typescript-eslint/utils";
import {
  consumerOf,
  contains,
  isFunction,
  isLoop,
  lastName,
  receiverOf,
  unwrap,
  type Node,
  type SourceCode,
} from "../syntax/nodes.ts";
import { descendants } from "../syntax/traverse.ts";
import type { Draft } from "./draft.ts";
import { isWithin } from "./scopes.ts";

/** The nodes that run as a part of some code, which leaves out the bodies of its functions. */
export function ownNodes(source: SourceCode, nodes: readonly Node[]): Node[] {
  return nodes.flatMap((root) => descendants(source, root, (node) => !isFunction(node)));
}

export function suspensionsIn(source: SourceCode, nodes: readonly Node[]): Node[] {
  return ownNodes(source, nodes).filter(
    (node) =>
      node.type === "AwaitExpression" ||
      node.type === "YieldExpression" ||
      (node.type === "ForOfStatement" && node.await) ||
      (node.type === "VariableDeclaration" && node.kind === "await using"),
  );
}

/** Whether control can leave some statements other than by reaching their end or throwing. */
export function canJumpOut(source: SourceCode, nodes: readonly Node[]): boolean {
  return ownNodes(source, nodes).some((node) => {
    if (node.type !== "BreakStatement" && node.type !== "ContinueStatement") {
      return node.type === "ReturnStatement" || node.type === "YieldExpression";
    }
    let target: Node | undefined = node;
    while (target && !isLoop(target) && !(target.type === "SwitchStatement" && node.type === "BreakStatement"))
      target = target.parent;
    return node.label !== null || !target || !isWithin(nodes, target);
  });
}

/** The statement that consists of an expression alone. */
export function statementOf(expression: Node): TSESTree.ExpressionStatement | undefined {
  const consumer = consumerOf(expression);
  return consumer?.type === "ExpressionStatement" ? consumer : undefined;
}

/** The statements of the block that a statement stands in. Nothing for the bare body of an `if` or a loop. */
export function siblingsOf({ parent }: Node): readonly Node[] | undefined {
  return parent?.type === "BlockStatement" || parent?.type === "Program" ? parent.body : undefined;
}

/** The statements from the one that holds `first` to `last`, if they are in one block. */
export function statementsFrom(first: Node, last: Node): Node[] | undefined {
  const siblings = siblingsOf(last) ?? [last];
  const start = siblings.findIndex((statement) => contains(statement, first));
  const end = siblings.indexOf(last);
  return start >= 0 && start <= end ? siblings.slice(start, end + 1) : undefined;
}

export function rangeOf(nodes: readonly Node[]): [number, number] {
  return [nodes[0]?.range[0] ?? 0, nodes.at(-1)?.range[1] ?? 0];
}

export function isSameCode(source: SourceCode, a: Node | undefined, b: Node | undefined): boolean {
  return a !== undefined && b !== undefined && source.getText(unwrap(a)) === source.getText(unwrap(b));
}

/** Where some code repeats an expression. */
export function mentionsOf(source: SourceCode, nodes: readonly Node[], expression: Node): Node[] {
  const isName = (node: Node): boolean =>
    (node.parent?.type === "MemberExpression" && node.parent.property === node && !node.parent.computed) ||
    (node.parent?.type === "Property" && node.parent.key === node && !node.parent.computed && !node.parent.shorthand);
  const found = nodes
    .flatMap((root) => descendants(source, root))
    .filter((node) => node.type === expression.type && !isName(node) && isSameCode(source, node, expression));
  // A shorthand property has two nodes for one name.
  return found.filter((node, index) => node.range[0] !== found[index + 1]?.range[0]);
}

const PURE_METHODS = /^(get|has|includes|indexOf|at|slice|concat)$/;
const PURE_NODES =
  /^(Identifier|PrivateIdentifier|Literal|Template(Literal|Element)|Property|SpreadElement|TS\w+|(This|Member|Chain|Binary|Logical|Conditional|Array|Object)Expression)$/;

export function isPureNode(node: Node): boolean {
  if (node.type === "UnaryExpression") return node.operator !== "delete";
  if (node.type !== "CallExpression") return PURE_NODES.test(node.type);
  const receiver = receiverOf(node);
  return receiver !== undefined && (PURE_METHODS.test(lastName(node.callee) ?? "") || lastName(receiver) === "Math");
}

/** Whether an expression only reads, so that it can be moved or repeated. */
export function isPure(source: SourceCode, expression: Node): boolean {
  return descendants(source, expression).every(isPureNode);
}

/** Whether `inner` is evaluated whenever `outer` is. */
export function isUnconditional(inner: Node, outer: Node): boolean {
  for (let node = inner; node !== outer && node.parent; node = node.parent) {
    const { parent } = node;
    if (isFunction(parent) || parent.type === "BlockStatement" || parent.type === "AssignmentPattern") return false;
    if (parent.type === "ChainExpression" && node !== inner) return false;
    if (parent.type === "LogicalExpression" && parent.right === node) return false;
    if ((parent.type === "ConditionalExpression" || parent.type === "IfStatement") && parent.test !== node)
      return false;
    if (parent.type === "AssignmentExpression" && /^(\?\?|\|\||&&)/.test(parent.operator) && parent.right === node)
      return false;
    if (isLoop(parent) && !("right" in parent && parent.right === node)) return false;
  }
  return true;
}

/** The range of an expression with the parentheses around it. */
export function withParentheses(source: SourceCode, node: Node): [number, number] {
  const [before, after] = [source.getTokenBefore(node), source.getTokenAfter(node)];
  const isGrouped = /^(Binary|Logical|Member|Unary|TSAs|TSNonNull)Expression$|^SpreadElement$/.test(
    node.parent?.type ?? "",
  );
  const isComputedKey = node.parent?.type === "MemberExpression" && node.parent.property === node;
  return isGrouped && !isComputedKey && before?.value === "(" && after?.value === ")"
    ? [before.range[0], after.range[1]]
    : node.range;
}

export function hasComments(source: SourceCode, [start, end]: readonly [number, number]): boolean {
  return source.getAllComments().some(({ range }) => range[0] >= start && range[1] <= end);
}

/** The text of a range, one level deeper. Lines inside a string are data, and stay as they are. */
export function indented(
  draft: Draft,
  [start, end]: readonly [number, number],
  replacements: readonly (readonly [Node, string])[] = [],
): string {
  const strings = draft.source.ast.tokens.filter(
    ({ type, range, loc }) =>
      range[0] >= start &&
      range[1] <= end &&
      loc.start.line < loc.end.line &&
      (type === "Template" || type === "String"),
  );
  let text = "";
  for (const [from, to] of [...strings.map(({ range }) => range), [end, end] as const]) {
    const inside = replacements.filter(([node]) => node.range[0] >= start && node.range[1] <= from);
    text += draft.textWith([start, from], inside).replace(/\n(?![\r\n])/g, `\n${draft.style.indent}`);
    text += draft.source.text.slice(from, to);
    start = to;
  }
  return draft.style.indent + text;
}

/** `() => load()` for `await load()`, and an async arrow for anything else. */
export function loaderOf(
  draft: Draft,
  expression: Node,
  parameter = "",
  replacements: readonly (readonly [Node, string])[] = [],
): string {
  const isPlain = expression.type === "AwaitExpression" && suspensionsIn(draft.source, [expression]).length === 1;
  const body =
    isPlain && !hasComments(draft.source, [expression.range[0], expression.argument.range[0]])
      ? expression.argument
      : expression;
  const text = draft.textWith(body.range, replacements);
  const needsParentheses = text.startsWith("{") || body.type === "SequenceExpression";
  return `${body === expression ? "async " : ""}(${parameter}) => ${needsParentheses ? `(${text})` : text}`;
}
