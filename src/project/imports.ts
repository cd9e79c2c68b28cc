import { type Import, importedBy, interopArgumentOf, loadedBy, WHOLE } from "../lower/links.ts";
import { MODULES } from "../models/libraries.ts";
import { RUNTIME_MODULE } from "../models/settings.ts";
import { cached } from "../syntax/lookups.ts";
import { keyName, lastName, type Node, unwrap } from "../syntax/nodes.ts";
import { escaped } from "../syntax/words.ts";
import type { File } from "./file.ts";
import { hasWordIn } from "./files/importers.ts";
import { isFollowed } from "./following.ts";

/** Where an imported value comes from: a variable or an expression of the project, a whole file of it, or a package. */
export type Origin = Node | File | Import;

/** Bounds a chain of aliases and re-exports, which may run in a circle. */
const MAX_HOPS = 16;

/** Nothing for an expression that leads to no import. `enters` says whether an import may be followed to its file. */
function originOf(file: File, expression: Node, hops = MAX_HOPS, enters = false): Origin | undefined {
  const node = unwrap(expression);
  const binding = file.variables.bindingOf(node);
  if (hops <= 0) return undefined;
  if (!binding || enters) return findOrigin(file, node, hops, enters || file.project.followsAll);
  return cached(file.project.origins, binding, () =>
    findOrigin(file, node, hops, binding.imported && isFollowed(file.at(node), binding)),
  );
}

function findOrigin(file: File, node: Node, hops: number, enters: boolean): Origin | undefined {
  const follow = (from: Import): Origin => (enters ? enter(file.at(node), from, hops) : from);
  const memberOf = (holder: Node | null, name: string | undefined): Origin | undefined => {
    const origin = holder && name !== undefined ? originOf(file, holder, hops - 1, enters) : undefined;
    return origin && name !== undefined ? memberOfOrigin(origin, name, hops - 1) : undefined;
  };
  switch (node.type) {
    case "Identifier":
      break;
    case "MemberExpression":
      return memberOf(node.object, lastName(node));
    case "TSQualifiedName":
      return memberOf(node.left, node.right.name);
    case "AwaitExpression":
      return unwrap(node.argument).type === "ImportExpression"
        ? originOf(file, node.argument, hops - 1, enters)
        : undefined;
    default: {
      const module = loadedBy(node);
      const wrapped = interopArgumentOf(node);
      if (wrapped) return originOf(file, wrapped, hops - 1, enters);
      return module === undefined ? undefined : follow({ module, name: WHOLE });
    }
  }
  const binding = file.variables.bindingOf(node);
  const holder = binding && !binding.reassigned ? binding.variable.identifiers[0]?.parent : undefined;
  const imported = importedBy(holder);
  if (imported) return follow(imported);
  switch (holder?.type) {
    case "TSImportEqualsDeclaration":
      return originOf(file, holder.moduleReference, hops - 1, enters);
    case "VariableDeclarator":
      return holder.init ? originOf(file, holder.init, hops - 1, enters) : undefined;
    case "Property": {
      const declarator = holder.parent.parent;
      return declarator.type === "VariableDeclarator"
        ? memberOf(declarator.init, keyName(holder.key, holder.computed))
        : undefined;
    }
    default:
      return undefined;
  }
}

/** The team's own path to the runtime is known for what it is, and is not entered. */
function enter(importer: File, from: Import, hops: number): Origin {
  const target =
    hops > 0 && !isRuntimeImport(importer, from) ? importer.project.load(importer, from.module) : undefined;
  return (target && exportOf(target, from.name, hops - 1)) ?? from;
}

function memberOfOrigin(origin: Origin, name: string, hops: number): Origin | undefined {
  if ("project" in origin) return exportOf(origin, name, hops);
  if ("type" in origin) return name === "default" ? origin : undefined;
  // `fs.promises` is a module of its own.
  const inner = `${origin.module}/${origin.name}`;
  if (MODULES.has(inner)) return { module: inner, name };
  return origin.name === WHOLE || origin.name === "default" ? { module: origin.module, name } : undefined;
}

function exportOf(file: File, name: string, hops: number, seen = new Set<File>()): Origin | undefined {
  const { named, passedOn } = file.module.exports;
  const meaningOf = (exported: Node | Import): Origin =>
    "type" in exported ? (originOf(file, exported, hops, true) ?? exported) : enter(file, exported, hops);
  const own = named.get(name);
  const whole = named.get(WHOLE);
  if (own) return meaningOf(own);
  if (name === WHOLE || name === "default") return whole ? meaningOf(whole) : file;
  if (whole) return memberOfOrigin(meaningOf(whole), name, hops - 1);
  seen.add(file);
  const { neighbours } = file.project;
  for (const specifier of passedOn) {
    const path = neighbours.resolve(file.module, specifier);
    // A barrel passes on many files, of which few can have the name.
    const module =
      path !== undefined && mayExport(neighbours.textAt(path), name) ? neighbours.moduleAt(path) : undefined;
    const next = module && file.project.fileOf(module);
    const found = next && !seen.has(next) ? exportOf(next, name, hops, seen) : undefined;
    if (found) return found;
  }
  return undefined;
}

function mayExport(text: string, name: string): boolean {
  const word = escaped(name);
  return hasWordIn(text, name)
    ? new RegExp(`export (\\*|(\\w+ )*\\*?${word}\\b|(const )?[{[][^}]*\\b${word}\\b)|exports\\b`).test(text)
    : /^export \*|\.\.\.require/m.test(text);
}

/** The variable or expression, in another file of the project, that an expression names. */
export function definitionOf(file: File, expression: Node): Node | undefined {
  const origin = originOf(file, expression);
  return origin && "type" in origin ? origin : undefined;
}

/** The export of a package that an expression names. `name` is `default` also for the module itself. */
export function importOf(file: File, expression: Node): Import | undefined {
  const origin = originOf(file, expression);
  if (!origin || "type" in origin || "project" in origin) return undefined;
  return origin.name === WHOLE ? { module: origin.module, name: "default" } : origin;
}

/** Whether an import is from this package's runtime, under its own path or the one in the settings. */
export function isRuntimeImport({ settings }: File, { module }: Import): boolean {
  return module === settings.runtimeModule || module === RUNTIME_MODULE;
}

/** What a variable starts as, also if it is imported. */
export function initialValueOf(file: File, name: Node): Node | undefined {
  const definition = definitionOf(file, name) ?? unwrap(name);
  return definition.type === "Identifier" ? file.variables.bindingOf(definition)?.initial : definition;
}
