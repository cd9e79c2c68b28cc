import type { TSESTree } from "@typescript-eslint/utils";
import type { LintedFile } from "../../project/file.ts";
import { memoized } from "../../syntax/lookups.ts";
import { lastName, type Node, type SourceCode } from "../../syntax/nodes.ts";
import { resolveAt } from "../../syntax/scopes.ts";
import { isSentAsText } from "../checks/realms.ts";
import type { Draft } from "../draft.ts";
import { insertAtTop, isDirective, moduleBodyOf } from "./module-top.ts";
import { insertAfter, statement } from "./statements.ts";

type RuntimeExport = "ConcurrentCache" | "ConcurrentMap" | "KeyedMutex" | "shareLoad" | "withLock";

/** One name that the file takes from the runtime. */
interface Specifier {
  readonly node: Node;
  /** Nothing if only its type is imported. */
  readonly exported: string | undefined;
  readonly local: Node;
}

function requiredModule({ init }: TSESTree.VariableDeclarator): unknown {
  const isRequire =
    init?.type === "CallExpression" && init.callee.type === "Identifier" && init.callee.name === "require";
  return isRequire && init.arguments[0]?.type === "Literal" ? init.arguments[0].value : undefined;
}

/** Whether a statement does nothing but load modules, so that it cannot need the runtime yet. */
export function onlyLoads(node: Node): boolean {
  if (node.type === "ImportDeclaration" || node.type === "TSImportEqualsDeclaration") return true;
  return node.type === "VariableDeclaration" && node.declarations.every((each) => requiredModule(each) !== undefined);
}

function specifiersOf(node: Node, from: string): Specifier[] {
  if (node.type === "ImportDeclaration" && node.source.value === from && node.importKind !== "type") {
    return node.specifiers
      .filter((each) => each.type === "ImportSpecifier")
      .map((each) => ({
        node: each,
        exported: each.importKind === "type" ? undefined : lastName(each.imported),
        local: each.local,
      }));
  }
  const declarators = node.type === "VariableDeclaration" ? node.declarations : [];
  return declarators
    .flatMap((each) => (requiredModule(each) === from && each.id.type === "ObjectPattern" ? each.id.properties : []))
    .filter((each) => each.type === "Property")
    .map((each) => ({ node: each, exported: lastName(each.key), local: each.value }));
}

const specifiersIn = memoized((body: readonly Node[], from: string) =>
  body.flatMap((node) => specifiersOf(node, from)),
);

function runtimeSpecifiers({ source, file }: Draft, at: Node): Specifier[] {
  return specifiersIn(moduleBodyOf(source, at), file.settings.runtimeModule);
}

function isNameOf({ source }: Draft, { local }: Specifier, at: Node): boolean {
  return local.type === "Identifier" && resolveAt(source, at, local.name)?.identifiers.includes(local) === true;
}

/** Whether a name stands for an export of the runtime, and not for something else that is called the same. */
export function isFromRuntime(draft: Draft, name: Node, exported: RuntimeExport): boolean {
  return runtimeSpecifiers(draft, name).some(
    (each) => each.exported === exported && lastName(each.local) === lastName(name) && isNameOf(draft, each, name),
  );
}

/** Where a file names what only CommonJS, or another loader, provides. */
const loaderNamesIn = memoized(({ source, variables }: LintedFile): readonly Node[] =>
  (source.scopeManager?.scopes ?? [])
    .flatMap(({ references }) => references.map(({ identifier }) => identifier))
    .filter((name) => /^(require|module|exports|define)$/.test(name.name) && !variables.bindingOf(name)),
);

/** Whether the file would fail without CommonJS. One that first asks whether there is a `module` also runs in a browser. */
function needsCommonJs({ file, source, dialect }: Draft): boolean {
  const names = loaderNamesIn(file);
  const isConditional = ({ type }: Node): boolean => /^(If|Try|Logical|Conditional)|Function/.test(type);
  const asks = ({ parent }: Node): boolean => parent?.type === "UnaryExpression" && parent.operator === "typeof";
  if (names.some(asks)) return false;
  if (names.length === 0) return dialect.isSurelyModule && dialect.sourceType === "commonjs";
  return names.some((name) => lastName(name) !== "define" && !source.getAncestors(name).some(isConditional));
}

/** Nothing for a classic script, which can do neither. ESLint takes every file for a module unless it is told otherwise. */
function formatOf(draft: Draft, body: readonly Node[]): "import" | "require" | undefined {
  const { isTypeScript, isSurelyModule } = draft.dialect;
  if (body.some(({ type }) => /^(Import|Export|TSImportEquals|TSExportAssignment)/.test(type))) return "import";
  // In TypeScript a `require` has no types, and an `import` is compiled to whatever the project uses.
  if (needsCommonJs(draft)) return isTypeScript ? "import" : "require";
  return isSurelyModule && loaderNamesIn(draft.file).length === 0 ? "import" : undefined;
}

function addStatement(draft: Draft, moduleBody: readonly Node[], code: string): void {
  const body = moduleBody.filter((node) => !isDirective(node));
  const lastImport = body[body.findIndex((node) => !onlyLoads(node)) - 1];
  if (lastImport) return insertAfter(draft, lastImport, statement(draft, code));

  insertAtTop(draft, body[0] ?? draft.source.ast, code);
}

const isInUse = memoized((source: SourceCode, name: string) =>
  (source.scopeManager?.scopes ?? []).some(
    ({ set, references }) => set.has(name) || references.some(({ identifier }) => identifier.name === name),
  ),
);

/** The local name of an export of the runtime, imported if need be. Nothing if the file cannot import. */
export function importFromRuntime(draft: Draft, name: RuntimeExport, uses: readonly Node[]): string | undefined {
  const [use = draft.source.ast] = uses;
  if (uses.some((each) => isSentAsText(draft.file, each))) return undefined;
  // A `require` further down would not have run yet.
  const specifiers = runtimeSpecifiers(draft, use).filter(
    ({ node }) => node.type === "ImportSpecifier" || uses.every(({ range }) => node.range[1] < range[0]),
  );
  const existing = specifiers.find((each) => each.exported === name && uses.every((at) => isNameOf(draft, each, at)));
  if (existing) return lastName(existing.local);

  const body = moduleBodyOf(draft.source, use);
  const last = specifiers.at(-1)?.node;
  const format = last ? (last.type === "ImportSpecifier" ? "import" : "require") : formatOf(draft, body);
  if (!format || body.length === 0) return undefined;
  const local = isInUse(draft.source, name) ? draft.freshName(name) : name;
  const specifier = local === name ? name : `${name}${format === "import" ? " as" : ":"} ${local}`;
  const from = draft.quote(draft.file.settings.runtimeModule);
  const isOnOwnLine = last && draft.source.getTokenBefore(last)?.loc.end.line !== last.loc.start.line;
  if (last) draft.insert(last.range[1], isOnOwnLine ? draft.lines(last, [",", specifier]) : `, ${specifier}`);
  else if (format === "import") addStatement(draft, body, `import ${draft.braces(specifier)} from ${from}`);
  else addStatement(draft, body, `const ${draft.braces(specifier)} = require(${from})`);
  return local;
}
