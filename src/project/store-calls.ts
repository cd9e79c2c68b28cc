import { isErrorName } from "./callbacks.ts";
import { importOf } from "./imports.ts";
import type { File } from "./file.ts";
import {
  isFunction,
  isReturned,
  isWaitedFor,
  lastName,
  propertyOf,
  receiverOf,
  unwrap,
  type CallNode,
  type Node,
} from "../syntax/nodes.ts";
import { wordsOf } from "../syntax/words.ts";
import { storeTypeOf, type StoreType } from "./store-types.ts";

/** What a method's name says that it does, and to what. A read and a write are a pair only if their nouns agree. */
export interface Verb {
  readonly action: "read" | "exists" | "write";
  readonly noun: string;
}

export interface StoreCall extends Verb {
  readonly call: CallNode;
  readonly type: StoreType;
  /** The arguments that say which entry is meant. None if the write's value says so itself. */
  readonly keys: readonly Node[];
  readonly value: Node | undefined;
}

const READS = /^(get|read|load|find|fetch|retrieve)$/;
const EXISTS = /^(exists|has|access|stat)$/;
const WRITES = /^(set|setex|psetex|put|write|save|store|update|upsert|persist)$/;
/** Words that say nothing of what is stored. */
const FILLERS = /^(item|value|data|one|unique|first|by|id|pk|or|fail|throw|async|ex|path|sync)$/;
const HASH_VERBS = new Map<string, Verb["action"]>([
  ["hget", "read"],
  ["hexists", "exists"],
  ["hset", "write"],
]);
/** A test by the start of the name spares most names the split into words. */
const MAY_BE_VERB =
  /^(get|read|load|find|fetch|retrieve|exists|has|access|stat|p?set|put|write|save|store|up|persist|h[gesGES])/;

export function verbOf(name: string): Verb | undefined {
  if (!MAY_BE_VERB.test(name)) return undefined;
  const ofHash = HASH_VERBS.get(name.toLowerCase());
  if (ofHash) return { action: ofHash, noun: "field" };
  const [first = "", ...rest] = wordsOf(name);
  const action = READS.test(first) ? "read" : EXISTS.test(first) ? "exists" : WRITES.test(first) ? "write" : undefined;
  return action && { action, noun: rest.filter((word) => !FILLERS.test(word) && word !== "file").join(" ") };
}

/** An imported function goes by the name that it is exported under. */
export function methodNameOf(file: File, call: CallNode): string {
  const exported = receiverOf(call) ? undefined : importOf(file, call.callee)?.name;
  return (exported === "default" ? undefined : exported) ?? lastName(call.callee) ?? "";
}

function partsOf(
  name: string,
  { action, noun }: Verb,
  type: StoreType,
  args: readonly Node[],
): Pick<StoreCall, "keys" | "value"> {
  const [first, second, third] = args;
  const where = propertyOf(first && unwrap(first), "where");
  const count = noun === "field" ? 2 : 1;
  if (action !== "write")
    return { keys: where ? [where] : args.slice(0, count).filter((key) => !isFunction(key)), value: undefined };
  if (where) return { keys: [where], value: propertyOf(first, "data") ?? propertyOf(first, "update") };
  if (/^p?setex$/i.test(name)) return { keys: args.slice(0, 1), value: third };
  const isKeyless = type === "extension" || (type !== "files" && second === undefined);
  return isKeyless ? { keys: [], value: first } : { keys: args.slice(0, count), value: args[count] };
}

/** Its result is waited for here, or by a caller, or together with others. */
export function mayGivePromise(call: CallNode): boolean {
  return isWaitedFor(call) || isReturned(call) || call.parent.type === "ArrayExpression";
}

/** `store.get(key, (error, value) => …)` */
export function takesErrorFirst(call: CallNode): boolean {
  const callback = call.arguments.at(-1);
  const first = isFunction(callback) ? callback.params[0] : undefined;
  return first !== undefined && isErrorName(lastName(first));
}

function canBeOvertaken(call: CallNode, name: string, { action }: Verb, type: StoreType): boolean {
  // Synchronous code is not interleaved, but a synchronous test can still be outdated by the time of the write.
  if (name.endsWith("Sync")) return name === "existsSync";
  return (
    action === "write" ||
    mayGivePromise(call) ||
    takesErrorFirst(call) ||
    (type === "extension" && isFunction(call.arguments.at(-1)))
  );
}

/** A read of an async store, or a write to what may be one. */
export function storeCallOf(file: File, call: CallNode): StoreCall | undefined {
  const name = methodNameOf(file, call);
  const verb = call.type === "CallExpression" ? verbOf(name) : undefined;
  const type = verb && storeTypeOf(file, call);
  if (!verb || !type) return undefined;
  // A bare `get(key)` of unknown origin could be anything.
  const isAnonymous = type === "other" && !receiverOf(call) && verb.noun === "";
  if (isAnonymous || !canBeOvertaken(call, name, verb, type)) return undefined;
  return { ...verb, ...partsOf(name, verb, type, call.arguments), call, type };
}
