// What a file imports and exports, in ESM and in CommonJS.
import type { TSESTree } from "@typescript-eslint/utils";
import { argumentOf, keyName, lastName, type Node, rootOf, targetsIn, unwrap } from "../syntax/nodes.ts";
import { type Source, textOf, topLevelOf } from "../syntax/sources.ts";

/** Stands for a module as a whole, where the name of an export is expected. */
export const WHOLE = "*";

export interface Import {
  /** The path, as it is written. */
  readonly module: string;
  readonly name: string;
}

export interface Exports {
  /** The variable or expression under each name, or what is passed on from another module. `WHOLE` is `module.exports`. */
  readonly named: ReadonlyMap<string, Node | Import>;
  /** The paths in `export * from`. */
  readonly passedOn: readonly string[];
}

function pathIn(node: Node | null | undefined): string | undefined {
  return node?.type === "Literal" && typeof node.value === "string" ? node.value.replace(/^node:/, "") : undefined;
}

/** The path that `require(…)`, `import(…)` or a declaration loads. */
export function loadedBy(node: Node): string | undefined {
  switch (node.type) {
    case "ImportExpression":
    case "ImportDeclaration":
    case "ExportAllDeclaration":
    case "ExportNamedDeclaration":
      return pathIn(node.source && unwrap(node.source));
    case "TSExternalModuleReference":
      return pathIn(node.expression);
    case "CallExpression":
      return lastName(node.callee) === "require" ? pathIn(argumentOf(node, 0)) : undefined;
    default:
      return undefined;
  }
}

/** What an `import` declaration gives to one of its names. */
export function importedBy(specifier: Node | undefined): Import | undefined {
  const module = specifier?.parent?.type === "ImportDeclaration" ? loadedBy(specifier.parent) : undefined;
  if (!specifier || module === undefined) return undefined;
  if (specifier.type === "ImportSpecifier") return { module, name: keyName(specifier.imported, false) ?? "" };
  return { module, name: specifier.type === "ImportDefaultSpecifier" ? "default" : WHOLE };
}

/** The module that a compiler's helper, such as `__importDefault(require(…))`, passes on. */
export function interopArgumentOf(node: Node): Node | undefined {
  const isHelper =
    node.type === "CallExpression" && /^_+(import(Default|Star)|interop|toESM)/.test(lastName(node.callee) ?? "");
  return isHelper ? argumentOf(node, 0) : undefined;
}

/** The literal in `Object.freeze({ … })`. */
export function frozenLiteralOf(node: Node): TSESTree.ObjectExpression | undefined {
  const isFrozen = node.type === "CallExpression" && /^(freeze|seal)$/.test(lastName(node.callee) ?? "");
  const literal = isFrozen ? argumentOf(node, 0) : undefined;
  return literal?.type === "ObjectExpression" ? literal : undefined;
}

function isModuleExports(node: Node): boolean {
  return node.type === "MemberExpression" && lastName(node) === "exports" && lastName(node.object) === "module";
}

/** The name that an assignment to `module.exports`, or to a member of it, exports. */
function exportAssignedTo(left: Node, aliases: ReadonlySet<string>): string | undefined {
  const target = unwrap(left);
  if (isModuleExports(target)) return WHOLE;
  if (target.type !== "MemberExpression") return undefined;
  const object = unwrap(target.object);
  return isModuleExports(object) || (object.type === "Identifier" && aliases.has(object.name))
    ? lastName(target)
    : undefined;
}

/** `module.exports = { load, save }` only lists exports. A literal whose methods use `this` is an object. */
function listsExports(node: Node): node is TSESTree.ObjectExpression {
  return node.type === "ObjectExpression" && !/\bthis\b/.test(textOf(node));
}

export function exportsOf(source: Source): Exports {
  const named = new Map<string, Node | Import>();
  const passedOn: string[] = [];

  const aliases = new Set(["exports"]);

  function assign(name: string, given: Node): void {
    const value = frozenLiteralOf(given) ?? given;
    if (name !== WHOLE || !listsExports(value)) return void named.set(name, value);
    for (const item of value.properties) {
      const key = item.type === "Property" ? keyName(item.key, item.computed) : undefined;
      const spread = item.type === "SpreadElement" ? loadedBy(unwrap(item.argument)) : undefined;
      if (item.type === "Property" && key !== undefined) named.set(key, unwrap(item.value));
      else if (spread !== undefined) passedOn.push(spread);
    }
  }

  for (const node of topLevelOf(source)) {
    const module = loadedBy(node);
    switch (node.type) {
      case "ExportAllDeclaration":
        if (module === undefined) break;
        if (node.exported) named.set(keyName(node.exported, false) ?? "", { module, name: WHOLE });
        else passedOn.push(module);
        break;
      case "ExportNamedDeclaration":
        for (const { exported, local } of node.specifiers) {
          const from = module === undefined ? local : { module, name: keyName(local, false) ?? "" };
          named.set(keyName(exported, false) ?? "", from);
        }
        for (const id of namesDeclaredBy(node.declaration)) named.set(lastName(id) ?? "", id);
        break;
      case "ExportDefaultDeclaration":
        named.set("default", namesDeclaredBy(node.declaration)[0] ?? unwrap(node.declaration));
        break;
      case "VariableDeclaration":
        // `const users = module.exports`, or `const users = (module.exports = {})`.
        for (const { id, init } of node.declarations) {
          const value = init && unwrap(init);
          const isAssigned = value?.type === "AssignmentExpression";
          if (!value || id.type !== "Identifier" || !isModuleExports(isAssigned ? value.left : value)) continue;
          aliases.add(id.name);
          if (isAssigned) assign(WHOLE, unwrap(value.right));
        }
        break;
      case "TSExportAssignment":
        assign(WHOLE, unwrap(node.expression));
        break;
      case "ExpressionStatement": {
        const names: (string | undefined)[] = [];
        let value = unwrap(node.expression);
        for (; value.type === "AssignmentExpression"; value = unwrap(value.right))
          names.push(exportAssignedTo(value.left, aliases));
        for (const name of names) if (name !== undefined) assign(name, value);
      }
    }
  }
  return { named, passedOn };
}

function namesDeclaredBy(declaration: Node | null): Node[] {
  if (declaration?.type === "VariableDeclaration") return declaration.declarations.flatMap(({ id }) => targetsIn(id));
  const isNamed = declaration?.type === "FunctionDeclaration" || declaration?.type === "ClassDeclaration";
  return isNamed && declaration.id ? [declaration.id] : [];
}

/** The path in `require("x")`, `require("x").y` or `await import("x")`. */
export function moduleBehind(expression: Node | null | undefined): string | undefined {
  const root = expression && rootOf(expression);
  if (root?.type === "AwaitExpression") return moduleBehind(root.argument);
  return root ? (loadedBy(root) ?? moduleBehind(interopArgumentOf(root))) : undefined;
}
