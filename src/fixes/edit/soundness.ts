import type { TSESTree } from "@typescript-eslint/utils";
import { firstPassing } from "../../syntax/lookups.ts";
import type { SourceCode } from "../../syntax/nodes.ts";
import type { Edit, Range } from "../draft.ts";

/** What must stay in one piece: a comment, with the next line if the comment excuses a type error there. */
function extentOf(source: SourceCode, { value, range, loc }: TSESTree.Comment): Range {
  const line = loc.end.line + 1;
  const next = source.lines[line - 1];
  if (next === undefined || !/@ts-(expect-error|ignore)/.test(value)) return range;
  return [range[0], source.getIndexFromLoc({ line, column: next.length })];
}

function withoutSpace(text: string): string {
  return text.replace(/\s+/g, "");
}

function keepsComments(source: SourceCode, edits: readonly Edit[]): boolean {
  let written = withoutSpace(edits.map(({ text }) => text).join("\0"));
  // A comment reaches no further than the line below it.
  const near = edits.flatMap(({ range }) => {
    const [first, last] = range.map((at) => source.getLocFromIndex(at).line) as [number, number];
    const comments = source.getAllComments();
    const from = firstPassing(comments, ({ loc }) => loc.end.line >= first - 1);
    return comments.slice(
      from,
      firstPassing(comments, ({ loc }) => loc.start.line > last),
    );
  });
  for (const comment of new Set(near)) {
    const [start, end] = extentOf(source, comment);
    if (!edits.some(({ range }) => range[0] < end && range[1] > start)) continue;
    if (!written.includes(withoutSpace(source.text.slice(start, end)))) return false;
    written = written.replace(withoutSpace(source.text.slice(...comment.range)), "");
  }
  return true;
}

function areApart(edits: readonly Edit[]): boolean {
  const ranges = edits.map(({ range }) => range).sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return ranges.every(([start], index) => start >= (ranges[index - 1]?.[1] ?? 0));
}

/** What holds for every suggestion: it loses no comment, and its edits do not overlap, on which ESLint would throw. */
export function areSound(source: SourceCode, edits: readonly Edit[]): boolean {
  return areApart(edits) && keepsComments(source, edits);
}
