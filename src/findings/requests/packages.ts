// Which package an object, a type or a decorator comes from.
import type { TSESTree } from "@typescript-eslint/utils";
import { CLIENTS, SERVERS } from "../../models/libraries.ts";
import type { Client, Server } from "../../models/serving.ts";
import { calleeOf } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { definitionOf, importOf } from "../../project/imports.ts";
import { firstFound } from "../../syntax/lookups.ts";
import { argumentsOf, isCall, lastName, type Node, unwrap } from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";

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

function isListed(packages: readonly string[], name: string | undefined): boolean {
  return packages.some((each) => each === name || (each.endsWith("*") && name?.startsWith(each.slice(0, -1))));
}

export function serverIn(name: string | undefined): Server | undefined {
  return SERVERS.find(({ packages }) => isListed(packages, name));
}

export function clientIn(name: string | undefined): Client | undefined {
  return CLIENTS.find(({ packages }) => isListed(packages, name));
}

/** An export of a framework, under the name that the framework gives it. */
export interface Export {
  readonly server: Server;
  readonly name: string;
}

export function exportOfServer(file: File, reference: Node): Export | undefined {
  const from = importOf(file, reference);
  const server = serverIn(from?.module);
  return from && server && { server, name: from.name };
}

/** The decorators that come from a framework, each with its arguments. */
export function decoratorsOn(
  file: File,
  { decorators = [] }: { readonly decorators?: readonly TSESTree.Decorator[] },
): (Export & { readonly args: readonly Node[] })[] {
  return decorators.flatMap(({ expression }) => {
    const known = exportOfServer(file, isCall(expression) ? expression.callee : expression);
    return known ? [{ ...known, args: isCall(expression) ? argumentsOf(expression) : [] }] : [];
  });
}

/** The frameworks' types that a type is, extends or is an alias of. */
export function typesOfServers(file: File, type: Node | undefined, hops = MAX_HOPS): Export[] {
  const within = (nodes: readonly Node[]): Export[] => nodes.flatMap((each) => typesOfServers(file, each, hops - 1));
  if (!type || hops === 0) return [];
  if (type.type === "TSUnionType" || type.type === "TSIntersectionType") return within(type.types);
  if (type.type === "TSTypeAliasDeclaration") return within([type.typeAnnotation]);
  if (type.type === "TSInterfaceDeclaration") return within(type.extends ?? []);
  if (type.type !== "TSTypeReference" && type.type !== "TSInterfaceHeritage") return [];
  const reference = type.type === "TSTypeReference" ? type.typeName : type.expression;
  const known = exportOfServer(file, reference);
  if (known) return [known];
  const declared = file.variables.bindingOf(definitionOf(file, reference) ?? reference);
  if (declared) return within(declared.variable.defs.map(({ node }) => node));
  const name = lastName(reference) ?? "";
  return SERVERS.flatMap((server) => (server.globalTypes?.includes(name) ? [{ server, name }] : []));
}

/** What any framework lists under a heading. */
export function namesUnder(heading: "signs" | "parts" | "answers" | "payload" | "lasting"): ReadonlySet<string> {
  return new Set(SERVERS.flatMap((server) => server[heading] ?? []));
}
