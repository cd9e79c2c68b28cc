import { isCoroutine, isTestCall } from "../lower/spellings.ts";
import {
  isErrorName,
  isHookingName,
  isPromiseName,
  isRegistrationName,
  isUnlistenName,
} from "../models/conventions.ts";
import { isSynchronousIterator } from "../models/iterators.ts";
import { apiNamed } from "../models/libraries.ts";
import type { CallbackRole } from "../models/vocabulary.ts";
import {
  argumentOf,
  type CallNode,
  callOf,
  consumerOf,
  contains,
  type FunctionNode,
  isCall,
  isFunction,
  isGivenFunction,
  isReturned,
  isWaitedFor,
  lastName,
  type Node,
  propertyOf,
  unwrap,
} from "../syntax/nodes.ts";
import { functionsAround } from "../syntax/routines.ts";
import { textOf } from "../syntax/sources.ts";
import type { File } from "./file.ts";
import { exclusionOfCallback } from "./lock-calls.ts";

function isTested(use: Node): boolean {
  const user = consumerOf(use);
  if (user?.type === "UnaryExpression") return user.operator === "!";
  if (user?.type === "LogicalExpression") return unwrap(user.left) === use;
  return (user?.type === "IfStatement" || user?.type === "ConditionalExpression") && unwrap(user.test) === use;
}

/** `if (first) return …`, `if (first) reject(first)`, or a `throw` of it: to be given one means that the work failed. */
function meansFailure(use: Node): boolean {
  const branch = consumerOf(use);
  if (
    branch?.type === "LogicalExpression" &&
    branch.operator === "||" &&
    unwrap(branch.left) === use &&
    consumerOf(branch)?.type !== "ThrowStatement"
  )
    return meansFailure(branch);
  if (branch?.type !== "IfStatement") return branch?.type === "ThrowStatement";
  const last = branch.consequent.type === "BlockStatement" ? branch.consequent.body.at(-1) : branch.consequent;
  return last?.type === "ReturnStatement" || last?.type === "ThrowStatement";
}

/** Whether a function takes an error first, and its result after that. */
export function takesErrorFirst({ variables }: File, { params }: FunctionNode): boolean {
  const [first, result] = params;
  // An Express error handler takes four arguments.
  if (first?.type !== "Identifier" || params.length === 4) return false;
  const type = first.typeAnnotation?.typeAnnotation;
  if (type && /^([\w.]*(Error|Exception)( \| (null|undefined))+|null \| Error)$/.test(textOf(type))) return true;
  const uses = variables.referencesTo(first);
  const [opening] = uses;
  const isOnlyAsked = result !== undefined && opening !== undefined && uses.every(isTested);
  return isOnlyAsked || (opening !== undefined && meansFailure(opening)) || isErrorName(first.name);
}

function isCompletion(file: File, call: CallNode, fn: FunctionNode): boolean {
  const last = argumentOf(call, -1);
  return (
    last !== undefined &&
    functionOf(file, last) === fn &&
    !isHookingName(lastName(call.callee)) &&
    takesErrorFirst(file, fn)
  );
}

function isLastCallback(call: CallNode, fn: FunctionNode): boolean {
  return argumentOf(call, -1) === fn && isDropped(call) && !isRegistrationName(lastName(call.callee));
}

/** `open(address, (line) => { this.line = line; })` */
function storesResult({ variables }: File, call: CallNode, { params: [result, ...further] }: FunctionNode): boolean {
  const isStored = (use: Node): boolean => {
    const user = consumerOf(use);
    return user?.type === "AssignmentExpression" && unwrap(user.right) === use;
  };
  return (
    result !== undefined &&
    further.length === 0 &&
    call.arguments.length > 1 &&
    variables.referencesTo(result).some(isStored)
  );
}

/** The `resolve` of an executor, or the callback that a function takes last and calls only as a statement. */
function finisherOf({ variables }: File, fn: FunctionNode): Node | undefined {
  const user = consumerOf(fn);
  if (user?.type === "NewExpression" && lastName(user.callee) === "Promise") return fn.params[0];
  const last = fn.async ? undefined : fn.params.at(-1);
  const calls = last ? variables.referencesTo(last).flatMap((use) => callOf(use) ?? []) : [];
  return calls.length > 0 && calls.every((call) => isDropped(call) || isReturned(call)) ? last : undefined;
}

/** The callback in `new Promise((resolve) => { send(data, () => resolve()); })`, and those that lead to such a one. */
function finishesWork(file: File, call: CallNode, fn: FunctionNode): boolean {
  const finisher = functionsAround(call)
    .map((outer) => finisherOf(file, outer))
    .find(Boolean);
  return finisher !== undefined && file.variables.referencesTo(finisher).some((use) => contains(fn, use));
}

/** It calls its first parameter, or is all that the call is given and passes that parameter on. */
function isExecutor({ variables }: File, call: CallNode, { params: [resolve, reject] }: FunctionNode): boolean {
  const uses = resolve ? variables.referencesTo(resolve) : [];
  const isAlone = call.arguments.length === 1 && reject !== undefined;
  return uses.some((use) => callOf(use) ?? (isAlone && isCall(consumerOf(use))));
}

export function roleOfCallback(file: File, call: CallNode, fn: FunctionNode | undefined): CallbackRole {
  const name = lastName(call.callee) ?? "";
  if (fn && isCoroutine(fn)) return "coroutine";
  const isMethod = unwrap(call.callee).type === "MemberExpression";
  if (isMethod && isSynchronousIterator(name) && file.at(call).lockUses.has(call)) return "locked";
  // The `forEach` of a cursor or a data set is waited for, and takes one element at a time.
  if (isMethod && isSynchronousIterator(name)) return name === "forEach" && isWaitedFor(call) ? "wrapped" : "iterator";
  if (name === "once" && call.arguments.length > 1) return "single-event";
  const once = name === "addEventListener" ? propertyOf(call.arguments[2], "once") : undefined;
  if (once?.type === "Literal" && once.value === true) return "single-event";
  const known = apiNamed(name).runs;
  // These two also depend on the callback, and on how the function is reached.
  if (known && known !== "coroutine" && known !== "test") return known;
  if (isUnlistenName(name) && !isGivenFunction(call)) return "removed";
  if (isTestCall(call)) return "test";
  if (isPromiseName(name) && fn && isExecutor(file, call, fn)) return "executor";
  if (exclusionOfCallback(file, call)) return "locked";
  if (
    fn &&
    (isCompletion(file, call, fn) ||
      (isLastCallback(call, fn) && (finishesWork(file, call, fn) || storesResult(file, call, fn))))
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
  const path = argumentOf(call, 0);
  return path?.type === "Literal" && String(path.value).startsWith("/") && !isWaitedFor(call) && !isReturned(call);
}

export function functionOf(file: File, node: Node): FunctionNode | undefined {
  node = unwrap(node);
  return isFunction(node) ? node : file.variables.bindingOf(node)?.fn;
}
