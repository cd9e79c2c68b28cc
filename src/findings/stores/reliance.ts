import type { File } from "../../project/file.ts";
import { methodNameOf, type StoreCall } from "../../project/store-calls.ts";
import { consumerOf, contains, enclosingRoutine, isReturned, keyName, type Node, unwrap } from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { factsSince } from "../../tasks/facts.ts";
import { framesOf } from "../../tasks/frames.ts";
import type { ReadStep, WriteStep } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import { allReads } from "../../tasks/values.ts";
import { isComputed, isMadeUp, isUnchanged, mutationOf, rewritesField } from "./changes.ts";

/** The earlier read of its own entry that a write rests on. */
export interface Reliance {
  readonly kind: "lostStoreUpdate" | "existsThenCreate";
  readonly earlier: ReadStep;
}

/** The keys that an argument of `chrome.storage` names, as text: a string, an array of them, or an object's own. */
function keyTextsOf(argument: Node | undefined): string[] | undefined {
  const node = argument && unwrap(argument);
  const spell = (key: Node, computed: boolean): string => keyName(unwrap(key), computed) ?? `[${plainTextOf(key)}]`;
  if (node?.type === "ObjectExpression")
    return node.properties.flatMap((each) => (each.type === "Property" ? [spell(each.key, each.computed)] : []));
  if (node?.type === "ArrayExpression") return node.elements.flatMap((each) => (each ? [spell(each, true)] : []));
  return node && [spell(node, true)];
}

/** Whether a write that is given one object, and no key, writes what was read. */
function writesSameEntry(file: File, read: StoreCall, write: StoreCall): boolean {
  const value = write.value && unwrap(write.value);
  const wanted = keyTextsOf(read.keys[0]);
  if (!value || !wanted) return value !== undefined;
  if (value.type === "ObjectExpression") {
    const hasSpread = value.properties.some(({ type }) => type === "SpreadElement");
    return hasSpread || (keyTextsOf(value) ?? []).some((key) => wanted.includes(key));
  }
  const mutation = mutationOf(file, value);
  // Saving a record after setting one field writes just that field, in most mappers.
  return mutation === "accumulates" || (mutation === "assigns" && write.type.writesFields === true);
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

/** Whether a write stores a changed form of what `source` gave. */
function writesBack(file: File, source: ReadStep, { call, value }: StoreCall): boolean {
  const reads = [source.node, ...framesOf(source).flatMap(({ site }) => site ?? [])];
  if (!value || isUnchanged(file, value, reads) || refreshesCache(file, source.node, value)) return false;
  return !/^up(date|sert)/.test(methodNameOf(file, call)) || rewritesField(file, value, reads);
}

/** Whether a lookup's result is only tested. Where it is also used, a miss leads to a cache fill. */
function isOnlyTested(file: File, { action, call }: StoreCall): boolean {
  if (action === "exists") return true;
  const result = consumerOf(call) ?? call;
  const user = consumerOf(result);
  const uses = user?.type === "VariableDeclarator" ? file.variables.referencesTo(user.id) : [result];
  return uses.every((use) => /^(If|Unary|Binary)/.test(consumerOf(use)?.type ?? ""));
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

export function relianceOf(trace: Trace, step: WriteStep, write: StoreCall): Reliance | undefined {
  const { file, storeCalls: calls } = trace;
  const isOfEntry = (read: ReadStep): boolean => {
    const lookup = calls.get(read.node);
    if (!lookup || read.place.parent !== step.place.parent) return false;
    return write.keys.length === 0 ? writesSameEntry(file, lookup, write) : read.place === step.place;
  };
  const source = allReads(step.value).findLast((read) => read.how === "value" && isOfEntry(read));
  if (source) return writesBack(file, source, write) ? { kind: "lostStoreUpdate", earlier: source } : undefined;
  // Storing what was fetched elsewhere is a cache fill, which is the same whoever does it.
  const isOwn = write.value !== undefined && isMadeUp(file, write.value);
  if ((step.value.loaded && !isOwn) || methodNameOf(file, write.call).startsWith("upsert")) return undefined;

  const check =
    factsSince(step.conditions).find(({ read, outcome }) => outcome === "absent" && isOfEntry(read))?.read ??
    trace.steps.findLast(
      (read): read is ReadStep =>
        read.kind === "read" &&
        read.how === "has" &&
        read.id < step.id &&
        isOfEntry(read) &&
        followsFailureOf(read, step),
    );
  const lookup = check && calls.get(check.node);
  return lookup && (isOwn || (isOnlyTested(file, lookup) && !fillsCache(trace, step, write)))
    ? { kind: "existsThenCreate", earlier: check }
    : undefined;
}
