import { visitorKeys } from "@typescript-eslint/visitor-keys";
import { analyze, type AnalyzeOptions } from "eslint-scope";
import { Module } from "../../lower/module.ts";
import { NONE } from "../../syntax/lookups.ts";
import type { Node } from "../../syntax/nodes.ts";
import { isComponentPath, scriptsOf, type Source } from "../../syntax/sources.ts";
import { RUN_TIME_KEYS, TYPE_DECLARATIONS } from "../../syntax/traverse.ts";
import type { Disk } from "./disk.ts";
import { keptForText } from "./kept.ts";
import { parseTree } from "./parser.ts";

/** In characters. A larger file is as good as one that does not parse. */
export const MAX_PARSED_SIZE = 500_000;
/** A tree takes some fifty times the memory of its text. */
const MAX_KEPT_SIZE = 3_000_000;

/** The linted file takes the positions from 0, and each file that is read takes the next free ones. */
let nextStart = 2 ** 28;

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

interface RawNode extends Record<string, unknown> {
  readonly type: string;
  readonly start: number;
  readonly end: number;
}

/** Gives each node its parent and its range, as ESLint does. */
function adopt(ast: Node, offset: number): void {
  const stack = [ast as unknown as RawNode];
  const add = (child: RawNode | null | undefined, parent: RawNode): void => {
    if (!child) return;
    child["parent"] = parent;
    stack.push(child);
  };
  for (let node = stack.pop(); node; node = stack.pop()) {
    node["range"] = [offset + node.start, offset + node.end];
    for (const key of visitorKeys[node.type] ?? NONE) {
      const value = node[key] as RawNode | (RawNode | null)[] | undefined;
      if (Array.isArray(value)) for (const child of value) add(child, node);
      else add(value, node);
    }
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
  const ast = parseTree(isComponent ? scriptsOf(text) : text, hasJsx ? "tsx" : "ts");
  if (!ast) return undefined;
  adopt(ast, start);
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

const moduleOf = keptForText((path, text): Module | undefined => {
  const source = parseSource(path, text);
  return source && Module.of(source);
}, MAX_KEPT_SIZE);

/** Nothing for a file that is unreadable, too large, or does not parse. */
export function readModule(disk: Disk, path: string): Module | undefined {
  const text = disk.text(path);
  return text === undefined || text.length > MAX_PARSED_SIZE ? undefined : moduleOf(path, text);
}
