import type { LintedFile } from "../../project/file.ts";
import type { Place } from "../../project/place.ts";
import { elementType } from "../../project/places.ts";
import { lastName, type Node, unwrap } from "../../syntax/nodes.ts";

/** What a value cannot be: an `object` is truthy, and a `defined` one neither null nor undefined. Neither is a promise. */
export type Nature = "object" | "defined";

const MAX_ALIASES = 8;

export function valueTypeOf(file: LintedFile, map: Place): Node | undefined {
  return elementType(file.places.declarationOf(map));
}

export function commonNature(natures: readonly (Nature | undefined)[]): Nature | undefined {
  if (natures.includes(undefined)) return undefined;
  return natures.includes("defined") ? "defined" : "object";
}

export function natureOfType(file: LintedFile, type: Node | undefined, depth = 0): Nature | undefined {
  if (!type || depth > MAX_ALIASES) return undefined;
  if (/^TS(TypeLiteral|ArrayType|TupleType|FunctionType)$/.test(type.type)) return "object";
  if (/^TS(String|Number|Boolean|BigInt)Keyword$/.test(type.type)) return "defined";
  if (type.type === "TSUnionType") return commonNature(type.types.map((each) => natureOfType(file, each, depth + 1)));
  if (type.type !== "TSTypeReference") return undefined;

  const declaration = file.variables.bindingOf(type.typeName)?.variable.defs[0]?.node;
  if (declaration?.type === "TSTypeAliasDeclaration") return natureOfType(file, declaration.typeAnnotation, depth + 1);
  const isObject = declaration
    ? declaration.type === "TSInterfaceDeclaration" || declaration.type === "ClassDeclaration"
    : /^(Array|Map|Set|Record|Date|Buffer|\w+\d+Array)$/.test(lastName(type.typeName) ?? "");
  return isObject ? "object" : undefined;
}

/** Whether a type, or an alias in it, allows a promise. An imported name is taken to mean what it says. */
export function mayBePromiseType(file: LintedFile, type: Node, depth = 0): boolean {
  if (type.type === "TSUnionType") return type.types.some((each) => mayBePromiseType(file, each, depth));
  if (natureOfType(file, type) || /^TS(Null|Undefined)Keyword$/.test(type.type)) return false;
  if (type.type !== "TSTypeReference" || type.typeArguments || depth > MAX_ALIASES) return true;
  const declaration = file.variables.bindingOf(type.typeName)?.variable.defs[0]?.node;
  if (declaration?.type === "TSTypeAliasDeclaration")
    return mayBePromiseType(file, declaration.typeAnnotation, depth + 1);
  return declaration?.type === "TSTypeParameter" || /Promise|Thenable|Deferred/.test(file.source.getText(type));
}

export function natureOfValue(expression: Node): Nature | undefined {
  const node = unwrap(expression);
  if (node.type === "NewExpression") return /Promise|Deferred/.test(lastName(node.callee) ?? "") ? undefined : "object";
  if (node.type === "ObjectExpression" || node.type === "ArrayExpression") return "object";
  return node.type === "BinaryExpression" || node.type === "TemplateLiteral" ? "defined" : undefined;
}

/** Whether an expression is no promise. The runtime would store what a promise resolves to, in its place. */
export function isSettled(expression: Node): boolean {
  const node = unwrap(expression);
  if (node.type === "LogicalExpression") return isSettled(node.left) && isSettled(node.right);
  if (node.type === "ConditionalExpression") return isSettled(node.consequent) && isSettled(node.alternate);
  return node.type === "AwaitExpression" || node.type === "Literal" || natureOfValue(node) !== undefined;
}
