import type { TSESTree } from "@typescript-eslint/utils";
import { isCall, lastName, type Node } from "../syntax/nodes.ts";
import type { Draft } from "./draft.ts";
import { resolveAt } from "./scopes.ts";

/** Comments that speak for the whole file, and so must stay above its first statement. */
const FILE_COMMENT =
  /^\/\s*<|@(ts-(no)?check|jsx|flow|licen[sc]e|file|module|jest-|vitest-)|eslint-(disable|env)(?!-)|^\s*(eslint|globals?) |copyright|spdx/i;

function requiredModule(statement: Node): unknown {
  const init = statement.type === "VariableDeclaration" ? statement.declarations[0]?.init : undefined;
  const path = init && isCall(init) && lastName(init.callee) === "require" ? init.arguments[0] : undefined;
  return path?.type === "Literal" ? path.value : undefined;
}

/** `[exported name, local identifier, specifier]` for what a statement takes from the runtime. */
function specifiersOf(statement: Node, from: string): (readonly [string | undefined, Node, Node])[] {
  if (statement.type === "ImportDeclaration" && statement.source.value === from && statement.importKind !== "type") {
    return statement.specifiers.flatMap((node) =>
      node.type === "ImportSpecifier"
        ? [[node.importKind === "type" ? undefined : lastName(node.imported), node.local, node] as const]
        : [],
    );
  }
  const pattern =
    requiredModule(statement) === from ? (statement as TSESTree.VariableDeclaration).declarations[0].id : undefined;
  if (pattern?.type !== "ObjectPattern") return [];
  return pattern.properties.flatMap((node) =>
    node.type === "Property" ? [[lastName(node.key), node.value, node] as const] : [],
  );
}

function formatOf({ source, dialect }: Draft): "import" | "require" | undefined {
  const { body, tokens } = source.ast;
  if (body.some(({ type }) => /^(Import|Export)/.test(type))) return "import";
  const isCommonJs = tokens.some(
    ({ value }, index) =>
      (value === "require" && tokens[index + 1]?.value === "(") ||
      (value === "exports" && /^[.=[]$/.test(tokens[index + 1]?.value ?? "")),
  );
  // In TypeScript a `require` has no types, and an `import` is compiled to whatever the project uses.
  if (dialect.isTypeScript) return "import";
  if (isCommonJs || dialect.sourceType === "commonjs") return "require";
  return dialect.sourceType === "module" ? "import" : undefined;
}

function addStatement(draft: Draft, code: string): void {
  const { source, style } = draft;
  const body = source.ast.body.filter((node) => !("directive" in node && node.directive));
  const firstOther = body.findIndex((node) => node.type !== "ImportDeclaration" && requiredModule(node) === undefined);
  const lastImport = body[firstOther - 1];
  if (lastImport) {
    const trailing = source
      .getCommentsAfter(lastImport)
      .filter(({ loc }) => loc.start.line === lastImport.loc.end.line);
    const isAlone = source.getTokenAfter(lastImport)?.loc.start.line !== lastImport.loc.end.line;
    const text = draft.lines(lastImport, ["", isAlone || style.semicolon ? code : `${code};`]);
    return draft.insert((trailing.at(-1) ?? lastImport).range[1], text);
  }

  const [first = source.ast] = body;
  // Decorators may stand before `export`.
  const declaration = "declaration" in first ? first.declaration : undefined;
  const decorator = declaration && "decorators" in declaration ? declaration.decorators?.[0] : undefined;
  let top: Node | TSESTree.Comment = decorator && decorator.range[0] < first.range[0] ? decorator : first;
  for (const comment of source.getCommentsBefore(top).reverse()) {
    const isAttached =
      comment.loc.end.line >= top.loc.start.line - 1 && comment.loc.start.column <= first.loc.start.column;
    if (!isAttached || FILE_COMMENT.test(comment.value) || source.text.startsWith("#!", comment.range[0])) break;
    top = comment;
  }
  draft.insert(top.range[0], code + style.newline + draft.lines(first, ["", ""]));
}

export function importFromRuntime(draft: Draft, name: string, usedAt: Node): string | undefined {
  const from = draft.file.settings.runtimeModule;
  const specifiers = draft.source.ast.body.flatMap((statement) => specifiersOf(statement, from));
  for (const [exported, local] of specifiers) {
    if (exported !== name || local.type !== "Identifier") continue;
    if (resolveAt(draft.source, usedAt, local.name)?.identifiers.includes(local)) return local.name;
  }

  const format = formatOf(draft);
  if (!format) return undefined;
  const isTaken = draft.source.scopeManager?.scopes.some(
    ({ set, references }) => set.has(name) || references.some(({ identifier }) => identifier.name === name),
  );
  const local = isTaken ? draft.freshName(name) : name;
  const last = specifiers.at(-1)?.[2];
  const isImport = last ? last.type === "ImportSpecifier" : format === "import";
  const specifier = local === name ? name : `${name}${isImport ? " as" : ":"} ${local}`;
  // A `require` further down would not have run yet.
  if (last && (isImport || last.range[1] < usedAt.range[0])) draft.insert(last.range[1], `, ${specifier}`);
  else if (isImport) addStatement(draft, draft.statement(`import { ${specifier} } from ${draft.quote(from)}`));
  else addStatement(draft, draft.statement(`const { ${specifier} } = require(${draft.quote(from)})`));
  return local;
}
