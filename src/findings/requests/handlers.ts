// Whether a function runs for each request or job, and which of its parameters belong to that.
import { isSynchronousIterator } from "../../models/iterators.ts";
import { MODULES, SERVERS } from "../../models/libraries.ts";
import type { Handlers, Handling, Server } from "../../models/serving.ts";
import { takesErrorFirst } from "../../project/callbacks.ts";
import type { File } from "../../project/file.ts";
import { isRelative } from "../../project/files/workspace.ts";
import { initialValueOf } from "../../project/imports.ts";
import { packageBehind } from "../../project/packages.ts";
import { memoized } from "../../syntax/lookups.ts";
import {
  argumentsOf,
  type CallNode,
  callOf,
  consumerOf,
  type FunctionNode,
  headOf,
  isCall,
  isWaitedFor,
  keyName,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
  propertyOf,
  receiverOf,
} from "../../syntax/nodes.ts";
import { methodOf, parametersOf } from "../../syntax/routines.ts";
import { someUsesOf } from "./mentions.ts";
import { decoratorsOn, exportOfServer, namesUnder, serverIn, typesOfServers } from "./packages.ts";
import { callsOfNext, declaredTypeOf, pathsFrom } from "./parameters.ts";

export interface Handler {
  readonly fn: FunctionNode;
  /** The indexes of the parameters that belong to the request. */
  readonly parameters: readonly number[];
  /** Whether two runs can be under way at once. */
  readonly overlaps: "yes" | "maybe" | "no";
  readonly comesFirst: boolean;
  readonly resumesIn?: string | undefined;
  /** A framework calls it. A function that is only known to take a request may have callers that say more. */
  readonly isRegistered: boolean;
}

const SIGNS = namesUnder("signs");
const PARTS = namesUnder("parts");
const ANSWERS = namesUnder("answers");
const MAX_WRAPPERS = 3;

export function listed(table: Handlers | undefined, name: string | undefined): Handling | undefined {
  return table && name !== undefined && Object.hasOwn(table, name) ? table[name] : undefined;
}

function listedAnywhere(heading: "exports" | "defaultExport" | "methods", name: string): Handling | undefined {
  return SERVERS.map((server) => listed(server[heading], name)).find(Boolean);
}

/** A limit that is worked out, or taken from the environment, is there to be raised. */
function overlapsUnder(file: File, { concurrency }: Handling, args: readonly Node[]): Handler["overlaps"] {
  if (!concurrency) return "yes";
  const values = args.map((node) => initialValueOf(file, node) ?? node);
  const { option = "", isArgument, byDefault } = concurrency;
  const given = isArgument
    ? values.slice(0, -1).findLast((node) => typeof literalOf(node) !== "string")
    : values.map((node) => propertyOf(node, option)).find(Boolean);
  const limit = given ? literalOf(initialValueOf(file, given) ?? given) : byDefault;
  // A lone argument that is no number may be the name of the job.
  if (limit === undefined) return isArgument && args.length < 3 && given?.type !== "CallExpression" ? "maybe" : "yes";
  return Number(limit) > 1 ? "yes" : "no";
}

function registered(file: File, fn: FunctionNode, handling: Handling, args: readonly Node[] = []): Handler {
  return {
    fn,
    parameters: [...parametersOf(fn).keys()].slice(0, handling.parameters),
    overlaps: overlapsUnder(file, handling, args),
    comesFirst: handling.comesFirst === true,
    resumesIn: handling.resumesIn,
    isRegistered: true,
  };
}

/** `app.get("/path", …)` on an object that the file is handed. A package that is no framework sends a request instead. */
function handlingOfUnknown(file: File, call: CallNode, fn: FunctionNode): Handling | undefined {
  const [first, name] = [literalOf(call.arguments[0]), lastName(call.callee)];
  if (typeof first !== "string" || takesErrorFirst(file, fn)) return undefined;
  const receiver = receiverOf(call);
  const root = receiver && headOf(receiver);
  const isDeclared = root !== undefined && (root.type === "ThisExpression" || file.variables.bindingOf(root));
  const isRoute = first.startsWith("/") && isDeclared && !isWaitedFor(call);
  return SERVERS.map(({ registers }) => listed(registers, name)).find(
    (handling) => (handling?.followsPath === true && isRoute) || handling?.events?.includes(first),
  );
}

function handlingOfCall(file: File, call: CallNode, fn: FunctionNode, option?: string): Handling | undefined {
  const from = packageBehind(file, call.callee);
  const root = headOf(call.callee);
  const global = file.variables.bindingOf(root) ? "" : (lastName(root) ?? "");
  const server = serverIn(from) ?? SERVERS.find(({ globals }) => globals?.includes(global));
  if (!server) return from === undefined || isRelative(from) ? handlingOfUnknown(file, call, fn) : undefined;
  const handling = listed(server.registers, exportOfServer(file, call.callee)?.name ?? lastName(call.callee));
  if (handling?.option !== undefined && handling.option !== option) return undefined;
  return !handling?.events || handling.events.includes(String(literalOf(call.arguments[0]))) ? handling : undefined;
}

function namesExporting(file: File, node: Node): readonly string[] {
  const holder = consumerOf(node);
  const id = node.type === "FunctionDeclaration" ? node.id : holder?.type === "VariableDeclarator" ? holder.id : node;
  const binding = id && file.variables.bindingOf(id);
  return [...file.at(node).module.exports.named].flatMap(([name, value]) =>
    value === node || (binding && "type" in value && file.variables.bindingOf(value) === binding) ? [name] : [],
  );
}

function opensWith({ body }: { readonly body: readonly Node[] }, { directive }: Server): boolean {
  const [first] = body;
  return directive !== undefined && first?.type === "ExpressionStatement" && literalOf(first.expression) === directive;
}

/** What the place where a function is put says of it, also through wrappers such as `withAuth(…)`. */
function handlerAt(file: File, use: Node, fn: FunctionNode, wrappers = 0): Handler | undefined {
  const exported = namesExporting(file, use);
  const byExport = exported.map((name) => listedAnywhere("exports", name)).find((each) => each && !each.isFallback);
  if (byExport) return registered(file, fn, byExport);
  if (exported.length > 0 && SERVERS.some((server) => opensWith(file.at(use).source.ast, server)))
    return registered(file, fn, {});

  const user = consumerOf(use);
  const key = user?.type === "Property" ? keyName(user.key, user.computed) : undefined;
  const holder = user?.type === "Property" || user?.type === "ArrayExpression" ? consumerOf(user) : undefined;
  if (key !== undefined && holder && namesExporting(file, holder).includes("default")) {
    const handling = listedAnywhere("defaultExport", key);
    return handling && registered(file, fn, handling);
  }
  const call = user?.type === "ArrayExpression" ? holder : holder ? consumerOf(holder) : user;
  if (!isCall(call) || callOf(use)) return undefined;
  const handling = handlingOfCall(file, call, fn, key);
  if (handling) return registered(file, fn, handling, argumentsOf(call));
  const isWrapped = wrappers < MAX_WRAPPERS && call === user && !isSynchronousIterator(lastName(call.callee) ?? "");
  return isWrapped ? handlerAt(file, call, fn, wrappers + 1) : undefined;
}

function handlerOfMethod(file: File, fn: FunctionNode): Handler | undefined {
  const method = methodOf(fn);
  const name = nameOfRoutine(fn);
  for (const { server, name: decorator, args } of method ? decoratorsOn(file, method) : []) {
    const handling = listed(server.decorators, decorator);
    if (handling) return registered(file, fn, handling, args);
  }
  for (const { server, name: decorator, args } of method ? decoratorsOn(file, method.parent.parent) : []) {
    const ofClass = server.classes?.[decorator];
    const handling = ofClass?.method === name ? ofClass : listed(server.methods, name);
    if (handling) return registered(file, fn, handling, args);
  }
  return undefined;
}

function takingRequest(fn: FunctionNode, parameters: number[], overlaps: Handler["overlaps"]): Handler | undefined {
  return parameters.length > 0 ? { fn, parameters, overlaps, comesFirst: false, isRegistered: false } : undefined;
}

/** The indexes of the parameters that are declared with one of some types of a framework. */
export function parametersTyped(file: File, fn: FunctionNode, heading: "types" | "jobTypes"): number[] {
  return parametersOf(fn).flatMap((node, index) =>
    typesOfServers(file, declaredTypeOf(node)).some(({ server, name }) => server[heading]?.includes(name))
      ? [index]
      : [],
  );
}

function handlerByType(file: File, fn: FunctionNode): Handler | undefined {
  const holder = consumerOf(fn);
  const { parent } = fn;
  const type =
    parent.type === "TSSatisfiesExpression" || parent.type === "TSAsExpression"
      ? parent.typeAnnotation
      : declaredTypeOf(holder?.type === "VariableDeclarator" ? holder.id : holder);
  return typesOfServers(file, type).some(({ server, name }) => server.handlerTypes?.includes(name))
    ? registered(file, fn, {})
    : takingRequest(fn, parametersTyped(file, fn, "types"), "yes");
}

/** Without types or a caller, the members that a function takes from its parameters show what they are. */
function handlerByUse(file: File, fn: FunctionNode): Handler | undefined {
  const [request, response] = parametersOf(fn);
  if (!request || takesErrorFirst(file, fn)) return undefined;
  const paths = new Set(pathsFrom(file, request));
  const parts = [...paths].filter((path) => PARTS.has(path)).length;
  const answers = response !== undefined && pathsFrom(file, response).some((path) => ANSWERS.has(path));
  if (answers && paths.size > 0) return takingRequest(fn, [0, 1], "yes");
  const hasSign = [...paths].some((path) => SIGNS.has(path));
  if (!hasSign && parts + Math.min(callsOfNext(file, fn).length, 1) < 2) return undefined;
  const user = consumerOf(fn);
  if (isCall(user) && MODULES.get(packageBehind(file, user.callee))?.api.isOfPage) return undefined;
  const fallback = namesExporting(file, fn)
    .map((name) => listedAnywhere("exports", name))
    .find(Boolean);
  return fallback ? registered(file, fn, fallback) : takingRequest(fn, [0], "yes");
}

/** What a function's own declaration shows. It reads no other file but for a type. */
export const declaredHandler = memoized((file: File, fn: FunctionNode): Handler | undefined => {
  const { body } = fn;
  if (body.type === "BlockStatement" && SERVERS.some((server) => opensWith(body, server)))
    return registered(file, fn, {});
  return handlerOfMethod(file, fn) ?? handlerAt(file, fn, fn) ?? handlerByType(file, fn) ?? handlerByUse(file, fn);
});

export const handlerOf = memoized((file: File, fn: FunctionNode): Handler | undefined => {
  const declared = declaredHandler(file, fn);
  if (declared) return declared;
  const found = someUsesOf(file, fn).flatMap((use) => handlerAt(file, use, fn) ?? []);
  return (
    found.find(({ overlaps }) => overlaps === "yes") ??
    found[0] ??
    takingRequest(fn, parametersTyped(file, fn, "jobTypes"), "maybe")
  );
});
