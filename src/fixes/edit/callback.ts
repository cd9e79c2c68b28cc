import type { Node } from "../../syntax/nodes.ts";
import { suspensionsIn } from "../checks/control-flow.ts";
import type { Draft, Edit } from "../draft.ts";
import { indented, statement } from "./statements.ts";

/** Code that is to become a function: the statements that come first, and the expression that it gives. */
export interface Callback {
  readonly steps: readonly Node[];
  /** The statement that holds the result. */
  readonly last: Node;
  readonly result: Node;
}

/** `() => load()` for `await load()`, and an async arrow for any other expression. */
export function arrowOf(draft: Draft, result: Node, parameter = "", edits: readonly Edit[] = []): string {
  const isLoneAwait =
    result.type === "AwaitExpression" &&
    suspensionsIn([result]).length === 1 &&
    draft.source.getCommentsBefore(result.argument).length === 0;
  const body = isLoneAwait ? result.argument : result;
  const text = draft.textWith(body.range, edits);
  const needsParentheses = text.startsWith("{") || body.type === "SequenceExpression";
  return `${isLoneAwait ? "" : "async "}(${parameter}) => ${needsParentheses ? `(${text})` : text}`;
}

export function callbackOf(
  draft: Draft,
  { steps, last, result }: Callback,
  parameter = "",
  edits: readonly Edit[] = [],
): string {
  const [first] = steps;
  if (!first) return arrowOf(draft, result, parameter, edits);
  const body =
    indented(draft, [first.range[0], last.range[0]], edits) +
    statement(draft, `return ${indented(draft, result.range, edits)}`);
  return draft.lines(first, [`async (${parameter}) => {`, draft.style.indent + body, "}"]);
}

/** A call whose last argument is an arrow, to stand in the place of `node`. A line that grows too long is broken. */
export function callWith(draft: Draft, node: Node, opening: string, arrow: string): string {
  const { source, style } = draft;
  const [head = "", body = ""] = arrow.split(/(?<==>) (.*)/s);
  const length =
    (source.lines[node.loc.start.line - 1] ?? "").length - draft.text(node).length + opening.length + arrow.length + 1;
  // Indenting would change a string of several lines.
  const hasText = source.getTokens(node).some(({ loc }) => loc.start.line !== loc.end.line);
  if (hasText || (!arrow.includes("\n") && length <= style.width)) return `${opening}${arrow})`;
  const deeper = body.replace(/\n(?![\r\n])/g, `\n${style.indent}`);
  return draft.lines(node, [opening + head, style.indent + deeper + style.trailingComma, ")"]);
}
