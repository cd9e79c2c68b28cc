import { isAddressText } from "../models/conventions.ts";
import { verbOf } from "../models/store-verbs.ts";
import type { EntryUse } from "../models/vocabulary.ts";
import {
  argumentOf,
  argumentsOf,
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
import { importOf } from "./imports.ts";
import { type StoreType, storeTypeOf } from "./store-types.ts";

export interface StoreCall extends Pick<EntryUse, "action" | "noun"> {
  readonly call: CallNode;
  readonly type: StoreType;
  /** The arguments that say which entry is meant. None if the write's value says so itself. */
  readonly keys: readonly Node[];
  readonly value: Node | undefined;
}

/** An imported function goes by the name that it is exported under. */
export function methodNameOf(file: File, call: CallNode): string {
  const exported = receiverOf(call) ? undefined : importOf(file, call.callee)?.name;
  return (exported === "default" ? undefined : exported) ?? lastName(call.callee) ?? "";
}

function partsOf(
  { action, keys: count = 1, value = count }: EntryUse,
  type: StoreType,
  args: readonly Node[],
): Pick<StoreCall, "keys" | "value"> {
  const [first, second] = args;
  const where = propertyOf(first, "where");
  if (action !== "write")
    return { keys: where ? [where] : args.slice(0, count).filter((key) => !isFunction(key)), value: undefined };
  if (where) return { keys: [where], value: propertyOf(first, "data") ?? propertyOf(first, "update") };
  const isKeyless = type.writesFields || (!type.isFileSystem && second === undefined);
  return isKeyless ? { keys: [], value: first } : { keys: args.slice(0, count), value: args[value] };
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

function canBeOvertaken(file: File, call: CallNode, name: string, { action }: EntryUse, type: StoreType): boolean {
  // Synchronous code is not interleaved, but a synchronous test can still be outdated by the time of the write.
  if (name.endsWith("Sync")) return name === "existsSync";
  return (
    action === "write" ||
    mayGivePromise(call) ||
    callsBackWithError(file, call) ||
    (type.writesFields === true && isFunction(argumentOf(call, -1)))
  );
}

/** A read of an async store, or a write to what may be one. */
export function storeCallOf(file: File, call: CallNode): StoreCall | undefined {
  const name = methodNameOf(file, call);
  const verb = call.type === "CallExpression" ? verbOf(name) : undefined;
  const type = verb && storeTypeOf(file, call);
  if (!verb || !type) return undefined;
  // A bare `get(key)` of unknown origin could be anything.
  const isAnonymous = type.knownBy === "methods" && !receiverOf(call) && verb.noun === "";
  if (isAnonymous || !canBeOvertaken(file, call, name, verb, type)) return undefined;
  return { action: verb.action, noun: verb.noun, ...partsOf(verb, type, argumentsOf(call)), call, type };
}
