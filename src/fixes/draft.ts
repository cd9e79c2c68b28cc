import type { LintedFile } from "../project/file.ts";
import { memoized } from "../syntax/lookups.ts";
import type { Node, SourceCode } from "../syntax/nodes.ts";
import { resolveAt } from "../syntax/scopes.ts";
import { areSound } from "./edit/soundness.ts";
import { type Style, styleOf } from "./edit/style.ts";

export type Range = readonly [number, number];

export interface Edit {
  readonly range: Range;
  readonly text: string;
}

/** What the linter knows of a file's language beyond its text. */
export interface Dialect {
  readonly isTypeScript: boolean;
  /** The extension of its name shows that it is no classic script. */
  readonly isSurelyModule: boolean;
  readonly ecmaVersion: number;
  readonly sourceType: string;
}

const NAME_CHARACTER = /[\p{ID_Continue}$]/u;

const RESERVED =
  /^(await|break|case|catch|class|const|continue|default|delete|do|else|enum|export|extends|false|finally|for|function|if|import|in|interface|let|new|null|package|private|protected|public|return|static|super|switch|this|throw|true|try|typeof|var|void|while|with|yield)$/;

const wordsIn = memoized(
  (source: SourceCode, scope: Node) => new Set(source.getTokens(scope).map(({ value }) => value.replace(/^#/, ""))),
);

const variableWordsIn = memoized((source: SourceCode, scope: Node) => {
  const tokens = source.getTokens(scope);
  return new Set(
    tokens.filter((_, index) => !/^\??\.$/.test(tokens[index - 1]?.value ?? "")).map(({ value }) => value),
  );
});

/** The edits of one suggestion while it is being put together. */
export class Draft {
  readonly file: LintedFile;
  readonly source: SourceCode;
  readonly dialect: Dialect;
  readonly #edits: Edit[] = [];
  readonly #names = new Set<string>();

  constructor(file: LintedFile, dialect: Dialect) {
    this.file = file;
    this.source = file.source;
    this.dialect = dialect;
  }

  get edits(): readonly Edit[] {
    return this.#edits;
  }

  get style(): Style {
    return styleOf(this.source);
  }

  text(node: Node): string {
    return this.source.getText(node);
  }

  /** The text of an expression, fit to be an argument or the body of an arrow. */
  operand(node: Node): string {
    return node.type === "SequenceExpression" ? `(${this.text(node)})` : this.text(node);
  }

  /** The text of a range, with those of some edits applied that lie in it. */
  textWith([start, end]: Range, edits: readonly Edit[]): string {
    let text = "";
    for (const edit of edits.toSorted((a, b) => a.range[0] - b.range[0] || a.range[1] - b.range[1])) {
      if (edit.range[0] < start || edit.range[1] > end) continue;
      text += this.source.text.slice(start, edit.range[0]) + edit.text;
      start = edit.range[1];
    }
    return text + this.source.text.slice(start, end);
  }

  replace(range: Range, text: string): void {
    // Without its parentheses, `typeof(await x)` would become one word.
    const gap = (left = "", right = ""): string => (NAME_CHARACTER.test(left) && NAME_CHARACTER.test(right) ? " " : "");
    const [before, after] = [this.source.text[range[0] - 1], this.source.text[range[1]]];
    this.#edits.push({ range, text: gap(before, text[0]) + text + gap(text.at(-1), after) });
  }

  /** Tries one way to edit, and takes back its edits if it gives false. */
  attempt(edit: () => boolean): boolean {
    const [edits, names] = [[...this.#edits], [...this.#names]];
    if (edit() && areSound(this.source, this.#edits)) return true;
    this.#edits.splice(0, Infinity, ...edits);
    for (const name of this.#names) if (!names.includes(name)) this.#names.delete(name);
    return false;
  }

  /** Takes back the edits in a range, for one edit of the whole range to include. */
  takeEdits([start, end]: Range): Edit[] {
    const taken = this.#edits.filter(({ range }) => start <= range[0] && range[1] <= end);
    for (const edit of taken) this.#edits.splice(this.#edits.indexOf(edit), 1);
    return taken;
  }

  insert(at: number, text: string): void {
    this.replace([at, at], text);
  }

  /** Joins lines that are to stand where `node` starts. */
  lines(node: Node, lines: readonly string[]): string {
    const indent = /^[ \t]*/.exec(this.source.lines[node.loc.start.line - 1] ?? "")?.[0] ?? "";
    return lines.join(this.style.newline + indent);
  }

  braces(inner: string): string {
    return this.style.padsBraces ? `{ ${inner} }` : `{${inner}}`;
  }

  quote(text: string): string {
    const escaped = JSON.stringify(text).slice(1, -1);
    return this.style.quote === '"' ? `"${escaped}"` : `'${escaped.replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
  }

  /** A name that no variable or member in `scope` has, so that it hides nothing and nothing hides it. */
  freshName(wanted: string, scope: Node = this.source.ast, mayMatchMember = false): string {
    const written = (mayMatchMember ? variableWordsIn : wordsIn)(this.source, scope);
    const isTaken = (name: string): boolean =>
      written.has(name) ||
      RESERVED.test(name) ||
      this.#names.has(name) ||
      resolveAt(this.source, scope, name) !== undefined;
    // It may be made from a quoted key.
    const base = wanted.replace(/[^\p{ID_Continue}$]/gu, "").replace(/^\d+/, "");
    let name = base;
    for (let suffix = 2; isTaken(name); suffix++) name = `${base}${suffix}`;
    this.#names.add(name);
    return name;
  }
}
