import { apiNamed, namesWhere } from "../../models/libraries.ts";
import type { LintedFile } from "../../project/file.ts";
import { hasWordIn } from "../../project/files/importers.ts";
import { storedNameOf } from "../../project/named-writes.ts";
import type { Place } from "../../project/place.ts";
import { memoized } from "../../syntax/lookups.ts";
import { callOf, consumerOf, isCall, keyName, lastName, type Node, unwrap, withWrappers } from "../../syntax/nodes.ts";
import { isComponentPath } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { nameOfOwner, usersWhere } from "./project-view.ts";

export function isGlobal(file: LintedFile, node: Node, name: string): boolean {
  return node.type === "Identifier" && node.name === name && !file.variables.bindingOf(node);
}

/** What to name new variables for a place after. The `value` of a ref says nothing. */
export function stemOf(place: Place): string {
  const isBox = /^(value|current)$/.test(place.field ?? "") && place.parent?.root.kind === "variable";
  return storedNameOf((isBox && place.parent) || place).replace(/^[#_]+/, "");
}

/** What a place is declared as and made with: `Map` twice in `cache: Map<K, V> = new Map()`. */
export const classNamesOf = memoized((file: LintedFile, place: Place): readonly Node[] => {
  const { type, values } = file.places.declarationOf(place);
  const names = values.map((value) => (value.type === "NewExpression" ? value.callee : value));
  return type ? [...names, type.type === "TSTypeReference" ? type.typeName : type] : names;
});

/** Whether a place holds the language's own collection, rather than a weak one, a subclass or a library's. */
export function isBuiltIn(file: LintedFile, place: Place, name: "Map" | "Set"): boolean {
  const names = classNamesOf(file, place);
  const isOwn = (node: Node): boolean => isGlobal(file, node, name) || isGlobal(file, node, `Readonly${name}`);
  return names.length > 0 && names.every(isOwn);
}

function isTarget(node: Node): boolean {
  const { parent } = node;
  if (parent && "left" in parent) return parent.left === node && !/^(Binary|Logical)/.test(parent.type);
  if (parent?.type === "Property") return parent.value === node && parent.parent.type === "ObjectPattern";
  if (parent?.type === "UnaryExpression") return parent.operator === "delete";
  return /^(ArrayPattern|RestElement|UpdateExpression)$/.test(parent?.type ?? "");
}

/** Whether an expression is assigned to, updated or deleted. */
export function isWritten(node: Node): boolean {
  return isTarget(withWrappers(node));
}

/** All code that replaces a variable or field, set-up and test hooks included. A field is matched by name alone. */
export function assignmentsTo(file: LintedFile, { field, root }: Place): Node[] {
  const uses =
    field === undefined
      ? (root.kind === "variable" ? root.binding.variable.references : []).map(({ identifier }) => identifier)
      : (file.outline.members.get(field) ?? []);
  return uses.filter(isWritten).flatMap((use) => consumerOf(use) ?? []);
}

/** Whether `Object.assign` can replace a field, as in `Object.assign(this, options)`. */
export function isMixedInto(file: LintedFile, { parent }: Place): boolean {
  return (file.outline.members.get("assign") ?? []).some((callee) => {
    const target = callOf(callee)?.arguments[0];
    return parent !== undefined && target !== undefined && file.places.ofExpression(target) === parent;
  });
}

/** Whether other files cannot name a variable or field, or are told not to. */
export function isPrivate(file: LintedFile, place: Place): boolean {
  const { node } = file.places.declarationOf(place);
  if (place.field !== undefined) return isPrivateMember(place.field, node);
  if (place.root.kind !== "variable") return false;
  const isExport = (user: Node | undefined): boolean =>
    /^(Export|Property$|AssignmentExpression$)/.test(user?.type ?? "");
  const { references } = place.root.binding.variable;
  return !isExport(node?.parent?.parent) && !references.some((use) => use.isRead() && isExport(use.identifier.parent));
}

export function isPrivateMember(name: string | undefined, node: Node | undefined): boolean {
  return (
    /^[#_]/.test(name ?? "") || (node !== undefined && "accessibility" in node && node.accessibility === "private")
  );
}

/** The nodes in what the file hands to a function that makes proxies. */
const proxiedNodes = memoized(({ source }: LintedFile): readonly Node[] => {
  const calls = source.ast.tokens
    .filter(({ value }) => apiNamed(value).makesProxy)
    .map(({ range }) => source.getNodeByRangeIndex(range[0])?.parent)
    .map((user) => (user?.type === "MemberExpression" ? user.parent : user))
    .filter(isCall);
  return calls.flatMap(({ arguments: [target] }) => (target ? descendants(target) : []));
});

const MAKES_PROXY = new RegExp(`\\b(${[...namesWhere(({ makesProxy }) => makesProxy)].join("|")})[(<]`);

/** Whether a file that uses an object, or its class, also makes proxies. A component does so with all of its data. */
function mayBeProxiedElsewhere(file: LintedFile, { root }: Place): boolean {
  const name = root.kind === "object" ? nameOfOwner(root.owner) : undefined;
  const mayProxy = (text: string, path: string): boolean =>
    name !== undefined && hasWordIn(text, name) && (isComponentPath(path) || MAKES_PROXY.test(text));
  return name !== undefined && usersWhere(file, mayProxy).length > 0;
}

/** `count.value` for `const count = ref(0)`, a variable that `$state` has made, or a field that a framework adds to `this`. */
function isReactive(file: LintedFile, place: Place): boolean {
  const { root, parent, field } = place;
  const makesProxy = (value: Node): boolean => isCall(value) && apiNamed(lastName(value.callee)).makesProxy === true;
  if (file.places.declarationOf(place).values.map(unwrap).some(makesProxy)) return true;
  if (!parent) return false;
  const owner = !parent.parent && root.kind === "object" && !root.binding ? root.owner.node : undefined;
  const isField = (member: Node): boolean =>
    member.type === "Property" && keyName(member.key, member.computed) === field;
  return (owner?.type === "ObjectExpression" && !owner.properties.some(isField)) || isReactive(file, parent);
}

/** Whether the project shows that a place may be reached through a proxy, or that a decorator manages it. */
export function mayBeProxied(file: LintedFile, place: Place): boolean {
  const { node } = file.places.declarationOf(place);
  if (node && "decorators" in node && node.decorators?.length > 0) return true;
  const owner = place.root.kind === "object" ? place.root.owner.node : undefined;
  if (isReactive(file, place) || mayBeProxiedElsewhere(file, place)) return true;
  return proxiedNodes(file).some((each) => {
    if (each === owner || file.places.ofExpression(each)?.covers(place)) return true;
    const made = file.variables.bindingOf(each)?.initial;
    const classes = [made, isCall(made) ? file.variables.bindingOf(made.callee)?.initial : undefined];
    return owner !== undefined && classes.includes(owner);
  });
}
