import { parse, type ParserPlugin } from "@babel/parser";
import { visitorKeys } from "@typescript-eslint/visitor-keys";
import { analyze, type AnalyzeOptions } from "eslint-scope";
import { LRUCache } from "lru-cache";
import { Module } from "../../lower/module.ts";
import type { Node } from "../../syntax/nodes.ts";
import { isComponentPath, scriptsOf, type Source } from "../../syntax/sources.ts";
import { RUN_TIME_KEYS, TYPE_DECLARATIONS } from "../../syntax/traverse.ts";
import type { Disk } from "./disk.ts";

/** In characters. A larger file is as good as one that does not parse. */
export const MAX_PARSED_SIZE = 500_000;
/** A tree takes some fifty times the memory of its text. */
const MAX_KEPT_SIZE = 3_000_000;

/** Outlives a lint. An entry is used only while its file has the same text. */
const parsed = new LRUCache<string, { readonly text: string; readonly module: Module | undefined }>({
  maxSize: MAX_KEPT_SIZE,
  sizeCalculation: ({ text }) => text.length + 200,
});

/** The linted file takes the positions from 0, and each file that is read takes the next free ones. */
let nextStart = 2 ** 28;

const PLUGINS: ParserPlugin[] = [
  ["estree", { classFeatures: true }],
  "typescript",
  "decorators-legacy",
  "decoratorAutoAccessors",
];

const SCOPE_OPTIONS = {
  ecmaVersion: 2022,
  sourceType: "module",
  ignoreEval: true,
  jsx: true,
  childVisitorKeys: {
    ...Object.fromEntries(RUN_TIME_KEYS),
    ...Object.fromEntries(
      [...TYPE_DECLARATIONS, "TSEnumDeclaration", "TSEmptyBodyFunctionExpression"].map((type) => [type, []]),
    ),
    TSParameterProperty: ["parameter"],
  },
  fallback: () => [],
} as AnalyzeOptions;

/** Gives each node its parent, and the few shapes in which Babel differs from ESLint's parsers their usual form. */
function adopt(ast: Node): void {
  const stack = [ast as unknown as Record<string, unknown>];
  for (let node = stack.pop(); node; node = stack.pop()) {
    const { type } = node;
    if (type === "TSTypeReference" || type === "NewExpression") node["typeArguments"] ??= node["typeParameters"];
    else if (type === "FunctionExpression" && !node["body"]) node["type"] = "TSEmptyBodyFunctionExpression";
    for (const key of visitorKeys[type as string] ?? []) {
      const value = node[key] as typeof node | (typeof node | null)[] | undefined;
      for (const child of Array.isArray(value) ? value : [value]) {
        if (!child) continue;
        child["parent"] = node;
        stack.push(child);
      }
    }
  }
}

function parseTree(code: string, start: number, hasJsx: boolean): Source["ast"] | undefined {
  try {
    const { program } = parse(code, {
      sourceType: "module",
      plugins: hasJsx ? [...PLUGINS, "jsx"] : PLUGINS,
      ranges: true,
      startIndex: start,
      startColumn: 0,
      attachComment: false,
      // What only a compiler minds, such as a name that is declared twice, is no reason to give up.
      errorRecovery: true,
    });
    return program as unknown as Source["ast"];
  } catch {
    // A syntax error, or nesting beyond the stack.
    return undefined;
  }
}

/** The scopes are found by recursion, so a tree that is deeper than the stack has none. */
function scopesOf(ast: Source["ast"]): Source["scopeManager"] {
  try {
    return analyze(ast as never, SCOPE_OPTIONS) as unknown as Source["scopeManager"];
  } catch (error) {
    if (error instanceof RangeError) return null;
    throw error;
  }
}

export function parseSource(path: string, text: string): Source | undefined {
  const start = nextStart;
  nextStart += text.length + 1;
  const isComponent = isComponentPath(path);
  const hasJsx = isComponent ? /\slang=["'][jt]sx/.test(text) : !/\.[cm]?ts$/.test(path);
  const ast = parseTree(isComponent ? scriptsOf(text) : text, start, hasJsx);
  if (!ast) return undefined;
  adopt(ast);
  let scopes: Source["scopeManager"] | undefined;
  return {
    ast,
    text,
    start,
    get scopeManager() {
      return scopes === undefined ? (scopes = scopesOf(ast)) : scopes;
    },
  };
}

/** Nothing for a file that is unreadable, too large, or does not parse. */
export function readModule(disk: Disk, path: string): Module | undefined {
  const text = disk.text(path);
  if (text === undefined || text.length > MAX_PARSED_SIZE) return undefined;
  let entry = parsed.get(path);
  if (entry?.text !== text) {
    const source = parseSource(path, text);
    parsed.set(path, (entry = { text, module: source && Module.of(source) }));
  }
  return entry.module;
}
