import type { LintedFile } from "../../project/file.ts";
import type { Place } from "../../project/place.ts";
import { memoized } from "../../syntax/lookups.ts";
import type { Node } from "../../syntax/nodes.ts";
import { consumerOf } from "../../syntax/nodes.ts";
import { assignmentsTo, classNamesOf, isGlobal, isMixedInto, isWritten, mayBeProxied } from "../checks/declarations.ts";
import { hasNamesake, lendsItsType, mayBeNamedElsewhere } from "../checks/exposure.ts";
import { namesOfPlace } from "../checks/watchers.ts";
import type { Draft } from "../draft.ts";
import { importFromRuntime, isFromRuntime } from "./runtime-import.ts";

/** Whether a place holds one of the runtime's two maps, which have the same atomic operations. */
export function isConcurrentMap(draft: Draft, place: Place): boolean {
  const names = classNamesOf(draft.file, place);
  return (
    names.length > 0 &&
    names.every((name) => isFromRuntime(draft, name, "ConcurrentMap") || isFromRuntime(draft, name, "ConcurrentCache"))
  );
}

/** Whether the declaration is in the file, and shows all that can end up in the place. */
function isFullyDeclared(file: LintedFile, place: Place): boolean {
  const { node, values } = file.places.declarationOf(place);
  const isOwnField = place.parent !== undefined && !place.parent.parent && place.root.kind === "object";
  if (values.length === 0 || !(isOwnField || (!place.parent && node))) return false;
  // A caller could pass a plain Map, and the declared type of an object would hide the new methods.
  if (node?.type === "TSParameterProperty" || isMixedInto(file, place)) return false;
  const holder = node?.type === "Property" ? node.parent.parent : undefined;
  if (holder && (holder.type !== "VariableDeclarator" || holder.id.typeAnnotation)) return false;
  return assignmentsTo(file, place).every(
    (each) => each.type === "AssignmentExpression" && values.includes(each.right),
  );
}

/** A JSDoc type above the declaration or an assignment would still say `Map`, and hide the new methods. */
function isTypedInComment({ source }: LintedFile, name: Node): boolean {
  return source
    .getAncestors(name)
    .flatMap((node) => (node.type === "Program" ? [] : source.getCommentsBefore(node)))
    .some(({ value }) => /@type\s*\{/.test(value));
}

/** Whether an expression has the type of the map's declaration, as a cast, a parameter or a typed alias has not. */
export function namesDirectly(file: LintedFile, subject: Node, place: Place): boolean {
  const { parent } = subject;
  if (parent && /^TS/.test(parent.type)) return false;
  if (parent?.type === "MemberExpression" && parent.optional) return false;
  if (file.places.ofExpression(subject)?.family !== place.family || file.source.getText(subject).includes("?.")) {
    return false;
  }
  const name = file.variables.bindingOf(subject)?.variable.identifiers[0];
  const isAlias = name !== undefined && name.parent !== file.places.declarationOf(place).node;
  return !isAlias || (!name.typeAnnotation && !isCast(name.parent));
}

function isCast(declarator: Node): boolean {
  return declarator.type === "VariableDeclarator" && /^TS/.test(declarator.init?.type ?? "");
}

/** Whether the map goes where its type is inferred, or is cloned with the object that holds it. */
const isLetOut = memoized((file: LintedFile, place: Place): boolean => {
  const keepsType = (use: Node): boolean => {
    const user = consumerOf(use);
    if (user?.type === "VariableDeclarator") return user.id === use || user.parent.kind === "const";
    return isWritten(use) || !/^(Return|Property|Array|Arrow|Assignment|Conditional)/.test(user?.type ?? "");
  };
  return (
    !namesOfPlace(file, place).every(keepsType) ||
    /\b(structuredClone|cloneDeep|Object\.create)\(/.test(file.source.text)
  );
});

/** Makes the map that `subject` names a ConcurrentMap, and tells whether its methods can then be called on `subject`. */
export function makeConcurrent(draft: Draft, place: Place, subject: Node): boolean {
  const { file } = draft;
  if (!namesDirectly(file, subject, place)) return false;
  if (isConcurrentMap(draft, place)) return true;
  const names = classNamesOf(file, place);
  // Private fields make the methods of a ConcurrentMap throw on a proxy.
  if (!isFullyDeclared(file, place) || mayBeProxied(file, place)) return false;
  if (names.some((name) => isTypedInComment(file, name))) return false;
  if (mayBeNamedElsewhere(file, place) || lendsItsType(file, place) || hasNamesake(file, place)) return false;
  if (isLetOut(file, place)) return false;
  const local = names.every((name) => isGlobal(file, name, "Map")) && importFromRuntime(draft, "ConcurrentMap", names);
  if (!local) return false;
  for (const name of names) draft.replace(name.range, local);
  return true;
}
