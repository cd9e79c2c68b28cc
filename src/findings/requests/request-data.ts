// Follows a stored value back, through variables and callers, to the request that it comes from.
import { isCurrentUserName } from "../../models/conventions.ts";
import { SERVERS } from "../../models/libraries.ts";
import { memoized } from "../../syntax/lookups.ts";
import { receiverOf } from "../../syntax/nodes.ts";
import { isPrivateMember } from "../../syntax/routines.ts";
import { declaredHandler } from "./handlers.ts";

import { isLifecycleName } from "../../models/conventions.ts";
import { calleeOf } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { assignedTo } from "../../project/origins.ts";
import { groupBy } from "../../syntax/lookups.ts";
import {
  argumentOf,
  argumentsOf,
  assignedBy,
  type CallNode,
  callOf,
  consumerOf,
  contains,
  type FunctionNode,
  isCall,
  isFunction,
  lastName,
  nameOfRoutine,
  type Node,
  propertyOf,
  rootOf,
} from "../../syntax/nodes.ts";
import { functionsAround, isMethod, methodOf, parametersOf, resultsOf } from "../../syntax/routines.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { descendants } from "../../syntax/traverse.ts";
import { type Handler, handlerOf } from "./handlers.ts";
import { isProvider } from "./lifetimes.ts";
import { someUsesOf } from "./mentions.ts";
import { exportOfServer, namesUnder } from "./packages.ts";
import { keysAbove, membersAfter, type Parameter, parameterOf } from "./parameters.ts";

/** One way by which a request's data gets to a write. */
export interface Supply {
  readonly handler: Handler;
  /** The calls from the function that writes up to the handler, innermost first. */
  readonly calls: readonly CallNode[];
  /** The functions that the data passes through, likewise. */
  readonly functions: readonly FunctionNode[];
  /** All of it is what the client has sent to be stored, and none says who asks. */
  readonly isPayload: boolean;
  /** It is all that the client has sent, as it came. */
  readonly isWholePayload: boolean;
}

/** What an expression is computed from: parameters, each with the members taken, and the request under way. */
export interface Inputs {
  readonly parameters: Parameter[];
  isCurrent: boolean;
  /** Some of it comes through a member of a local variable, or through a pattern. */
  isTakenApart: boolean;
}

const LASTING = namesUnder("lasting");
const PAYLOAD = namesUnder("payload");
const MAX_CALLS = 4;
const MAX_FUNCTIONS = 24;
const MAX_LOOKUPS = 2;
/** What one handler supplies passes through few files. A function with callers all over is a tool, such as a logger. */
const MAX_FILES = 6;
/** In compiled code every variable leads to every other, and each write would walk the whole file. */
const MAX_NODES = 2000;

const namesCurrent = memoized(({ source: { text } }: File): boolean =>
  SERVERS.some(
    ({ packages, current }) => current && packages.some((name) => name.includes("/") && text.includes(name)),
  ),
);

/** `cookies()`, or a function of the project whose result is computed from that. */
function givesCurrent(file: File, call: CallNode, lookups: number): boolean {
  const known = namesCurrent(file.at(call)) ? exportOfServer(file, call.callee) : undefined;
  if (known) return known.server.current?.includes(known.name) === true;
  const callee = lookups > 0 && call.arguments.length === 0 ? calleeOf(file, call) : undefined;
  if (callee) return inputsOf(file, resultsOf(callee), lookups - 1).isCurrent;
  const isNamedSo = lookups > 0 && !receiverOf(call) && isCurrentUserName(lastName(call.callee));
  return isNamedSo && functionsAround(call).some((fn) => declaredHandler(file, fn)?.isRegistered);
}

/** The callback of `load(id).then(…)` or `verify(token, …)` is given what comes of the rest of that call. */
function sourcesOfCallback(fn: FunctionNode): Node[] {
  const call = consumerOf(fn);
  return isCall(call) ? [call.callee, ...argumentsOf(call).filter((node) => !isFunction(node))] : [];
}

/** What the function around a read has stored under the same name before it. */
function storedBefore(file: File, read: Node): Node[] {
  const writes = file.at(read).outline.summaryAt(read)?.writes ?? [];
  return writes.flatMap(([act, target]) =>
    act.range[1] <= read.range[0] && lastName(target) === lastName(read) && plainTextOf(target) === plainTextOf(read)
      ? (assignedBy(act) ?? [])
      : [],
  );
}

/** With no `lookups`, it stays within the file. */
export function inputsOf(file: File, expressions: readonly Node[], lookups = 0): Inputs {
  const inputs: Inputs = { parameters: [], isCurrent: false, isTakenApart: false };
  const pending = new Set(expressions);
  let seen = 0;
  for (const expression of pending) {
    if (seen > MAX_NODES) break;
    for (const node of descendants(expression)) {
      seen++;
      if (isCall(node)) inputs.isCurrent ||= givesCurrent(file, node, lookups);
      const binding = node.type === "Identifier" ? file.variables.bindingOf(node) : undefined;
      const isField = node.type === "MemberExpression" && rootOf(node).type === "ThisExpression";
      if (isField || binding?.home.type === "Program") for (const value of storedBefore(file, node)) pending.add(value);
      if (!binding || binding.home.type === "Program" || contains(expression, binding.home)) continue;
      const parameter = parameterOf(binding);
      const [taken] = keysAbove(binding.variable.identifiers[0] ?? node);
      if (parameter) inputs.parameters.push({ ...parameter, path: [...parameter.path, ...membersAfter(node).names] });
      else if (LASTING.has(taken ?? "")) continue;
      else inputs.isTakenApart ||= taken !== undefined || membersAfter(node).names.length > 0;
      for (const value of parameter ? sourcesOfCallback(parameter.fn) : assignedTo(file, node)) pending.add(value);
    }
  }
  return inputs;
}

/** Whether some members of a request lead to what all requests have in common. */
export function isLasting([first = ""]: readonly string[]): boolean {
  return LASTING.has(first);
}

interface Lead {
  readonly site: Node;
  readonly values: readonly Node[];
  readonly calls: readonly CallNode[];
  readonly functions: readonly FunctionNode[];
}

/** The part of an argument that a parameter's members are taken from. */
function partOf(call: CallNode, { index, path: [first] }: Parameter): Node | undefined {
  const argument = argumentOf(call, index);
  return argument?.type === "ObjectExpression" && first !== undefined
    ? (propertyOf(argument, first) ?? argument.properties.find(({ type }) => type === "SpreadElement"))
    : argument;
}

/** What serves requests though no caller is in sight: a function that asks for the current one, or a provider's method. */
function standIn(fn: FunctionNode, overlaps: Handler["overlaps"]): Handler {
  return { fn, parameters: [...parametersOf(fn).keys()], overlaps, comesFirst: false, isRegistered: false };
}

function isOpenService(file: File, fn: FunctionNode): boolean {
  const method = methodOf(fn);
  const isPublic = method !== undefined && nameOfRoutine(fn) !== "constructor" && !isPrivateMember(method);
  return isPublic && !isLifecycleName(nameOfRoutine(fn)) && isProvider(file, method.parent.parent);
}

/** The ways by which requests supply some values, the shortest first. */
export function* suppliesOf(file: File, site: Node, values: readonly Node[]): Iterable<Supply> {
  const leads: Lead[] = [{ site, values, calls: [], functions: [] }];
  const seen = new Set<CallNode>();
  // A caller of a function that asks for the current request needs to pass nothing.
  const knowing = new Set<Lead>();
  const files = new Set<File>();
  for (const lead of leads) {
    const { calls } = lead;
    files.add(file.at(lead.site));
    const around = functionsAround(lead.site);
    const near = inputsOf(file, lead.values);
    const inputs = near.parameters.length > 0 ? near : inputsOf(file, lead.values, MAX_LOOKUPS);
    const isCurrent = inputs.isCurrent || knowing.has(lead);
    const byFunction = groupBy(inputs.parameters, ({ fn }) => fn);
    for (const [depth, fn] of around.entries()) {
      const parameters = byFunction.get(fn) ?? [];
      const asks = isCurrent && (depth === around.length - 1 || isMethod(fn));
      if (parameters.length === 0 && !asks) continue;
      const functions = [...lead.functions, ...around.slice(0, depth + 1)];
      const handler = handlerOf(file, fn) ?? (asks ? standIn(fn, "yes") : undefined);
      const own = parameters.filter(({ index, path }) => handler?.parameters.includes(index) && !isLasting(path));
      if (handler && handler.overlaps !== "no" && (asks || own.length > 0)) {
        const isPayload = !asks && own.every(({ path }) => path.slice(0, 2).some((name) => PAYLOAD.has(name)));
        const isWholePayload =
          isPayload && own.every(({ path }) => PAYLOAD.has(path.at(-1) ?? "")) && !inputs.isTakenApart;
        yield { handler, calls, functions, isPayload, isWholePayload };
      }
      if (handler?.isRegistered || calls.length >= MAX_CALLS || leads.length > MAX_FUNCTIONS || files.size > MAX_FILES)
        continue;
      const mentions = someUsesOf(file, fn);
      if (!handler && mentions.length === 0 && isOpenService(file, fn))
        yield { handler: standIn(fn, "yes"), calls, functions, isPayload: false, isWholePayload: false };
      for (const call of mentions.flatMap((use) => callOf(use) ?? [])) {
        if (seen.has(call)) continue;
        seen.add(call);
        const given = parameters.flatMap((each) => (handler && isLasting(each.path) ? [] : (partOf(call, each) ?? [])));
        const next = { site: call, values: given, calls: [...calls, call], functions };
        leads.push(next);
        if (asks) knowing.add(next);
      }
    }
  }
}
