import type { Invocation } from "../lower/operations.ts";
import { CONDITION_WORDS, startsTransaction } from "../models/conventions.ts";
import { CONDITIONS, REVISION_FIELDS } from "../models/libraries.ts";
import { verbOf } from "../models/store-verbs.ts";
import { definitionOf, importOf } from "../project/imports.ts";
import type { Key } from "../project/place.ts";
import { callsBackWithError, methodNameOf, type StoreCall, storeCallOf } from "../project/store-calls.ts";
import { memoized } from "../syntax/lookups.ts";
import {
  argumentOf,
  argumentsOf,
  type CallNode,
  consumerOf,
  contains,
  isFunction,
  lastName,
  type Node,
  propertyOf,
  receiverOf,
  unwrap,
} from "../syntax/nodes.ts";
import { sourceOf, textOf } from "../syntax/sources.ts";
import { runLater } from "./continuations.ts";
import { placeAt, type ReadStep } from "./steps.ts";
import { allReads, amend, derive, described, keyOf, union, unknown, type Value } from "./values.ts";
import type { Walker } from "./walker.ts";

/** Arguments that make a command conditional, or a part of a transaction. */
const CONDITIONAL = new RegExp(`\\b(${[...CONDITIONS, ...CONDITION_WORDS].join("|")})\\s*["'\`:,}]`, "i");

const MAX_KEY_DEPTH = 3;

/** Equal for two objects with equal fields, such as a query's `where`. */
function identityOf(value: Value, depth = 0): string {
  if (!value.fields || depth === MAX_KEY_DEPTH) return keyOf(value, undefined).identity;
  return `{${[...value.fields].map(([name, field]) => `${name}:${identityOf(field, depth + 1)}`).sort()}}`;
}

/** The value of an argument, or of a property of an object literal that is one. */
function valueOf(call: CallNode, args: readonly Value[], node: Node): Value | undefined {
  const index = call.arguments.findIndex((argument) => contains(argument, node));
  const property = consumerOf(node);
  const isWhole = argumentOf(call, index) === node;
  return isWhole
    ? args[index]
    : args[index]?.fields?.get(property?.type === "Property" ? (lastName(property.key) ?? "") : "");
}

function isConditional({ call, keys, value }: StoreCall): boolean {
  if (REVISION_FIELDS.some((name) => propertyOf(value, name))) return true;
  const options = argumentsOf(call).filter(
    (argument) => !isFunction(argument) && !keys.includes(argument) && !(value && contains(argument, value)),
  );
  return options.some((option) => CONDITIONAL.test(`${textOf(option)},`));
}

function beginsTransaction(call: CallNode, name: string | undefined): boolean {
  const first = argumentOf(call, 0);
  return (
    startsTransaction(name) || (first?.type === "Literal" && /^(BEGIN|START TRANSACTION)/i.test(String(first.value)))
  );
}

/** Equal for calls that go to the same store. */
function nameOfStore({ file }: Walker, { type, call, noun }: StoreCall, target: Value | undefined): string {
  if (type.isFileSystem) return `files ${noun}`;
  if (target) return `${keyOf(target, undefined).identity} ${noun}`;
  const definition = definitionOf(file, call.callee);
  return `${definition ? sourceOf(definition).start : importOf(file, call.callee)?.module} ${noun}`;
}

function keyOfEntry({ call, keys }: StoreCall, args: readonly Value[]): Key {
  const parts = keys.map((node) => valueOf(call, args, node) ?? derive([]));
  return { ...keyOf(parts[0] ?? derive([]), undefined), identity: parts.map((part) => identityOf(part)).join(" ") };
}

const storeCalls = memoized(storeCallOf);

/** A call of an async store, with the step that it made if it is a read. */
export interface StoreUse {
  readonly store: StoreCall;
  readonly read: ReadStep | undefined;
}

/** Records a call of an async store as a read or a write of an entry, besides whatever else that call means. */
export function useStore(
  walker: Walker,
  { node: call, name }: Invocation,
  target: Value | undefined,
  args: readonly Value[],
): StoreUse | undefined {
  const { file, path } = walker;
  const callback = args.find(({ closure }) => closure);
  if (!path || target?.fresh === "empty") return undefined;
  if (!callback && beginsTransaction(call, name)) return void walker.transactions.push(path.step);
  if (!verbOf(name ?? "") && (target || !verbOf(methodNameOf(file, call)))) return undefined;
  const receiver = receiverOf(call);
  const holder = target && walker.placeOf(target);
  const store = holder && file.kinds.of(holder, receiver) ? undefined : storeCalls(file, call);
  if (store && isConditional(store)) return void walker.transactions.push(path.step);
  // Any other store may run a function that it is given as one atomic update.
  if (!store || (callback && !store.type.writesFields && !callsBackWithError(file, call))) return undefined;

  walker.storeCalls.set(call, store);
  const entry = file.places.ofStore(nameOfStore(walker, store, target)).entry(keyOfEntry(store, args));
  const subject = receiver ?? store.keys[0] ?? unwrap(call.callee);
  if (store.action !== "write")
    return { store, read: walker.read(call, subject, entry, store.action === "read" ? "value" : "has") };
  walker.write(call, subject, entry, "assign", store.value && valueOf(call, args, store.value));
  return { store, read: undefined };
}

/** What a lookup gives is still the entry once it has been waited for, so a test of it is a test of the entry. */
export function withLookup(value: Value, use: StoreUse | undefined): Value {
  return use?.read ? amend(value, { sources: union(value.sources, [use.read]), lookup: use.read }) : value;
}

/** `store.get(key, (error, value) => …)`. Nothing for a call without a callback. */
export function callBackFromStore(walker: Walker, use: StoreUse, args: readonly Value[]): Value | undefined {
  const callback = args.find(({ closure }) => closure);
  if (!callback) return undefined;
  const { call } = use.store;
  const given = derive(args);
  for (const read of given.sources) read.sentBy ??= call;
  const result = withLookup(described({ inputs: allReads(given), loaded: true }), use);
  runLater(
    walker,
    call,
    "callback",
    callback,
    callsBackWithError(walker.file, call) ? [unknown(), result] : [result],
    given,
  );
  return derive(args, { opaque: true });
}

/** Whether an entry of a store or of a collection has been read or written after a step. */
export function usesEntrySince({ steps }: Walker, id: number): boolean {
  return steps.slice(id + 1).some((step) => placeAt(step)?.key !== undefined);
}
