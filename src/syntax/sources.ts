import type { TSESLint, TSESTree } from "@typescript-eslint/utils";
import { isCall, isSvelteScript, lastName, type Node, unwrap } from "./nodes.ts";

/** A file's text and tree. ESLint's `SourceCode` is one, and so is a file that the rules have read themselves. */
export interface Source {
  readonly ast: TSESTree.Program;
  readonly text: string;
  readonly scopeManager: TSESLint.Scope.ScopeManager | null;
  /** The position of its first character, if that is not 0. No two files overlap, so ranges never mix them up. */
  readonly start?: number;
}

const sources = new WeakMap<Node, Source>();

/** Lets `sourceOf` find the file from its nodes. */
export function registerSource(source: Source): void {
  sources.set(source.ast, source);
}

export function sourceOf(node: Node): Source {
  while (node.parent) node = node.parent;
  return sources.get(node) as Source;
}

export function isIn({ start = 0, text }: Source, { range }: Node): boolean {
  return range[0] >= start && range[0] <= start + text.length;
}

/** The text of a node of any file. */
export function textOf(node: Node): string {
  const { text, start = 0 } = sourceOf(node);
  return text.slice(node.range[0] - start, node.range[1] - start);
}

/** The line on which a node of any file starts or ends. Only ESLint's own nodes know theirs. */
export function lineNumberOf(node: Node, edge: "start" | "end" = "start"): number {
  if (node.loc) return node.loc[edge].line;
  const { text, start = 0 } = sourceOf(node);
  return text.slice(0, node.range[edge === "start" ? 0 : 1] - start).split(/\r\n?|[\n\u2028\u2029]/).length;
}

const SCRIPT = /<!--.*?-->|(<script(?:\s(?:"[^"]*"|'[^']*'|[^>"'])*)?>)(.*?)<\/script\s*>/gs;

export function isComponentPath(path: string | undefined): boolean {
  return path !== undefined && /\.(vue|svelte)$/.test(path);
}

/** The scripts of a Vue or Svelte component, in their places, with blanks for all else. */
export function scriptsOf(component: string): string {
  let code = "";
  for (const { 1: tag, 2: script = "", index } of component.matchAll(SCRIPT)) {
    if (tag) code += `${component.slice(code.length, index + tag.length - 1).replace(/./g, " ")};${script}`;
  }
  return code;
}

export function templateOf(component: string): string {
  return component.replace(SCRIPT, "");
}

export function topLevelOf({ ast }: Source): Node[] {
  return (ast.body as Node[]).flatMap((node) => (isSvelteScript(node) ? node.body : [node]));
}

/** The text of a reference without its types, so that `(this as T).lock!` and `this.lock` compare equal. */
export function plainTextOf(expression: Node): string {
  let [node, members] = [unwrap(expression), ""];
  for (; node.type === "MemberExpression"; node = unwrap(node.object))
    members = (node.computed ? `[${plainTextOf(node.property)}]` : `.${lastName(node)}`) + members;
  return (
    (isCall(node) ? `${plainTextOf(node.callee)}(${node.arguments.map(plainTextOf).join()})` : textOf(node)) + members
  );
}
