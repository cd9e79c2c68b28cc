// Which package an object or a type comes from.
import { firstFound } from "../syntax/lookups.ts";
import { isCall, type Node, unwrap } from "../syntax/nodes.ts";
import { resultsOf } from "../syntax/routines.ts";
import { calleeOf } from "./callees.ts";
import type { File } from "./file.ts";
import { importOf } from "./imports.ts";

const MAX_HOPS = 8;

/** The import behind an object: behind the call that made it, or behind the type that it is declared with. */
export function packageBehind(file: File, expression: Node, hops = MAX_HOPS): string | undefined {
  const node = unwrap(expression);
  const imported = importOf(file, node)?.module;
  if (imported !== undefined || hops === 0) return imported;
  const firstOf = (nodes: readonly (Node | undefined)[]): string | undefined =>
    firstFound(nodes, (each) => each && packageBehind(file, each, hops - 1));
  if (node.type === "TSTypeReference") return firstOf([node.typeName]);
  if (node.type === "TSUnionType") return firstOf(node.types);
  if (node.type === "TSQualifiedName") return firstOf([node.left]);
  if (node.type === "AwaitExpression") return firstOf([node.argument]);
  if (node.type === "LogicalExpression" || node.type === "AssignmentExpression") return firstOf([node.right]);
  if (isCall(node)) {
    const factory = calleeOf(file, node);
    return firstOf(factory ? resultsOf(factory) : [node.callee]);
  }
  const place = file.places.ofExpression(node);
  const { type, values = [] } = place ? file.places.declarationOf(place) : {};
  return firstOf([...values, type, node.type === "MemberExpression" ? node.object : undefined]);
}

/** `@scope/*` stands for all the packages that start so. */
export function isAmongPackages(packages: readonly string[], name: string | undefined): boolean {
  return packages.some((each) => each === name || (each.endsWith("*") && name?.startsWith(each.slice(0, -1))));
}
