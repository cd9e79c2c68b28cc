// Whether anything but the code that an edit sees can depend on how a variable or field is declared.
import type { Write } from "../../lower/stored-names.ts";
import type { LintedFile } from "../../project/file.ts";
import { File } from "../../project/file.ts";
import { hasWordIn } from "../../project/files/importers.ts";
import { storedNameOf } from "../../project/named-writes.ts";
import { otherWritersOf } from "../../project/other-writers.ts";
import { isClass } from "../../project/owners.ts";
import type { Place } from "../../project/place.ts";
import { memoized } from "../../syntax/lookups.ts";
import { consumerOf, keyName, lastName, type Node } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { areUsersInView, usersWhere } from "./project-view.ts";

function isOnlyLookedInto(use: Node): boolean {
  return consumerOf(use)?.type === "MemberExpression";
}

/** Whether the language, or the compiler, keeps other files from naming a place. */
export function isHidden(file: LintedFile, place: Place): boolean {
  const { node } = file.places.declarationOf(place);
  const { root, field } = place;
  if (field?.startsWith("#") || (node && "accessibility" in node && node.accessibility === "private")) return true;
  const binding = root.kind === "variable" || root.kind === "object" ? root.binding : undefined;
  if (!binding) return false;
  const { identifiers, references } = binding.variable;
  const isExported = [...file.module.exports.named.values()].some(
    (each) => "type" in each && (identifiers as Node[]).concat(binding.initial ?? []).includes(each),
  );
  const isLetOut = (use: Node): boolean =>
    place.parent ? !isOnlyLookedInto(use) : /^(Export|Property$|AssignmentExpression$)/.test(use.parent?.type ?? "");
  return !isExported && !references.some((use) => use.isRead() && isLetOut(use.identifier));
}

/** Whether another file names a place, or could without our seeing it. */
export function mayBeNamedElsewhere(file: LintedFile, place: Place): boolean {
  const name = storedNameOf(place);
  return (
    !isHidden(file, place) && (!areUsersInView(file) || usersWhere(file, (text) => hasWordIn(text, name)).length > 0)
  );
}

/** Whether the text of another file changes a place. Its traces may not show that, as they follow few imports. */
export function isChangedElsewhere(file: LintedFile, place: Place): boolean {
  const name = storedNameOf(place);
  const { root } = place;
  const mayBeOurs = (other: File, { target }: Write): boolean => {
    const field = descendants(target).find((node) => node.type === "MemberExpression" && lastName(node) === name);
    const { root: its, parent } = (field && other.places.ofExpression(field)) ?? {};
    const holder = its?.kind === "object" && !parent?.parent && !its.owner.isInstance ? its.owner.node : undefined;
    // A static field of the same name in a class that stands alone is another one.
    return !isClass(holder) || holder.superClass !== null || (root.kind === "object" && root.owner.node === holder);
  };
  return otherWritersOf(file, place.collection.family).some((other) =>
    other.outline.writesByName.get(name)?.some((write) => mayBeOurs(other, write)),
  );
}

/** Whether a type is made from that of a place: `typeof state`, `Registry["cache"]`, or `typeof this.cache`. */
export const lendsItsType = memoized(({ source }: LintedFile, place: Place): boolean => {
  const { root } = place;
  const holder = root.kind === "variable" || root.kind === "object" ? root.binding?.variable.name : undefined;
  const name = storedNameOf(place);
  return source.ast.tokens.some(({ value }, index, tokens) => {
    if (value.slice(1, -1) === name) return /^["']/.test(value);
    const path = value === "typeof" ? tokens.slice(index + 1, index + 4).map((each) => each.value) : [];
    return path.includes(name) || (holder !== undefined && path[0] === holder);
  });
});

/** Whether a subclass, an interface or a literal of this file has a member of the same name as a field. */
export const hasNamesake = memoized(({ source, places }: LintedFile, place: Place): boolean => {
  const { node: own } = places.declarationOf(place);
  return source.ast.tokens.some(({ value, range }) => {
    const member = value === place.field ? source.getNodeByRangeIndex(range[0])?.parent : undefined;
    if (!member || member === own) return false;
    if (member.type === "TSParameterProperty" || member.parent?.type === "TSParameterProperty") return true;
    return "key" in member && member.parent.type !== "ObjectPattern" && keyName(member.key, false) === place.field;
  });
});
