import { isAddressText } from "../models/conventions.ts";
import { isLookup } from "../models/store-verbs.ts";
import type { EntryUse } from "../models/stores.ts";
import {
  argumentOf,
  type CallNode,
  consumerOf,
  isCall,
  isFunction,
  isReturned,
  isWaitedFor,
  lastName,
  literalOf,
  type Node,
  propertyOf,
  receiverOf,
} from "../syntax/nodes.ts";
import { takesErrorFirst } from "./callbacks.ts";
import type { File } from "./file.ts";
import { type Command, commandOf } from "./store-commands.ts";
import { type StoreType, storeTypeOf } from "./store-types.ts";

export interface StoreCall extends Pick<EntryUse, "action" | "noun"> {
  readonly call: CallNode;
  readonly command: Command;
  readonly type: StoreType;
  /** The key, and then the field or member if there is one. None if the write's value says which entry is meant. */
  readonly keys: readonly Node[];
  /** The arguments that name the parts of the entry that it is about. None if it is about the whole. */
  readonly fields: readonly Node[];
  readonly value: Node | undefined;
  /** It is over when the call returns. */
  readonly isImmediate: boolean;
}

export { methodNameOf } from "./store-commands.ts";

function partsOf({ verb, args: all }: Command, type: StoreType): Pick<StoreCall, "keys" | "fields" | "value"> {
  const args = all.filter((argument) => !isFunction(argument));
  const [first, second] = args;
  const writes = verb.action === "write" || verb.action === "create";
  const where = propertyOf(first, "where");
  if (verb.isKeyless) return { keys: [], fields: [], value: writes ? first : undefined };
  if (verb.action === "move") return { keys: args.slice(1, 2), fields: [], value: undefined };
  if (where) {
    const value = writes ? (propertyOf(first, "data") ?? propertyOf(first, "update")) : undefined;
    return { keys: [where], fields: [], value };
  }
  if (type.writesFields) {
    return { keys: writes ? [] : args.slice(0, 1), fields: args.slice(0, 1), value: writes ? first : undefined };
  }
  if (writes && !type.isFileSystem && all.length === 1) return { keys: [], fields: [], value: first };
  // `hset(key, { field: value })`
  if (writes && verb.fields && args.length === 2)
    return { keys: args.slice(0, 1), fields: args.slice(1), value: second };
  const keys = args.slice(0, verb.fields === "one" ? 2 : 1);
  const fields = verb.fields === "several" ? args.slice(1) : keys.slice(1);
  return { keys, fields, value: writes ? all[verb.value ?? keys.length] : undefined };
}

/** Its result is waited for here, or by a caller, or together with others. */
export function mayGivePromise(call: CallNode): boolean {
  return isWaitedFor(call) || isReturned(call) || consumerOf(call)?.type === "ArrayExpression";
}

/** `store.get(key, (error, value) => …)` */
export function callsBackWithError(file: File, call: CallNode): boolean {
  const callback = argumentOf(call, -1);
  if (!isFunction(callback)) return false;
  // The error may go unused, or straight on to the next callback.
  const [error, result] = callback.params.map((parameter) => file.variables.referencesTo(parameter));
  const isPassedOn = (use: Node): boolean => {
    const next = consumerOf(use);
    return isCall(next) && !receiverOf(next) && argumentOf(next, 0) === use;
  };
  const isUnread =
    callback.params.length === 2 &&
    callback.params[0]?.type === "Identifier" &&
    error?.every(isPassedOn) === true &&
    result?.length !== 0;
  return takesErrorFirst(file, callback) || (isUnread && !isAddressText(String(literalOf(call.arguments[0]))));
}

/** The last argument of a call that is left to finish by itself, where that may be a function that gets the result. */
export function mayCallBack(file: File, call: CallNode): boolean {
  const last = argumentOf(call, -1);
  if (!last || consumerOf(call)?.type === "AwaitExpression") return false;
  // `new Promise((resolve) => store.get(key, resolve))`
  const maker = consumerOf(file.variables.bindingOf(last)?.home ?? last);
  return isFunction(last) || (maker?.type === "NewExpression" && lastName(maker.callee) === "Promise");
}

/** Whether a callback is given the result alone, with no error before it. */
export function answersPlainly({ type, command }: Pick<StoreCall, "type" | "command">): boolean {
  return type.writesFields === true || command.verb.isKeyless === true;
}

/** The same for a call that is known to go to a store: the callbacks of files and of Redis are all of that kind. */
export function answersWithError(file: File, { type, call }: Pick<StoreCall, "type" | "call">): boolean {
  const callback = argumentOf(call, -1);
  if (!isFunction(callback)) return false;
  const isEvident = type.isFileSystem || type.commands || (type.knownBy === "model" && callback.params.length === 2);
  return Boolean(isEvident) || callsBackWithError(file, call);
}

export function isImmediate({ name, verb }: Pick<Command, "name" | "verb">): boolean {
  return verb.isImmediate === true || name.endsWith("Sync");
}

function isAnswered(file: File, call: CallNode, command: Command, type: StoreType): boolean {
  if (isImmediate(command)) return type.knownBy === "model";
  return (
    !isLookup(command.verb) ||
    mayGivePromise(call) ||
    answersWithError(file, { type, call }) ||
    (answersPlainly({ type, command }) && mayCallBack(file, call))
  );
}

/** A read of an async store, or a write to what may be one. */
export function storeCallOf(file: File, call: CallNode): StoreCall | undefined {
  const command = commandOf(file, call);
  const type = command && storeTypeOf(file, command);
  if (!command || !type) return undefined;
  const { action, noun } = command.verb;
  // A bare `get(key)` of unknown origin could be anything.
  const isAnonymous = type.knownBy === "methods" && !command.holder && noun === "";
  if (isAnonymous || !isAnswered(file, call, command, type)) return undefined;
  return { action, noun, ...partsOf(command, type), call, command, type, isImmediate: isImmediate(command) };
}
