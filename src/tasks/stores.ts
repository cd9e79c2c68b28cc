import { importOf } from "../project/imports.ts";
import { runLater } from "./continuations.ts";
import type { ReadStep } from "./steps.ts";
import { amend, derive, keyOf, unknown, valueOfRead, type Value } from "./values.ts";
import type { Interceptor, Walker } from "./walker.ts";
import { Place, type Key } from "../project/place.ts";
import {
  contains,
  isFunction,
  lastName,
  propertyOf,
  receiverOf,
  unwrap,
  type CallNode,
  type Node,
} from "../syntax/nodes.ts";
import { hasWord } from "../syntax/words.ts";
import { storeCallOf, takesErrorFirst, type StoreCall } from "../project/store-calls.ts";

const startsTransaction = hasWord("^watch$|^begin|transaction|^setnx$|^set nx$|^hsetnx$");
/** Arguments that make a command conditional, or a part of a transaction. */
const CONDITIONAL =
  /\b(NX|XX|IFEQ|wx|ax|BEGIN|FOR UPDATE|transaction|transacting|trx|session|lock|etag|ifMatch|cas|version|_?rev|revision)\s*["'`:,}]/i;

const MAX_KEY_DEPTH = 3;

/** Equal for two objects with equal fields, such as a query's `where`. */
function identityOf(value: Value, depth = 0): string {
  if (!value.fields || depth === MAX_KEY_DEPTH) return keyOf(value, undefined).identity;
  return `{${[...value.fields].map(([name, field]) => `${name}:${identityOf(field, depth + 1)}`).sort()}}`;
}

/** The value of an argument, or of a property of an object literal that is one. */
function valueOf(call: CallNode, args: readonly Value[], node: Node): Value | undefined {
  const index = call.arguments.findIndex((argument) => contains(argument, node));
  const isWhole = call.arguments[index] === node;
  return isWhole
    ? args[index]
    : args[index]?.fields?.get(node.parent?.type === "Property" ? (lastName(node.parent.key) ?? "") : "");
}

function isConditional({ file }: Walker, { call, keys, value }: StoreCall): boolean {
  // CouchDB refuses a document whose revision is outdated.
  if (propertyOf(value, "_rev")) return true;
  const options = call.arguments.filter(
    (argument) => !isFunction(argument) && !keys.includes(argument) && !(value && contains(argument, value)),
  );
  return options.some((option) => CONDITIONAL.test(`${file.source.getText(option)},`));
}

function beginsTransaction({ callee, arguments: [first] }: CallNode): boolean {
  const isSql = first?.type === "Literal" && /^(BEGIN|START TRANSACTION)/i.test(String(first.value));
  return isSql || startsTransaction(lastName(callee));
}

/** Equal for calls that go to the same store. */
function nameOfStore({ file }: Walker, { type, call, noun }: StoreCall, target: Value | undefined): string {
  if (type === "files") return `files ${noun}`;
  return `${target ? keyOf(target, undefined).identity : importOf(file, call.callee)?.module} ${noun}`;
}

function keyOfEntry({ call, keys }: StoreCall, args: readonly Value[]): Key {
  const parts = keys.map((node) => valueOf(call, args, node) ?? derive([]));
  return { ...keyOf(parts[0] ?? derive([]), undefined), identity: parts.map((part) => identityOf(part)).join(" ") };
}

function resultOfLookup(read: ReadStep): Value {
  // Once it is awaited, a test of it is still a test of the entry.
  const facts = (outcome: "present" | "absent"): Value["whenTrue"] => [
    { read, outcome, certain: true, against: undefined },
  ];
  return amend(valueOfRead(read), {
    place: undefined,
    read: undefined,
    loaded: true,
    whenTrue: facts("present"),
    whenFalse: facts("absent"),
  });
}

/** Lets traces show calls of async stores as reads and writes of entries. `calls` tells what each such step was. */
export function followStores(calls: Map<Node, StoreCall>): Interceptor {
  const stores = new Map<string, Place>();
  return (walker, call, target, args) => {
    const { file } = walker;
    const receiver = receiverOf(call);
    const holder = target && walker.placeOf(target);
    if ((holder && file.kinds.of(holder, receiver)) || target?.fresh === "empty") return undefined;
    const store = storeCallOf(file, call);
    const callback = args.find(({ closure }) => closure);
    if ((!callback && beginsTransaction(call)) || (store && isConditional(walker, store))) {
      walker.acquire({ name: "transaction", certain: true });
      return undefined;
    }
    // Any other store may run a function that it is given as one atomic update.
    const isErrorFirst = takesErrorFirst(call);
    if (!store || (callback && store.type !== "extension" && !isErrorFirst)) return undefined;

    const name = nameOfStore(walker, store, target);
    const root = stores.get(name) ?? Place.atRoot({ kind: "foreign" });
    stores.set(name, root);
    calls.set(call, store);
    const entry = root.entry(keyOfEntry(store, args));
    const subject = receiver ?? unwrap(store.keys[0] ?? call.callee);
    if (store.action === "write")
      walker.write(call, subject, entry, "assign", store.value && valueOf(call, args, store.value));
    const result =
      store.action === "write"
        ? derive(args, { opaque: true })
        : resultOfLookup(walker.read(call, subject, entry, store.action === "read" ? "value" : "has"));
    if (callback) runLater(walker, call, "callback", callback, isErrorFirst ? [unknown(), result] : [result]);
    return result;
  };
}
