// The small questions that the search for a function's uses asks on its way.
import type { TSESTree } from "@typescript-eslint/utils";
import { loadedBy } from "../lower/links.ts";
import type { Module } from "../lower/module.ts";
import { groupBy, memoized } from "../syntax/lookups.ts";
import { consumerOf, type FunctionNode, lastName, type Node, rootOf, unwrap } from "../syntax/nodes.ts";
import { topLevelOf } from "../syntax/sources.ts";
import { descendants } from "../syntax/traverse.ts";
import type { File } from "./file.ts";
import { hasWordIn } from "./files/importers.ts";
import { importOf } from "./imports.ts";
import { apiOf } from "./makers.ts";
import { extendsOwner, findMember, type Owner } from "./owners.ts";

/** How to get from a value to the function that is looked for: the names of members, and these three. */
export type Route = readonly string[];
export const CALLED = "()";
export const CONSTRUCTED = "new ()";
export const LISTED = "[]";
export const UNNAMED = new Set([CALLED, CONSTRUCTED, LISTED]);

const PASSES_ON = /\bexport (\*|\{)|\bexports\b.*\brequire\(/;

export type Holder = TSESTree.ClassDeclaration | TSESTree.ClassExpression | TSESTree.ObjectExpression;

/** The `this` and `super` within a class or a literal, by the member that is taken from them, if one is. */
export const selvesIn = memoized((holder: Node) =>
  groupBy(
    descendants(holder).filter(({ type }) => type === "ThisExpression" || type === "Super"),
    (self) => {
      const user = consumerOf(self);
      return user?.type === "MemberExpression" ? lastName(user) : undefined;
    },
  ),
);

export const exportNames = memoized(({ exports }: Module) =>
  groupBy(exports.named.keys(), (name) => exports.named.get(name)),
);

export const importsIn = memoized(({ source, outline }: File): readonly Node[] =>
  [...topLevelOf(source), ...outline.survey.loads]
    .map((node) => (node.type === "TSImportEqualsDeclaration" ? node.moduleReference : node))
    .filter((node) => loadedBy(node) !== undefined),
);

export function isAssigned(node: Node): boolean {
  const user = consumerOf(node);
  return user?.type === "AssignmentExpression" && unwrap(user.left) === node;
}

/** Whether the text of an importer may follow a route that starts at the module. */
export function mayUse(text: string, route: Route, isWhole: boolean): boolean {
  const [name = ""] = route;
  const [field = CALLED, method = CALLED] = isWhole ? route : route.slice(1);
  const mayImport =
    isWhole || name === "default" || hasWordIn(text, name) || /\* (as|from)|(require|import)\(/.test(text);
  // What lies two members deep is not reached without naming the first, and most importers of a service do not.
  return mayImport && (UNNAMED.has(field) || UNNAMED.has(method) || hasWordIn(text, field) || PASSES_ON.test(text));
}

/** Whether a member that has the name of a method may be that method. */
export function mayBeMethod(file: File, { object }: TSESTree.MemberExpression, method: FunctionNode): boolean {
  const [owner, home] = [file.places.ownerOfValue(object), file.owners.ofThisAt(method)];
  if (owner && home) return extendsOwner(owner, home) || extendsOwner(home, owner);
  return !importOf(file, rootOf(object)) && !apiOf(file, object);
}

export function isPrivateField(owner: Owner, name: string): boolean {
  const declaration = findMember(owner, name)?.declaration;
  return (
    name.startsWith("#") ||
    (declaration !== undefined && "accessibility" in declaration && declaration.accessibility === "private")
  );
}

/** Whether a file may take a member otherwise than by `object.name`: in a pattern, or by a string. */
export function mayTakeUnseen({ outline, source }: File, name: string): boolean {
  return (
    outline.survey.destructured.has(name) || ["'", '"', "`"].some((quote) => source.text.includes(quote + name + quote))
  );
}
