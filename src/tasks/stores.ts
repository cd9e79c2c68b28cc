import type { Invocation } from "../lower/operations.ts";
import { isClaimMethod, isRemovalMethod, startsTransaction } from "../models/conventions.ts";
import { apiNamed } from "../models/libraries.ts";
import { isLookup } from "../models/store-verbs.ts";
import type { Api } from "../models/vocabulary.ts";
import { answersPlainly, answersWithError, type StoreCall, storeCallOf } from "../project/store-calls.ts";
import { commandOf, mayBeCommand } from "../project/store-commands.ts";
import { isConditional, isInCheckedBatch } from "../project/store-conditions.ts";
import { memoized } from "../syntax/lookups.ts";
import { argumentOf, type CallNode, consumerOf, type Node, receiverOf } from "../syntax/nodes.ts";
import { runLater } from "./continuations.ts";
import { placeAt, type ReadStep, type Step, type WriteStep } from "./steps.ts";
import { accessAt, fieldsOf, noteAccess, placeOfEntry, valueOf } from "./store-entries.ts";
import { allReads, amend, derive, described, union, unknown, type Value } from "./values.ts";
import type { Walker } from "./walker.ts";

function beginsTransaction(call: CallNode, name: string | undefined): boolean {
  const first = argumentOf(call, 0);
  return (
    startsTransaction(name) || (first?.type === "Literal" && /^(BEGIN|START TRANSACTION)/i.test(String(first.value)))
  );
}

const storeCalls = memoized(storeCallOf);

/** What a trace has done towards sending commands together. */
interface Batches {
  /** What each batch was made from. */
  readonly clients: Map<Node, Value>;
  watch?: Step;
  hasTransaction?: boolean;
}

const batchesOf = memoized<Walker, Batches>(() => ({ clients: new Map() }));

function noteBatch(walker: Walker, call: CallNode, sends: Api["sends"], target: Value, before: Step): void {
  const batches = batchesOf(walker);
  batches.clients.set(call, target);
  if (sends === "watch") batches.watch ??= before;
  if (sends === "transaction") batches.hasTransaction = true;
}

/** The value of the object that a command goes to. Nothing if the call does not name that itself. */
function holderOf(walker: Walker, { call, command }: StoreCall, target: Value | undefined): Value | undefined {
  const [start] = command.batch;
  if (start) return batchesOf(walker).clients.get(start);
  return command.holder === receiverOf(call) ? target : undefined;
}

/** A conditional write may take a lock. A flag such as `NX` does so only for a caller that looks at the answer. */
function noteCondition(walker: Walker, call: CallNode, isFlag: boolean, before: Step): undefined {
  if (!isFlag || !isResultDropped(call)) walker.transactions.push(before);
}

export function isResultDropped(call: Node): boolean {
  const user = consumerOf(call);
  return (user?.type === "AwaitExpression" ? consumerOf(user) : user)?.type === "ExpressionStatement";
}

/** A call of an async store, with the step that it made if it is a read. */
export interface StoreUse {
  readonly store: StoreCall;
  readonly read: ReadStep | undefined;
}

function recordWrite(walker: Walker, store: StoreCall, holder: Value | undefined, args: readonly Value[]): void {
  const { call, command, action, keys } = store;
  let value = store.value && valueOf(call, args, store.value);
  if (action === "move") {
    // It stores what was written under the first name.
    const source = placeOfEntry(walker, store, holder, args, command.args[0]);
    const draft = walker.steps.findLast((step): step is WriteStep => step.kind === "write" && step.place === source);
    if (!draft) return;
    value = draft.value;
    store = { ...store, action: "write", value: accessAt(draft)?.store.value };
  }
  const { watch, hasTransaction } = batchesOf(walker);
  const access = { store, fields: fieldsOf(walker, store, args), watch: hasTransaction ? watch : undefined };
  const how = store.action === "write" ? "assign" : action === "remove" ? "delete" : "atomic";
  const subject = command.holder ?? keys[0] ?? command.callee;
  walker.storeCalls.set(call, store);
  walker.write(call, subject, placeOfEntry(walker, store, holder, args), how, value);
  noteAccess(walker.steps.at(-1) as Step, access);
}

function recordRead(walker: Walker, store: StoreCall, holder: Value | undefined, args: readonly Value[]): ReadStep {
  const { call, command, action, keys } = store;
  const fields = fieldsOf(walker, store, args);
  const entry = placeOfEntry(walker, store, holder, args);
  const read = walker.read(
    call,
    command.holder ?? keys[0] ?? command.callee,
    entry,
    action === "read" ? "value" : "has",
  );
  walker.storeCalls.set(call, store);
  noteAccess(read, { store, fields });
  return read;
}

/** Records a call of an async store as a read or a write of an entry, besides whatever else that call means. */
export function useStore(
  walker: Walker,
  { node: call, name = "" }: Invocation,
  target: Value | undefined,
  args: readonly Value[],
): StoreUse | undefined {
  const { file, path } = walker;
  const callback = args.find(({ closure }) => closure);
  if (!path || target?.fresh === "empty") return undefined;
  const { sends } = apiNamed(name);
  if (sends && sends !== "command" && target) return void noteBatch(walker, call, sends, target, path.step);
  if (!callback && beginsTransaction(call, name)) return void walker.transactions.push(path.step);
  if (isClaimMethod(name)) return noteCondition(walker, call, true, path.step);
  if (target ? !mayBeCommand(file, name) : !commandOf(file, call)) return undefined;
  // A removal counts only after a read.
  if (isRemovalMethod(name) && walker.storeCalls.size === 0) return undefined;
  const place = target && walker.placeOf(target);
  const store = place && file.kinds.of(place, receiverOf(call)) ? undefined : storeCalls(file, call);
  if (!store || isInCheckedBatch(file, store)) return undefined;
  if (isConditional(file, store)) return noteCondition(walker, call, store.type.conditions !== undefined, path.step);
  // Any other store may run a function that it is given as one atomic update.
  if (callback && !answersPlainly(store) && !answersWithError(file, store)) return undefined;

  const holder = holderOf(walker, store, target);
  if (isLookup(store)) return { store, read: recordRead(walker, store, holder, args) };
  recordWrite(walker, store, holder, args);
  return { store, read: undefined };
}

/** What a lookup gives is still the entry once it has been waited for, so a test of it is a test of the entry. */
export function withLookup(value: Value, use: StoreUse | undefined): Value {
  return use?.read ? amend(value, { sources: union(value.sources, [use.read]), lookup: use.read }) : value;
}

/** `store.get(key, (error, value) => …)`. Nothing for a call without a callback. */
export function callBackFromStore(walker: Walker, use: StoreUse, args: readonly Value[]): Value | undefined {
  const callback = args.find(({ closure, settles }) => closure ?? settles);
  if (!callback) return undefined;
  const { call } = use.store;
  const given = derive(args);
  for (const read of given.sources) read.sentBy ??= call;
  const result = withLookup(
    described({ inputs: allReads(given), loaded: true, opaque: use.store.type.wrapsResult }),
    use,
  );
  runLater(
    walker,
    call,
    "callback",
    callback,
    answersWithError(walker.file, use.store) ? [unknown(), result] : [result],
    given,
  );
  return derive(args, { opaque: true });
}

/** Whether an entry of a store or of a collection has been read or written after a step. */
export function usesEntrySince({ steps }: Walker, id: number): boolean {
  return steps.slice(id + 1).some((step) => placeAt(step)?.key !== undefined);
}
