import { LARGE_IMPORTED_FUNCTION } from "../lower/limits.ts";
import { unwrap, type Node } from "../syntax/nodes.ts";
import { isMethod, resultsOf } from "../syntax/routines.ts";
import { ownNodes } from "../syntax/traverse.ts";
import { calleeOf } from "./callees.ts";
import type { File } from "./file.ts";

const MAX_CALL_DEPTH = 3;

function isPlainValue({ type }: Node): boolean {
  return /^(Literal|TemplateLiteral|(Object|Array|Unary|Binary)Expression)$/.test(type);
}

/** Whether waiting for an expression can take longer than a few microtasks. Whatever cannot be seen can. */
export function mayTakeTime(file: File, expression: Node, depth = 0): boolean {
  const node = unwrap(expression);
  if (node.type === "AwaitExpression") return mayTakeTime(file, node.argument, depth);
  if (isPlainValue(node)) return false;
  const callee = node.type === "CallExpression" && depth < MAX_CALL_DEPTH ? calleeOf(file, node) : undefined;
  if (!callee || callee.generator) return true;
  const { waits, size } = file.at(callee).outline.summaryOf(callee);
  const awaited =
    waits.length === 0 || size > LARGE_IMPORTED_FUNCTION
      ? []
      : ownNodes([callee.body]).filter(({ type }) => type === "AwaitExpression");
  // An empty method is there to be overridden.
  const isPlaceholder =
    isMethod(callee) &&
    callee.body.type === "BlockStatement" &&
    callee.body.body.every(({ type }) => type === "ThrowStatement");
  return (
    isPlaceholder ||
    awaited.length < waits.length ||
    [...awaited, ...resultsOf(callee)].some((each) => mayTakeTime(file, each, depth + 1))
  );
}
