import type { File } from "../file.ts";
import type { Node, SourceCode } from "../syntax/nodes.ts";
import { importFromRuntime } from "./runtime-import.ts";
import { styleOf, type Style } from "./style.ts";

export interface Edit {
  readonly range: readonly [number, number];
  readonly text: string;
}

/** What the linter knows of a file's language beyond its text. */
export interface Dialect {
  readonly isTypeScript: boolean;
  readonly ecmaVersion: number;
  readonly sourceType: string;
}

type Range = readonly [number, number];

/** The edits of one suggestion while it is being put together. */
export class Draft {
  readonly file: File;
  readonly source: SourceCode;
  readonly dialect: Dialect;
  readonly style: Style;
  readonly #edits: Edit[] = [];
  readonly #names = new Set<string>();

  constructor(file: File, dialect: Dialect) {
    this.file = file;
    this.source = file.source;
    this.dialect = dialect;
    this.style = styleOf(file.source);
  }

  get edits(): readonly Edit[] {
    return this.#edits;
  }

  text(node: Node): string {
    return this.source.getText(node);
  }

  /** The text of a range, with some of the nodes in it replaced. */
  textWith([start, end]: Range, replacements: readonly (readonly [Node, string])[] = []): string {
    let text = "";
    for (const [node, replacement] of [...replacements].sort(([a], [b]) => a.range[0] - b.range[0])) {
      text += this.source.text.slice(start, node.range[0]) + replacement;
      start = node.range[1];
    }
    return text + this.source.text.slice(start, end);
  }

  replace(range: Range, text: string): void {
    this.#edits.push({ range, text });
  }

  insert(at: number, text: string): void {
    this.replace([at, at], text);
  }

  /** The white space that the line of a node starts with. */
  indentOf(node: Node): string {
    return /^\s*/.exec(this.source.lines[node.loc.start.line - 1] ?? "")?.[0] ?? "";
  }

  /** Joins lines that are to stand where `node` starts. */
  lines(node: Node, lines: readonly string[]): string {
    return lines.join(this.style.newline + this.indentOf(node));
  }

  /** Puts statements before another, above the comments that belong to it. */
  insertBefore(statement: Node, statements: readonly string[]): void {
    this.insert(this.startWithComments(statement), this.lines(statement, [...statements, ""]));
  }

  startWithComments(node: Node): number {
    const lineOfPrevious = this.source.getTokenBefore(node)?.loc.end.line;
    return (this.source.getCommentsBefore(node).find(({ loc }) => loc.start.line !== lineOfPrevious) ?? node).range[0];
  }

  /** Removes a statement, with its line if it has one to itself. Comments stay. */
  remove(statement: Node): void {
    const [start, end] = statement.range;
    const before = /(?:\r\n|\n)[ \t]*$/.exec(this.source.text.slice(Math.max(0, start - 200), start));
    const endsLine = /^[ \t]*[\r\n]/.test(this.source.text.slice(end, end + 200));
    this.replace([before && endsLine ? start - before[0].length : start, end], "");
  }

  /** A statement that ends as the file's do. */
  statement(code: string): string {
    return code + this.style.semicolon;
  }

  quote(text: string): string {
    const escaped = JSON.stringify(text).slice(1, -1);
    return this.style.quote === '"' ? `"${escaped}"` : `'${escaped.replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
  }

  /** A name that no variable or member in `scope` has, so that it hides nothing and nothing hides it. */
  freshName(wanted: string, scope: Node = this.source.ast): string {
    const taken = new Set(this.source.getTokens(scope).map(({ value }) => value));
    for (
      let outer: ReturnType<SourceCode["getScope"]> | null = this.source.getScope(scope);
      outer;
      outer = outer.upper
    ) {
      for (const name of outer.set.keys()) taken.add(name);
    }
    let name = wanted;
    for (let suffix = 2; taken.has(name) || this.#names.has(name); suffix++) name = `${wanted}${suffix}`;
    this.#names.add(name);
    return name;
  }

  /** The local name of an export of the runtime, imported if need be. Nothing if the file cannot import. */
  runtime(name: "ConcurrentMap" | "lazy" | "withLock", usedAt: Node): string | undefined {
    return importFromRuntime(this, name, usedAt);
  }
}
