import { enclosingRoutine, type Node } from "../../syntax/nodes.ts";
import { siblingsOf, statementAround, suspensionsIn } from "../checks/control-flow.ts";
import type { Draft } from "../draft.ts";
import { indented, insertBefore, statement } from "./statements.ts";

/** The block around a node if that has no wait, so that one statement ahead will do for all of it. Otherwise the node. */
export function turnOf(node: Node): Node {
  const block = statementAround(node)?.parent;
  return block?.type === "BlockStatement" && suspensionsIn([block]).length === 0 ? block : node;
}

/** Runs a statement in the same turn as an expression, just before it. A bare body gets braces for that. */
export function insertAhead(draft: Draft, node: Node, code: string): boolean {
  const routine = enclosingRoutine(node);
  const target = statementAround(node) ?? (routine.type === "ArrowFunctionExpression" ? routine.body : undefined);
  const isWalked = (target?.type === "ForOfStatement" || target?.type === "ForInStatement") && target.right === node;
  const isPlain =
    target && (isWalked || !/Statement$/.test(target.type) || /^(Expression|Return|If)Statement$/.test(target.type));
  if (!target?.parent || !isPlain || suspensionsIn([target]).some(({ range }) => range[0] < node.range[1]))
    return false;
  const before = draft.source.getTokenBefore(target);
  if (siblingsOf(target) || target.parent.type === "SwitchCase") {
    if (before?.loc.end.line === target.loc.start.line) draft.insert(target.range[0], `${code}; `);
    else insertBefore(draft, target, [statement(draft, code)]);
    return true;
  }
  if (target.type === "VariableDeclaration" || target.type === "IfStatement") return false;
  const isArrow = target.parent === routine;
  const parentheses = isArrow && before?.value === "(" ? draft.source.getTokenAfter(target) : undefined;
  const opener = parentheses && before ? draft.source.getTokenBefore(before) : before;
  if (!opener || (isArrow && opener.value !== "=>")) return false;
  const own = indented(draft, target.range);
  const lines = [statement(draft, code), isArrow ? statement(draft, `return ${own}`) : own];
  const block = draft.lines(target.parent, [" {", ...lines.map((line) => draft.style.indent + line), "}"]);
  draft.replace([opener.range[1], (parentheses ?? target).range[1]], block);
  return true;
}
