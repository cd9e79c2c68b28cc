// What a deposit changes, and which steps of a trace rely on that.
import {
  isConfigureName,
  isCredentialName,
  isResetName,
  isSetterName,
  isUndoingName,
  isUserSettingName,
} from "../../models/conventions.ts";
import type { Client } from "../../models/serving.ts";
import { calleeOf } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { importOf } from "../../project/imports.ts";
import { makerOf } from "../../project/makers.ts";
import { packageBehind } from "../../project/packages.ts";
import {
  argumentOf,
  argumentsOf,
  type CallNode,
  isCall,
  isWaitedFor,
  keyName,
  lastName,
  type Node,
  receiverOf,
  unwrap,
  withoutAwait,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import type { Step } from "../../tasks/steps.ts";
import type { Deposit } from "./deposits.ts";
import { clientIn, serverIn } from "./packages.ts";

/** A variable or field of the project, whose reads a trace shows. */
interface Memory {
  readonly kind: "memory";
  readonly deposit: Deposit;
}

/** A setting of a library's object, which every later call of that object applies. */
interface Setting {
  readonly kind: "setting";
  readonly deposit: Deposit;
  readonly client: Node;
  readonly model: Client | undefined;
  /** False if the object may keep the settings of each request apart. */
  readonly isSure: boolean;
}

export type State = Memory | Setting;

const MAX_HOPS = 4;

/** The same for all the expressions, in any file, that name one object. */
function identityOf(file: File, expression: Node): unknown {
  const from = importOf(file, expression);
  if (from) return `${from.module} ${from.name}`;
  const node = unwrap(expression);
  const made = node.type === "Identifier" ? file.variables.bindingOf(node) : undefined;
  const call = made && made.home.type !== "Program" && !made.reassigned ? made.initial : node;
  const getter = call?.type === "CallExpression" && call.arguments.length === 0 ? calleeOf(file, call) : undefined;
  return getter ?? file.places.ofExpression(node)?.family;
}

/** `a`, `a.b` and `a.b.c` for `a.b.c`. */
function holdersOf(expression: Node): Node[] {
  const node = unwrap(expression);
  return node.type === "MemberExpression" ? [...holdersOf(node.object), node] : [node];
}

/** A package has made it, for the project or for all its users. A file of the project that is out of sight is none. */
function isMade(file: File, client: Node, from: string | undefined): boolean {
  return makerOf(file, client).call !== undefined || (from !== undefined && !/^([.~#]|@\/|src\/)/.test(from));
}

/** `configure({ apiKey })` is as good as `setApiKey`. */
function namesSetBy(call: CallNode): string[] {
  const [name = "", options] = [lastName(call.callee), argumentOf(call, 0)];
  if (!isConfigureName(name)) return isSetterName(name) ? [name] : [];
  const items = options?.type === "ObjectExpression" ? options.properties : [];
  return items
    .flatMap((item) => (item.type === "Property" && keyName(item.key, item.computed)) || [])
    .filter(isUserSettingName);
}

function settingOfAssignment(file: File, deposit: Deposit): Setting | undefined {
  const holders = holdersOf(deposit.target);
  for (const [index, client] of holders.slice(0, -1).entries()) {
    const from = file.places.ownerOfValue(client) ? undefined : packageBehind(file, client);
    if (from === undefined || serverIn(from)) continue;
    const model = clientIn(from);
    const names = holders.slice(index + 1).map((node) => lastName(node) ?? "");
    const isSure = names.some((name) => model?.settings?.includes(name) === true || isCredentialName(name));
    // A field that is only declared with a library's type may be plain data.
    const isClient = isSure || (names.some(isUserSettingName) && isMade(file, client, importOf(file, client)?.module));
    if (isClient) return { kind: "setting", deposit, client, model, isSure: true };
  }
  return undefined;
}

function settingOfCall(file: File, deposit: Deposit, call: CallNode): Setting | undefined {
  // In `client.auth.setSession(…)`, it is `client` that applies the setting.
  const client =
    holdersOf(deposit.target).find((node) => makerOf(file, node).call && !file.places.ownerOfValue(node)) ??
    deposit.target;
  // A method of the project is followed to what it stores.
  if (calleeOf(file, call) || identityOf(file, client) === undefined) return undefined;
  const from = packageBehind(file, client);
  const [model, name = ""] = [clientIn(from), lastName(call.callee)];
  if (model?.setters?.includes(name)) return { kind: "setting", deposit, client, model, isSure: true };
  const names = namesSetBy(call);
  if (serverIn(from) || names.length === 0) return undefined;

  // What has to be waited for is mostly a request to a server, and no setting.

  const isSure = !isWaitedFor(call) && (isMade(file, client, from) || names.some(isCredentialName));
  return { kind: "setting", deposit, client, model, isSure };
}

export function stateOf(file: File, deposit: Deposit): State | undefined {
  const { act, target } = deposit;
  const memory: Memory = { kind: "memory", deposit };
  const method = isCall(act) ? lastName(act.callee) : undefined;
  if (method === "set" && makerOf(file, target).name === "Map") return memory;
  const isPlain = !isCall(act) || method === "assign";
  const setting =
    !isCall(act) || isPlain || method === "set"
      ? settingOfAssignment(file, deposit)
      : settingOfCall(file, deposit, act);
  return setting?.model?.isPerRequest ? undefined : (setting ?? (isPlain ? memory : undefined));
}

function valuesGivenTo(call: CallNode): Node[] {
  return argumentsOf(call).flatMap((node) =>
    node.type === "ObjectExpression"
      ? node.properties.map((item) => unwrap(item.type === "Property" ? item.value : item.argument))
      : [node],
  );
}

/** Whether an expression gives the client, or an object that was made with it, as by `drive({ auth: client })`. */
function leadsTo(file: File, expression: Node, wanted: unknown, hops = MAX_HOPS): boolean {
  const node = unwrap(expression);
  const anyLeads = (nodes: readonly Node[]): boolean =>
    hops > 0 && nodes.some((each) => leadsTo(file, each, wanted, hops - 1));
  if (identityOf(file, node) === wanted) return true;
  if (node.type === "AwaitExpression" || isCall(node)) {
    const call = withoutAwait(node);
    const callee = isCall(call) ? calleeOf(file, call) : undefined;
    if (callee) return anyLeads(resultsOf(callee));
    // What a library is waited for is an answer, and no client.
    return isCall(node) && valuesGivenTo(node).some((each) => identityOf(file, each) === wanted);
  }
  if (node.type === "MemberExpression" && leadsTo(file, node.object, wanted, hops)) return true;
  const place = node.type === "ThisExpression" ? undefined : file.places.ofExpression(node);
  return place !== undefined && anyLeads(file.places.declarationOf(place).values);
}

/** Whether the state is a part of an object that can be handed on as a whole. */
export function hasHolder({ kind, deposit }: State): boolean {
  const holders = holdersOf(deposit.target).slice(0, -1);
  return kind === "setting" || holders.some(({ type }) => type !== "ThisExpression");
}

/** Whether a call applies a setting, or hands the whole of some state to code that cannot be seen. */
export function usesWhole(file: File, state: State, call: CallNode): boolean {
  const { act, target } = state.deposit;
  const holders = state.kind === "setting" ? [state.client] : holdersOf(target).slice(0, isCall(act) ? undefined : -1);
  const identities = holders.flatMap((node) => (node.type === "ThisExpression" ? [] : (identityOf(file, node) ?? [])));
  const [wanted] = identities;
  if (wanted === undefined || call === act) return false;
  if (valuesGivenTo(call).some((node) => identities.includes(identityOf(file, node) ?? call)))
    return state.kind === "setting" || (!calleeOf(file, call) && lastName(call.callee) !== "assign");
  if (state.kind === "memory") return false;
  const name = lastName(call.callee);
  const isInert = holdersOf(call.callee).some((node) => state.model?.inert?.includes(lastName(node) ?? ""));
  // A function of the project is followed to the calls that it makes.
  return !isInert && !isUndoingSetting(name) && !calleeOf(file, call) && leadsTo(file, call.callee, wanted);
}

function isUndoingSetting(name: string | undefined): boolean {
  return isSetterName(name) || isConfigureName(name) || name === "set" || isResetName(name) || isUndoingName(name);
}

/** Whether a step sets the same state anew. */
export function setsAgain(file: File, state: State, first: Step, step: Step): boolean {
  if (first.kind === "write")
    return step.kind === "write" && (step.how === "assign" || step.how === "delete") && step.place.covers(first.place);
  return isSameSetter(file, state, step.node) && step.kind === "join";
}

export function isSameSetter(file: File, { deposit: { act, target } }: State, node: Node): boolean {
  if (!isCall(node) || !isCall(act)) return false;
  const [names, receiver] = [[lastName(node.callee), lastName(act.callee)], receiverOf(node)];
  // A client acts for whoever has last given it a credential of any kind.
  const isSame = names[0] === names[1] || names.every((name) => isSetterName(name) && isCredentialName(name));
  return isSame && receiver !== undefined && identityOf(file, receiver) === identityOf(file, target);
}
