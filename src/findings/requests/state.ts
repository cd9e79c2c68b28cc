// What a deposit changes, and which steps of a trace rely on that.
import {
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
import {
  argumentsOf,
  type CallNode,
  isCall,
  isWaitedFor,
  lastName,
  type Node,
  receiverOf,
  unwrap,
} from "../../syntax/nodes.ts";
import type { Step } from "../../tasks/steps.ts";
import type { Deposit } from "./deposits.ts";
import { clientIn, packageBehind, serverIn } from "./packages.ts";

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

function settingOfAssignment(file: File, deposit: Deposit): Setting | undefined {
  const holders = holdersOf(deposit.target);
  for (const [index, client] of holders.slice(0, -1).entries()) {
    const from = file.places.ownerOfValue(client) ? undefined : packageBehind(file, client);
    if (from === undefined || serverIn(from)) continue;
    const model = clientIn(from);
    const names = holders.slice(index + 1).map((node) => lastName(node) ?? "");
    const isSure = names.some((name) => model?.settings?.includes(name) === true || isCredentialName(name));
    // A field that is only declared with a library's type may be plain data.
    const isClient = isSure || (names.some(isUserSettingName) && makerOf(file, client).call?.type === "NewExpression");
    if (isClient) return { kind: "setting", deposit, client, model, isSure: true };
  }
  return undefined;
}

function settingOfCall(file: File, deposit: Deposit, call: CallNode): Setting | undefined {
  const { target: client } = deposit;
  // A method of the project is followed to what it stores.
  if (calleeOf(file, call) || identityOf(file, client) === undefined) return undefined;
  const from = packageBehind(file, client);
  const [model, name = ""] = [clientIn(from), lastName(call.callee)];
  if (model?.setters?.includes(name)) return { kind: "setting", deposit, client, model, isSure: true };
  if (serverIn(from) || !isSetterName(name)) return undefined;

  // What has to be waited for is mostly a request to a server, and no setting.
  const isMade = makerOf(file, client).call !== undefined || (from !== undefined && /^(?![.~#]|@\/|src\/)/.test(from));
  const isSure = isWaitedFor(call) ? isMade && name === "setSession" : isMade || isCredentialName(name);
  return { kind: "setting", deposit, client, model, isSure };
}

export function stateOf(file: File, deposit: Deposit): State | undefined {
  const { act, target } = deposit;
  const memory: Memory = { kind: "memory", deposit };
  if (isCall(act) && lastName(act.callee) === "set") return makerOf(file, target).name === "Map" ? memory : undefined;
  const isPlain = !isCall(act) || lastName(act.callee) === "assign";
  const setting = isPlain ? settingOfAssignment(file, deposit) : settingOfCall(file, deposit, act);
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
function leadsTo(file: File, expression: Node, wanted: unknown): boolean {
  return holdersOf(expression).some((holder) => {
    if (identityOf(file, holder) === wanted) return true;
    const { call } = holder.type === "ThisExpression" ? { call: undefined } : makerOf(file, holder);
    const isWrapper = call !== undefined && !isWaitedFor(call);
    return isWrapper && valuesGivenTo(call).some((node) => identityOf(file, node) === wanted);
  });
}

/** Whether a call applies a setting, or hands the whole of some state to code that cannot be seen. */
export function usesWhole(file: File, state: State, call: CallNode): boolean {
  const { act, target } = state.deposit;
  const holder = state.kind === "setting" ? state.client : isCall(act) ? target : holdersOf(target).at(-2);
  const wanted = holder && holder.type !== "ThisExpression" ? identityOf(file, holder) : undefined;
  if (wanted === undefined || call === act) return false;
  if (valuesGivenTo(call).some((node) => identityOf(file, node) === wanted))
    return state.kind === "setting" || (!calleeOf(file, call) && lastName(call.callee) !== "assign");
  if (state.kind === "memory") return false;
  const name = lastName(call.callee);
  const isInert = holdersOf(call.callee).some((node) => state.model?.inert?.includes(lastName(node) ?? ""));
  return !isInert && !isUndoingSetting(name) && leadsTo(file, call.callee, wanted);
}

function isUndoingSetting(name: string | undefined): boolean {
  return isSetterName(name) || isResetName(name) || isUndoingName(name);
}

/** Whether a step sets the same state anew. */
export function setsAgain(file: File, state: State, first: Step, step: Step): boolean {
  if (first.kind === "write")
    return step.kind === "write" && (step.how === "assign" || step.how === "delete") && step.place.covers(first.place);
  return isSameSetter(file, state, step.node) && step.kind === "join";
}

export function isSameSetter(file: File, { deposit: { act, target } }: State, node: Node): boolean {
  const receiver = isCall(node) && isCall(act) && lastName(node.callee) === lastName(act.callee) && receiverOf(node);
  return receiver ? identityOf(file, receiver) === identityOf(file, target) : false;
}
