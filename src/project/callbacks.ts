import type { File } from "./file.ts";
import { exclusionOfCallback } from "./lock-calls.ts";
import {
  consumerOf,
  contains,
  isCall,
  isFunction,
  isReturned,
  isWaitedFor,
  lastName,
  receiverOf,
  unwrap,
  type CallNode,
  type FunctionNode,
  type Node,
} from "../syntax/nodes.ts";
import { functionsAround } from "../syntax/routines.ts";
import { hasWord } from "../syntax/words.ts";
import { isSynchronousIterator } from "../models/iterators.ts";

/** When, and how often, a call runs a function that it is given. */
export type CallbackRole =
  /** For each element, before the call returns. */
  | "iterator"
  /** Once, before the call returns. */
  | "immediate"
  | "then"
  | "executor"
  /** The body of a compiled async function. */
  | "coroutine"
  | "locked"
  /** Once, later. */
  | "timer"
  | "completion"
  | "single-event"
  /** Any number of times, later. */
  | "listener"
  | "interval"
  /** Never: the call takes it off a list of listeners. */
  | "removed"
  /** By a runner that waits for each in turn. */
  | "test"
  /** Through a function that the call returns. */
  | "forwarded"
  /** By code that we cannot see, whose result the caller uses. */
  | "wrapped"
  /** By code that we cannot see, whose result the caller drops. */
  | "registered";

const BY_NAME = new Map<string, CallbackRole>(
  Object.entries({
    immediate: "runInAction untrack untracked flushSync startTransition unstable_batchedUpdates",
    then: "then catch finally",
    executor: "Promise",
    timer: "setTimeout setImmediate nextTick queueMicrotask requestAnimationFrame requestIdleCallback",
    listener: "on watch addListener prependListener addEventListener subscribe",
    interval: "setInterval",
    forwarded: "useCallback debounce throttle useEvent useEffectEvent asyncHandler",
  }).flatMap(([role, names]) => names.split(" ").map((name) => [name, role as CallbackRole] as const)),
);
const TEST_FUNCTIONS = /^([fx]?(it|test|describe)|suite|bench|(before|after)(Each|All)?|setup|teardown)$/;
const COROUTINE_HELPERS = /^(__awaiter|__async|_*asyncToGenerator|_async_to_generator|co|coroutine|flow)(\$?\d+)?$/;
const REMOVALS = /^(off|remove\w*(Listener|Handler|Observer)|un(subscribe|register|listen|bind|watch))$/;
const isRegistrationName = hasWord("^on|listen|listener|handler|observe|watch|push|add|set");
const isPromiseName = hasWord("promise");
export const isErrorName = hasWord("^err$|^error$|^er$|err$|error$");

function isTestCall(call: CallNode): boolean {
  // Down to `it` in `it.each(table)(…)`.
  let head = unwrap(call.callee);
  while (head.type === "MemberExpression" || isCall(head)) {
    head = unwrap(head.type === "MemberExpression" ? head.object : head.callee);
  }
  return head.type === "Identifier" && TEST_FUNCTIONS.test(head.name);
}

/** The body of a test, or of a hook around one. */
export function isTestBody(routine: Node): boolean {
  return isCall(routine.parent) && isTestCall(routine.parent);
}

/** `co` also for `co.wrap`. */
function helperOf(call: CallNode): string | undefined {
  const name = lastName(call.callee);
  return name === "wrap" ? lastName(receiverOf(call) ?? call) : name;
}

export function isCoroutine(fn: FunctionNode): boolean {
  const call = fn.parent;
  return fn.generator && !fn.async && isCall(call) && COROUTINE_HELPERS.test(helperOf(call) ?? "");
}

function isCompletion(file: File, call: CallNode, fn: FunctionNode | undefined): boolean {
  const first = fn?.params[0];
  // An error handler has no result to take, and an Express one takes four arguments.
  if (first?.type !== "Identifier" || !isErrorName(first.name) || fn?.params.length === 4) return false;
  const last = call.arguments.at(-1);
  return last !== undefined && functionOf(file, last) === fn && !/^(on[A-Z]|use$)/.test(lastName(call.callee) ?? "");
}

function isLastCallback(call: CallNode, fn: FunctionNode): boolean {
  return call.arguments.at(-1) === fn && isDropped(call) && !isRegistrationName(lastName(call.callee));
}

/** `open(address, (line) => { this.line = line; })` */
function storesResult({ variables }: File, { params: [result, ...further], parent }: FunctionNode): boolean {
  const isStored = (use: Node): boolean => use.parent?.type === "AssignmentExpression" && use.parent.right === use;
  const isGivenMore = isCall(parent) && parent.arguments.length > 1;
  return result !== undefined && further.length === 0 && isGivenMore && variables.referencesTo(result).some(isStored);
}

/** The `resolve` of an executor, or the `done` that a function takes last. */
function finisherOf(fn: FunctionNode): Node | undefined {
  if (fn.parent.type === "NewExpression" && lastName(fn.parent.callee) === "Promise") return fn.params[0];
  const last = fn.params.at(-1);
  return last && /^(done|callback|cb)$/.test(lastName(last) ?? "") ? last : undefined;
}

/** The callback in `new Promise((resolve) => { send(data, () => resolve()); })`, and those that lead to such a one. */
function finishesWork(file: File, call: CallNode, fn: FunctionNode): boolean {
  const finisher = functionsAround(call).map(finisherOf).find(Boolean);
  return finisher !== undefined && file.variables.referencesTo(finisher).some((use) => contains(fn, use));
}

export function roleOfCallback(file: File, call: CallNode, fn: FunctionNode | undefined): CallbackRole {
  const name = lastName(call.callee) ?? "";
  if (fn && isCoroutine(fn)) return "coroutine";
  const isMethod = unwrap(call.callee).type === "MemberExpression";
  // The `forEach` of a cursor or a data set is waited for, and takes one element at a time.
  if (isMethod && isSynchronousIterator(name)) return name === "forEach" && isWaitedFor(call) ? "wrapped" : "iterator";
  if (name === "once" && call.arguments.length > 1) return "single-event";
  if (
    name === "addEventListener" &&
    call.arguments.length > 2 &&
    /\bonce: true/.test(file.source.getText(call.arguments[2]))
  ) {
    return "single-event";
  }
  const known = BY_NAME.get(name);
  if (known) return known;
  if (REMOVALS.test(name) && !call.arguments.some(isFunction)) return "removed";
  if (isTestCall(call)) return "test";
  if (isPromiseName(name) && fn?.params[0] && lastName(fn.params[0]) === "resolve") return "executor";
  if (exclusionOfCallback(file, call)) return "locked";
  if (
    isCompletion(file, call, fn) ||
    (fn && isLastCallback(call, fn) && (finishesWork(file, call, fn) || storesResult(file, fn)))
  )
    return "completion";
  return isDropped(call) || isRoute(call) ? "registered" : "wrapped";
}

function isDropped(call: Node): boolean {
  const consumer = consumerOf(call);
  if (consumer?.type === "UnaryExpression") return consumer.operator === "void";
  return consumer?.type === "ExpressionStatement";
}

/** `router.get("/path", handler)`, also in a chain. */
function isRoute(call: CallNode): boolean {
  const [path] = call.arguments;
  if (lastName(call.callee) === "createServer") return true;
  return path?.type === "Literal" && String(path.value).startsWith("/") && !isWaitedFor(call) && !isReturned(call);
}

/** `socket.onclose`, on any object but our own. */
export function isEventProperty(target: Node): boolean {
  return (
    target.type === "MemberExpression" &&
    target.object.type !== "ThisExpression" &&
    /^on[a-z]+$/.test(lastName(target) ?? "")
  );
}

export function functionOf(file: File, node: Node): FunctionNode | undefined {
  node = unwrap(node);
  return isFunction(node) ? node : file.variables.bindingOf(node)?.fn;
}
