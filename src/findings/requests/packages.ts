// Which framework or client a package, a type or a decorator belongs to.
import type { TSESTree } from "@typescript-eslint/utils";
import { CLIENTS, SERVERS } from "../../models/libraries.ts";
import type { Client, Server } from "../../models/serving.ts";
import type { File } from "../../project/file.ts";
import { definitionOf, importOf } from "../../project/imports.ts";
import { isAmongPackages } from "../../project/packages.ts";
import { argumentsOf, isCall, lastName, type Node } from "../../syntax/nodes.ts";

const MAX_HOPS = 8;

export function serverIn(name: string | undefined): Server | undefined {
  return SERVERS.find(({ packages }) => isAmongPackages(packages, name));
}

export function clientIn(name: string | undefined): Client | undefined {
  return CLIENTS.find(({ packages }) => isAmongPackages(packages, name));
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
