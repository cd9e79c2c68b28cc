import { memoized } from "../../syntax/lookups.ts";
import type { SourceCode } from "../../syntax/nodes.ts";

/** How a file is written, for inserted code to follow. */
export interface Style {
  readonly newline: string;
  readonly indent: string;
  readonly quote: '"' | "'";
  readonly semicolon: ";" | "";
}

/** The commonest step by which a line is indented further than the one above. */
function indentOf({ lines }: SourceCode): string {
  const counts = new Map<string, number>();
  let previous = "";
  for (const line of lines) {
    const indent = /^[ \t]*(?=[^\s*])/.exec(line)?.[0];
    if (indent === undefined) continue;
    const step = indent.startsWith(previous) ? indent.slice(previous.length) : "";
    if (step) counts.set(step, (counts.get(step) ?? 0) + 1);
    previous = indent;
  }
  return [...counts].sort(([, a], [, b]) => b - a)[0]?.[0] ?? "  ";
}

export const styleOf = memoized((source: SourceCode): Style => {
  const { tokens } = source.ast;
  const strings = tokens.filter(({ type }) => type === "String");
  const isSingle = strings.filter(({ value }) => value.startsWith("'")).length * 2 > strings.length;
  const endsLine = (index: number): boolean => tokens[index + 1]?.loc.start.line !== tokens[index]?.loc.end.line;
  return {
    newline: source.text.includes("\r\n") ? "\r\n" : "\n",
    indent: indentOf(source),
    quote: isSingle ? "'" : '"',
    semicolon:
      tokens.some(({ value }, index) => value === ";" && endsLine(index)) || source.lines.length < 3 ? ";" : "",
  };
});
