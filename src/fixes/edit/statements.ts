import type { TSESTree } from "@typescript-eslint/utils";
import { between } from "../../syntax/lookups.ts";
import type { Node, SourceCode } from "../../syntax/nodes.ts";
import type { Draft, Edit, Range } from "../draft.ts";

/** What, at the start of a line, continues a statement or class field that has no semicolon. */
const CONTINUES = /^(?:[([`+\-/<*]|in$|instanceof$)/;

/** In `a()\n;[b].forEach(c)` the parser gives the semicolon to `a()`, but it must stay with the line that it guards. */
function lastTokenOf(source: SourceCode, node: Node): TSESTree.Token | Node {
  const [previous, last] = source.getLastTokens(node, 2);
  const isGuard = last?.value === ";" && previous?.loc.end.line !== last.loc.start.line;
  return (isGuard ? previous : (last ?? previous)) ?? node;
}

/** What a statement starts with. Decorators that stand before `export` lie outside its range. */
export function headOf(node: Node): Node {
  const declaration = "declaration" in node ? node.declaration : undefined;
  const decorator = declaration && "decorators" in declaration ? declaration.decorators?.[0] : undefined;
  return decorator && decorator.range[0] < node.range[0] ? decorator : node;
}

export function isShebang({ text }: SourceCode, { range }: TSESTree.Comment): boolean {
  return text.startsWith("#!", range[0]);
}

function startWithComments(source: SourceCode, node: Node): number {
  const head = headOf(node);
  const lineOfPrevious = source.getTokenBefore(head)?.loc.end.line;
  const isOwn = (comment: TSESTree.Comment): boolean =>
    comment.loc.start.line !== lineOfPrevious && !isShebang(source, comment);
  return (source.getCommentsBefore(head).find(isOwn) ?? head).range[0];
}

function endWithComments(source: SourceCode, node: Node): number {
  const last = lastTokenOf(source, node);
  return (source.getCommentsAfter(last).findLast(({ loc }) => loc.start.line === last.loc.end.line) ?? last).range[1];
}

/** The range of some statements, with the comments above them and at the end of their last line. */
export function spanOf(source: SourceCode, first: Node, last: Node = first): Range {
  return [startWithComments(source, first), endWithComments(source, last)];
}

/** A statement that ends as the file's do. */
export function statement({ style }: Draft, code: string): string {
  return (!style.semicolon && CONTINUES.test(code) ? ";" : "") + code + style.semicolon;
}

/** Code that ends with a semicolon if what follows `last` would otherwise run into it. */
function closedAfter({ source }: Draft, last: Node, code: string): string {
  const token = lastTokenOf(source, last);
  const next = source.getTokenAfter(token);
  if (!next || code.endsWith(";") || next.value === ";" || next.value === "}") return code;
  return CONTINUES.test(next.value) || next.loc.start.line === token.loc.end.line ? `${code};` : code;
}

/** Replaces the statements from `first` to `last`. The comments around them stay where they are. */
export function replaceStatements(draft: Draft, first: Node, last: Node, code: string): void {
  draft.replace([first.range[0], lastTokenOf(draft.source, last).range[1]], closedAfter(draft, last, code));
}

/** Where the lines of a range start, after its first. Lines inside a string or JSX text are data, and are left out. */
function lineStartsIn(source: SourceCode, [start, end]: Range): number[] {
  const strings = between(source.ast.tokens, ({ range }) => range[0], start, end).filter(({ type }) =>
    /^(Template|String|JSXText)$/.test(type),
  );
  return [...source.text.slice(start, end).matchAll(/\n(?![\r\n])/g)]
    .map(({ index }) => start + index + 1)
    .filter((at) => !strings.some(({ range }) => range[0] < at && at <= range[1]));
}

function isUntouched(at: number, edits: readonly Edit[]): boolean {
  return !edits.some(({ range }) => range[0] < at && at < range[1]);
}

/** The text of a range, one level deeper. */
export function indented(draft: Draft, range: Range, edits: readonly Edit[] = []): string {
  const starts = lineStartsIn(draft.source, range).filter((at) => isUntouched(at, edits));
  return draft.textWith(range, [
    ...starts.map((at): Edit => ({ range: [at, at], text: draft.style.indent })),
    ...edits,
  ]);
}

/** The text of some code, indented to stand where `target` does. */
export function outdented(
  draft: Draft,
  code: Pick<Node, "range" | "loc">,
  target: Node,
  edits: readonly Edit[] = [],
): string {
  const { lines, text } = draft.source;
  const widthAt = ({ loc }: Pick<Node, "loc">): number => lines[loc.start.line - 1]?.search(/\S/) ?? 0;
  const excess = Math.max(0, widthAt(code) - widthAt(target));
  const starts = lineStartsIn(draft.source, code.range).filter(
    (at) => isUntouched(at, edits) && /^[ \t]*$/.test(text.slice(at, at + excess)),
  );
  return draft.textWith(code.range, [...starts.map((at): Edit => ({ range: [at, at + excess], text: "" })), ...edits]);
}

/** Puts some statements, with their comments, between an opening and a closing part. */
export function wrapStatements(
  draft: Draft,
  [first, last]: readonly [Node, Node],
  opening: readonly string[],
  closing: readonly string[],
  edits: readonly Edit[] = [],
): void {
  const span = spanOf(draft.source, first, last);
  const body = draft.style.indent + indented(draft, span, edits);
  draft.replace(span, closedAfter(draft, last, draft.lines(first, [...opening, body, ...closing])));
}

/** Puts statements before another, above the comments that belong to it. */
export function insertBefore(draft: Draft, target: Node, statements: readonly string[]): void {
  const needsGuard =
    CONTINUES.test(draft.source.getFirstToken(target)?.value ?? "") && !statements.at(-1)?.endsWith(";");
  draft.insert(startWithComments(draft.source, target), draft.lines(target, [...statements, needsGuard ? ";" : ""]));
}

/** Puts a statement or a class field on a line of its own after another. */
export function insertAfter(draft: Draft, target: Node, code: string): void {
  draft.insert(endWithComments(draft.source, target), draft.lines(target, ["", closedAfter(draft, target, code)]));
}

function removeRange(draft: Draft, node: Node, [start, end]: Range): void {
  const { source } = draft;
  const lineStart = source.text.lastIndexOf("\n", start - 1);
  const startsLine = lineStart >= 0 && source.text.slice(lineStart, start).trim() === "";
  const [, space = "", next = ""] = /^([ \t]*)(.?)/s.exec(source.text.slice(end)) ?? [];
  const endsLine = /[\r\n]/.test(next);
  const isPreviousOpen = !/^[;{]$/.test(source.getTokenBefore(node)?.value ?? ";");
  const isNextJoined = CONTINUES.test(source.getTokenAfter(lastTokenOf(source, node))?.value ?? "");
  if (isPreviousOpen && isNextJoined) draft.replace([start, end], ";");
  else if (startsLine && endsLine) draft.replace([lineStart - Number(source.text[lineStart - 1] === "\r"), end], "");
  else if (start === 0 && endsLine) draft.replace([start, source.text.indexOf("\n", end) + 1 || end], "");
  else draft.replace([start, end + space.length], "");
}

/** Removes a statement, with its line if it has one to itself. The comments around it stay. */
export function removeStatement(draft: Draft, node: Node): void {
  removeRange(draft, node, [node.range[0], lastTokenOf(draft.source, node).range[1]]);
}

/** Removes a statement with its comments, and gives their text to be put elsewhere. */
export function takeStatement(draft: Draft, node: Node): string {
  const span = spanOf(draft.source, node);
  removeRange(draft, node, span);
  const needsGuard = CONTINUES.test(draft.source.getFirstToken(node)?.value ?? "") && !draft.text(node).endsWith(";");
  return draft.textWith(span, needsGuard ? [{ range: [node.range[0], node.range[0]], text: ";" }] : []);
}
