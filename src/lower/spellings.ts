// What some code means, as far as its own spelling shows.
import { isEventPropertyName, isLoggerName, isLoggingMethod, isLogLevel, isPatchName } from "../models/conventions.ts";
import { apiNamed } from "../models/libraries.ts";
import type { Api } from "../models/vocabulary.ts";
import { NONE } from "../syntax/lookups.ts";
import {
  argumentOf,
  type CallNode,
  consumerOf,
  type FunctionNode,
  headOf,
  isCall,
  isFunction,
  isReturned,
  lastName,
  literalOf,
  type Node,
  receiverOf,
  unwrap,
} from "../syntax/nodes.ts";
import { functionsAround } from "../syntax/routines.ts";
import { words } from "../syntax/words.ts";

export const GLOBAL_OBJECTS = words("globalThis window global self");

/** `socket.onclose`, on any object but our own. */
export function isEventProperty(target: Node): boolean {
  return (
    target.type === "MemberExpression" &&
    unwrap(target.object).type !== "ThisExpression" &&
    isEventPropertyName(lastName(target))
  );
}

export function isTestCall(call: CallNode): boolean {
  const head = headOf(call);
  return head.type === "Identifier" && apiNamed(head.name).runs === "test";
}

/** The body of a test, or of a hook around one. */
export function isTestBody(routine: Node): boolean {
  const call = consumerOf(routine);
  return isCall(call) && isTestCall(call);
}

/** What the models know of a call by its names: `co.wrap`, or `__awaiter` for the `__awaiter$1` of a bundle. */
export function apiCalledBy(call: CallNode): Api {
  const name = lastName(call.callee);
  const { members = {} } = apiNamed(lastName(receiverOf(call) ?? call));
  return (
    (name !== undefined && Object.hasOwn(members, name) && members[name]) || apiNamed(name?.replace(/\$?\d+$/, ""))
  );
}

export function isCoroutine(fn: FunctionNode): boolean {
  const call = fn.generator && !fn.async ? consumerOf(fn) : undefined;
  return isCall(call) && apiCalledBy(call).runs === "coroutine";
}

/** Whether the code makes no use of what a call gives, which is then made for its effect. */
export function isMadeForEffect(call: Node): boolean {
  const user = consumerOf(call);
  if (user?.type === "AwaitExpression") return isMadeForEffect(user);
  return user?.type === "ExpressionStatement" || user?.type === "UnaryExpression"
    ? user.type === "ExpressionStatement" || user.operator === "void"
    : isReturned(call);
}

export function isLogCall(node: Node): boolean {
  if (node.type !== "CallExpression" || !isLogLevel(lastName(node.callee))) return false;
  const receiver = receiverOf(node);
  const message = argumentOf(node, 0);
  const isText = message?.type === "TemplateLiteral" || typeof literalOf(message) === "string";
  return (
    receiver !== undefined && (isLoggerName(lastName(receiver)) || (isText && isLoggingMethod(lastName(node.callee))))
  );
}

function givesObject(fn: FunctionNode): boolean {
  const last = fn.body.type === "BlockStatement" ? fn.body.body.at(-1) : fn.body;
  const result = last?.type === "ReturnStatement" ? last.argument : last;
  return result ? unwrap(result).type === "ObjectExpression" : false;
}

/** The function around a call that makes a store, `(set, get) => ({…})`, if the call is of that parameter. */
export function storeCreatorOf(call: CallNode, parameter: "set" | "get"): FunctionNode | undefined {
  const callee = unwrap(call.callee);
  if (callee.type !== "Identifier") return undefined;
  const creator = functionsAround(call).find(({ params }) => params.some((each) => lastName(each) === callee.name));
  const [set, get] = creator?.params ?? [];
  const isChosen = set && get && lastName(parameter === "set" ? set : get) === callee.name;
  return creator && isChosen && !creator.async && givesObject(creator) ? creator : undefined;
}

/** What a name starts as, if a block around it declares it. */
function declaredBefore(name: Node): Node | undefined {
  for (let node = name.parent; node; node = node.parent) {
    const declarators =
      node.type === "BlockStatement"
        ? node.body.flatMap((each) => (each.type === "VariableDeclaration" ? each.declarations : []))
        : NONE;
    const init = declarators.find(({ id }) => lastName(id) === lastName(name))?.init;
    if (init) return unwrap(init);
  }
  return undefined;
}

/** Whether a call patches the state of a container: `x.setState({…})`, `this.update({…})`, or a store's `set({…})`. */
export function mayPatchState(call: CallNode, name: string | undefined = lastName(call.callee)): boolean {
  const given = argumentOf(call, 0);
  const patch = given?.type === "Identifier" && apiNamed(name).patchesState ? declaredBefore(given) : given;
  if (patch?.type !== "ObjectExpression" && !isFunction(patch)) return false;
  const receiver = receiverOf(call);
  if (!receiver) return storeCreatorOf(call, "set") !== undefined;
  if (apiNamed(name).patchesState) return true;
  return isPatchName(name) && receiver.type === "ThisExpression" && patch.type === "ObjectExpression";
}

/** `Date.now()`, `performance.now()` or `new Date()`. */
export function isClockRead(node: Node | undefined): boolean {
  return (
    isCall(node) &&
    node.arguments.length === 0 &&
    lastName(node.callee) === (node.type === "NewExpression" ? "Date" : "now")
  );
}
