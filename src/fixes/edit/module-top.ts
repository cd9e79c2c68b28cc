import type { TSESTree } from "@typescript-eslint/utils";
import { memoized } from "../../syntax/lookups.ts";
import { contains, isSvelteScript, type Node, type SourceCode } from "../../syntax/nodes.ts";
import type { Draft } from "../draft.ts";
import { headOf, isShebang, statement } from "./statements.ts";

/** Comments that speak for the whole file, and so must stay above its first statement. */
const FILE_COMMENT =
  /^\/\s*<|@(ts-(no)?check|jsx|flow|licen[sc]e|file|module|jest-|vitest-)|eslint-(disable|env)(?!-)|^\s*(eslint|globals?) |copyright|spdx/i;

interface VueServices {
  getDocumentFragment?(): { readonly children: readonly (Node & { readonly name?: string })[] } | null;
}

/** The script blocks of a Vue or Svelte component. Any other file has none. */
export const scriptBlocksOf = memoized(({ ast, parserServices }: SourceCode): readonly Node[] => {
  const markup = (parserServices as VueServices | undefined)?.getDocumentFragment?.();
  return markup ? markup.children.filter(({ name }) => name === "script") : (ast.body as Node[]).filter(isSvelteScript);
});

/** The top-level statements of the module or script block that a node stands in. None for a node in markup. */
export function moduleBodyOf(source: SourceCode, node: Node): readonly Node[] {
  const blocks = scriptBlocksOf(source);
  if (blocks.length === 0) return source.ast.body[0]?.type.startsWith("Svelte") ? [] : source.ast.body;
  const block = blocks.find((each) => contains(each, node));
  if (!block) return [];
  // Vue's parser joins the statements of both blocks into one program.
  return isSvelteScript(block) ? block.body : source.ast.body.filter((each) => contains(block, each));
}

export function isDirective(node: Node): boolean {
  return "directive" in node && Boolean(node.directive);
}

/** Where a statement starts, with its decorators and the comments that are about it alone. */
function topOf(source: SourceCode, first: Node): number {
  let top: Node | TSESTree.Comment = headOf(first);
  const { column } = top.loc.start;
  for (const comment of source.getCommentsBefore(top).reverse()) {
    const isAttached = comment.loc.end.line >= top.loc.start.line - 1 && comment.loc.start.column <= column;
    if (!isAttached || FILE_COMMENT.test(comment.value) || isShebang(source, comment)) break;
    top = comment;
  }
  return top.range[0];
}

/** Puts a statement and a blank line above one that may be the first of its file. */
export function insertAtTop(draft: Draft, first: Node, code: string): void {
  const closed =
    first.type === "ExpressionStatement" && /^\W/.test(draft.text(first)) ? `${code};` : statement(draft, code);
  draft.insert(topOf(draft.source, first), closed + draft.style.newline + draft.lines(first, ["", ""]));
}
