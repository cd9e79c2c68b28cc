import { memoized } from "../../syntax/lookups.ts";
import type { SourceCode } from "../../syntax/nodes.ts";

/** How a file is written, for inserted code to follow. */
export interface Style {
  readonly newline: string;
  readonly indent: string;
  readonly quote: '"' | "'";
  readonly semicolon: ";" | "";
  /** `{ a }`, as opposed to `{a}`. */
  readonly padsBraces: boolean;
  /** After the last argument of a call that takes several lines. */
  readonly trailingComma: "," | "";
  /** The length that its lines keep to. */
  readonly width: number;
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

function padsBraces({ ast: { tokens } }: SourceCode): boolean {
  const gaps = tokens.flatMap(({ value, range, loc }, index) => {
    const next = tokens[index + 1];
    const opensNames = value === "{" && /^(import|export|const|return|\(|,)$/.test(tokens[index - 1]?.value ?? "");
    return opensNames && next?.type === "Identifier" && next.loc.start.line === loc.end.line
      ? [next.range[0] - range[1]]
      : [];
  });
  return gaps.filter(Boolean).length * 2 >= gaps.length;
}

const USUAL_WIDTHS = [80, 100, 120];

/** The first usual width that holds the code. A formatter leaves long strings and comments as they are. */
function widthOf({ lines }: SourceCode): number {
  const code = lines.filter((line) => !/\/[/*]|^\s*\*|(["'`]).{30,}\1|^import/.test(line));
  return USUAL_WIDTHS.find((width) => code.every(({ length }) => length <= width)) ?? Infinity;
}

export const styleOf = memoized((source: SourceCode): Style => {
  const { tokens } = source.ast;
  const strings = tokens.filter(({ type }) => type === "String");
  const isSingle = strings.filter(({ value }) => value.startsWith("'")).length * 2 > strings.length;
  const endsLine = (index: number): boolean => tokens[index + 1]?.loc.start.line !== tokens[index]?.loc.end.line;
  const count = (pattern: RegExp): number => source.text.match(pattern)?.length ?? 0;
  return {
    newline: source.text.includes("\r\n") ? "\r\n" : "\n",
    indent: indentOf(source),
    padsBraces: padsBraces(source),
    trailingComma: count(/,\s*\n\s*\)/g) > count(/[^,\s(;]\s*\n\s*\)(?! \{)/g) ? "," : "",
    width: widthOf(source),
    quote: isSingle ? "'" : '"',
    semicolon:
      tokens.some(({ value }, index) => value === ";" && endsLine(index)) || source.lines.length < 3 ? ";" : "",
  };
});
