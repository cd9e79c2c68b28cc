import type { Place } from "../state/place.ts";
import { elementType } from "../state/places.ts";
import { lastName, unwrap, type Node } from "../syntax/nodes.ts";
import type { Draft } from "./draft.ts";

function isConcurrent(name: Node): boolean {
  return lastName(name) === "ConcurrentMap";
}

export function isConcurrentMap({ file }: Draft, place: Place): boolean {
  const { type, values } = file.places.declarationOf(place);
  if (type) return type.type === "TSTypeReference" && isConcurrent(type.typeName);
  return values.length > 0 && values.every((value) => value.type === "NewExpression" && isConcurrent(value.callee));
}

/** Every `Map` in a declaration and its assignments, provided that nothing else can end up in the place. */
function namesToChange({ file }: Draft, place: Place): Node[] | undefined {
  const { node, type, values } = file.places.declarationOf(place);
  const isOwnField = place.parent !== undefined && !place.parent.parent && place.root.kind === "object";
  if (values.length === 0 || !(isOwnField || (!place.parent && node))) return undefined;
  // A caller could pass a plain Map, and the declared type of an object would hide the new methods.
  if (node?.type === "TSParameterProperty") return undefined;
  const holder = node?.type === "Property" ? node.parent.parent : undefined;
  if (holder && (holder.type !== "VariableDeclarator" || holder.id.typeAnnotation)) return undefined;

  const names = values.map((value) => (value.type === "NewExpression" ? value.callee : value));
  if (type) names.push(type.type === "TSTypeReference" ? type.typeName : type);
  const isBuiltIn = (name: Node): boolean =>
    name.type === "Identifier" && name.name === "Map" && !file.variables.bindingOf(name);
  const assignments =
    place.field === undefined
      ? []
      : file.outline.memberAssignments.filter(({ left }) => lastName(left) === place.field);
  return names.every(isBuiltIn) && assignments.every(({ right }) => values.includes(right)) ? names : undefined;
}

/** Makes the map at a place a ConcurrentMap, and tells whether that could be done. */
export function makeConcurrent(draft: Draft, place: Place): boolean {
  if (isConcurrentMap(draft, place)) return true;
  const names = namesToChange(draft, place);
  const first = names?.reduce((a, b) => (a.range[0] < b.range[0] ? a : b));
  const local = first && draft.runtime("ConcurrentMap", first);
  if (!names || !local) return false;
  for (const name of names) draft.replace(name.range, local);
  return true;
}

export function valueTypeOf({ file }: Draft, place: Place): Node | undefined {
  return elementType(file.places.declarationOf(place));
}

/** What a declared type rules out: `object` means truthy, `defined` neither null nor undefined. */
export function natureOfType(draft: Draft, type: Node | undefined, depth = 0): "object" | "defined" | undefined {
  if (!type || depth > 8) return undefined;
  if (/^TS(TypeLiteral|ArrayType|TupleType|FunctionType|ObjectKeyword)$/.test(type.type)) return "object";
  if (/^TS(String|Number|Boolean|BigInt)Keyword$/.test(type.type)) return "defined";
  if (type.type === "TSUnionType") {
    const natures = type.types.map((member) => natureOfType(draft, member, depth + 1));
    return natures.includes(undefined) ? undefined : natures.includes("defined") ? "defined" : "object";
  }
  if (type.type !== "TSTypeReference") return undefined;
  const declaration = draft.file.variables.bindingOf(type.typeName)?.variable.defs[0]?.node;
  if (!declaration)
    return /^(Array|Map|Set|Record|Date|Buffer|\w+\d+Array)$/.test(lastName(type.typeName) ?? "")
      ? "object"
      : undefined;
  if (declaration.type === "TSTypeAliasDeclaration") return natureOfType(draft, declaration.typeAnnotation, depth + 1);
  return declaration.type === "TSInterfaceDeclaration" || declaration.type === "ClassDeclaration"
    ? "object"
    : undefined;
}

export function natureOfValue(node: Node): "object" | "defined" | undefined {
  const { type } = unwrap(node);
  if (type === "ObjectExpression" || type === "ArrayExpression" || type === "NewExpression") return "object";
  return type === "BinaryExpression" || type === "TemplateLiteral" ? "defined" : undefined;
}
