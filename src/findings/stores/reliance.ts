import type { File } from "../../project/file.ts";
import { assignedTo, ingredientsOf } from "../../project/origins.ts";
import { methodNameOf, type StoreCall } from "../../project/store-calls.ts";
import {
  consumerOf,
  contains,
  enclosingRoutine,
  isReturned,
  keyName,
  literalOf,
  type Node,
  targetsIn,
  unwrap,
} from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import { factsSince } from "../../tasks/facts.ts";
import { framesOf } from "../../tasks/frames.ts";
import { conditionsOf } from "../../tasks/order.ts";
import type { ReadStep, WriteStep } from "../../tasks/steps.ts";
import { accessAt, shareEntry } from "../../tasks/store-entries.ts";
import type { Trace } from "../../tasks/trace.ts";
import { allReads } from "../../tasks/values.ts";
import { computesFromField, isComputed, isMadeUp, isUnchanged, mutationOf, rewritesField } from "./changes.ts";
import { relianceOnCheck } from "./checks.ts";
import { asCallerWrites, siteOf } from "./sites.ts";

/** The earlier read of its own entry that a write rests on. */
export interface Reliance {
  readonly kind:
    | "lostStoreUpdate"
    | "existsThenCreate"
    | "checkThenChange"
    | "readThenRemove"
    | "checkThenRemove"
    | "searchThenCreate";
  readonly earlier: ReadStep;
  /** The shape is often meant so, or harmless. */
  readonly isDoubtful?: boolean;
}

/** Whether a write that is given one object, and no key, writes what was read. */
function writesSameEntry(file: File, read: StoreCall, write: StoreCall): boolean {
  const value = write.value && unwrap(write.value);
  if (!value || read.keys.length === 0) return value !== undefined;
  // Which keys such an object has is known from the trace.
  if (write.type.writesFields) return true;
  const isReadKey = ({ key, computed }: { key: Node; computed: boolean }): boolean =>
    computed && read.keys.some((asked) => plainTextOf(asked) === plainTextOf(key));
  if (value.type === "ObjectExpression")
    return value.properties.some((field) => field.type === "SpreadElement" || isReadKey(field));
  // Saving a record after setting one field writes just that field, in most mappers.
  return mutationOf(file, value) === "accumulates";
}

/** A hit is returned, and otherwise something is loaded anew. That the load is told of the old entry changes nothing. */
function refreshesCache(file: File, lookup: Node, value: Node): boolean {
  const declarator = consumerOf(consumerOf(lookup) ?? lookup);
  const stored = unwrap(value);
  const load = file.variables.bindingOf(stored)?.initial ?? stored;
  if (declarator?.type !== "VariableDeclarator" || load.type !== "AwaitExpression") return false;
  const isServed = (use: Node): boolean => {
    const user = consumerOf(use);
    const served = user?.type === "MemberExpression" ? user : use;
    return isReturned(served) && use.range[0] < load.range[0];
  };
  return file.variables.referencesTo(declarator.id).some(isServed);
}

/** The entry is computed if it is absent, and is read back as a cached result. */
function fillsCache({ file, steps }: Trace, step: WriteStep, { value }: StoreCall): boolean {
  if (!value || !isComputed(file, value)) return false;
  return steps.some(
    (read) => read.kind === "read" && read.how === "value" && read.place === step.place && !read.tested,
  );
}

/** Of a hash that was read whole, one field may be computed from another, which loses nothing. */
function rewritesHash(file: File, field: Node | undefined, value: Node, reads: readonly Node[]): boolean {
  const name = literalOf(field);
  if (field) return typeof name !== "string" || computesFromField(file, value, name);
  const made = file.variables.bindingOf(value)?.initial ?? value;
  const isOld = (part: Node): boolean => ingredientsOf(file, part).some((node) => reads.includes(node));
  if (made.type !== "ObjectExpression") return isOld(made);
  return made.properties.some((each) => {
    const key = each.type === "Property" ? keyName(each.key, each.computed) : undefined;
    return each.type === "Property" && key !== undefined ? computesFromField(file, each.value, key) : isOld(each);
  });
}

/** Whether the caller is turned away if the entry is there, with an error or `false`. A cache would serve it. */
export function refusesIfPresent(step: WriteStep, check: ReadStep): boolean {
  const test = conditionsOf(step).find((each) => each.test.facts.some(({ read }) => read === check))?.test;
  const branch = test && consumerOf(test.node);
  const refuses = (node: Node): boolean =>
    node.type === "ThrowStatement" ||
    (node.type === "ReturnStatement" && literalOf(node.argument ?? undefined) === false) ||
    (typeof literalOf(node) === "number" && /^4\d\d$/.test(String(literalOf(node))));
  return (
    branch?.type === "IfStatement" &&
    !contains(branch, siteOf(step, check)) &&
    ownNodes([branch.consequent]).some(refuses)
  );
}

/** Whether a write stores a changed form of what `source` gave. */
function writesBack(file: File, source: ReadStep, step: WriteStep, write: StoreCall): boolean {
  const { call, value, fields, keys, type } = write;
  const reads = [source.node, ...framesOf(source).flatMap(({ site }) => site ?? [])];
  if (!value || isUnchanged(file, value, reads) || refreshesCache(file, source.node, value)) return false;
  // A helper may only store what it is handed.
  const given = asCallerWrites(value, step, source);
  const isHandedOn = given !== value && !mutationOf(file, value) && assignedTo(file, value).length === 0;
  if (write.isImmediate && !type.isFileSystem && isHandedOn && isUnchanged(file, given, reads)) return false;
  if (fields.length > 0 && !type.writesFields && !accessAt(source)?.fields)
    return rewritesHash(file, keys[1], unwrap(given), reads);
  return !/^up(date|sert)/.test(methodNameOf(file, call)) || rewritesField(file, value, reads);
}

function lostUpdate({ storeCalls }: Trace, earlier: ReadStep): Reliance {
  const lookup = storeCalls.get(earlier.node);
  // To go through all the records and store some again is to repair them.
  const isDoubtful = lookup?.keys.length === 0 && lookup.command.name.startsWith("find");
  return { kind: "lostStoreUpdate", earlier, isDoubtful };
}

/** Whether a lookup's result is only tested. Where it is also used, a miss leads to a cache fill. */
function isOnlyTested(file: File, { action, call, type }: StoreCall): boolean {
  if (action === "exists") return true;
  const result = consumerOf(call) ?? call;
  const user = consumerOf(result);
  const names = user?.type === "VariableDeclarator" ? (type.wrapsResult ? targetsIn(user.id) : [user.id]) : undefined;
  const uses = names?.flatMap((name) => file.variables.referencesTo(name)) ?? [result];
  return uses.every((use) => {
    const member = consumerOf(use);
    const entry = type.wrapsResult && member?.type === "MemberExpression" ? member : use;
    return /^(If|Unary|Binary)/.test(consumerOf(entry)?.type ?? "");
  });
}

/** Whether a write runs only if a test has thrown: in its `catch`, or after `try { await access(path); return; }`. */
function followsFailureOf({ node }: ReadStep, write: WriteStep): boolean {
  const routine = enclosingRoutine(node);
  let attempt: Node | undefined = node;
  while (attempt && attempt !== routine && attempt.type !== "TryStatement") attempt = attempt.parent;
  if (attempt?.type !== "TryStatement" || !attempt.handler || !contains(attempt.block, node)) return false;
  if (contains(attempt.handler, write.node)) return true;
  const leaves = attempt.block.body.at(-1)?.type === "ReturnStatement";
  return leaves && attempt.range[1] <= write.node.range[0] && contains(attempt.parent, write.node);
}

/** A write of a whole value, which rests on the old one or on there being none. */
function relianceOfWrite(
  trace: Trace,
  step: WriteStep,
  write: StoreCall,
  isOfEntry: (read: ReadStep) => boolean,
): Reliance | undefined {
  const { file, storeCalls: calls } = trace;
  const source = allReads(step.value).findLast((read) => read.how === "value" && isOfEntry(read));
  // What was read may only have led to another entry, or have been sent to a server that then gave the new value.
  const { sources } = step.value;
  const isOtherEntry = (read: ReadStep): boolean => calls.has(read.node) && !isOfEntry(read);
  const isAnswer = write.isImmediate && !write.type.isFileSystem;
  if (source && !sources.includes(source) && (isAnswer || sources.some(isOtherEntry))) return undefined;
  if (source) return writesBack(file, source, step, write) ? lostUpdate(trace, source) : undefined;

  const isOwn = write.value !== undefined && isMadeUp(file, write.value);
  if (methodNameOf(file, write.call).startsWith("upsert")) return undefined;

  const check =
    factsSince(step.conditions).find(
      ({ read, outcome, certain }) => outcome === "absent" && (certain || write.fields.length === 0) && isOfEntry(read),
    )?.read ??
    trace.steps.findLast(
      (read): read is ReadStep =>
        read.kind === "read" &&
        read.how === "has" &&
        read.id < step.id &&
        isOfEntry(read) &&
        followsFailureOf(read, step),
    );
  // Storing what was fetched elsewhere is a cache fill, which is the same whoever does it.
  if (check && step.value.loaded && !isOwn && !refusesIfPresent(step, check)) return undefined;
  const lookup = check && calls.get(check.node);
  return lookup && (isOwn || (isOnlyTested(file, lookup) && !fillsCache(trace, step, write)))
    ? { kind: "existsThenCreate", earlier: check, isDoubtful: write.isImmediate && !isOwn && !step.value.constant }
    : undefined;
}

export function relianceOf(trace: Trace, step: WriteStep, write: StoreCall): Reliance | undefined {
  const isOfEntry = (read: ReadStep): boolean => {
    const lookup = trace.storeCalls.get(read.node);
    if (!lookup || read.place.parent !== step.place.parent) return false;
    const isRecord = write.keys.length === 0 && write.action === "write";
    if (isRecord && !writesSameEntry(trace.file, lookup, write)) return false;
    return (isRecord && !write.type.writesFields) || shareEntry(read, step);
  };
  return (
    (write.action === "write" ? relianceOfWrite(trace, step, write, isOfEntry) : undefined) ??
    relianceOnCheck(trace, step, write, isOfEntry)
  );
}
