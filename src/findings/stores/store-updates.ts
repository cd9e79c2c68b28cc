import { areKeptApart } from "../../guards/callers.ts";
import {
  isLifecycleName,
  isMigrationName,
  isOneOffName,
  isProjectFileText,
  isSetMethod,
  isTransactionName,
} from "../../models/conventions.ts";
import type { File } from "../../project/file.ts";
import { actsElsewhere } from "../../project/following.ts";
import { apiOf } from "../../project/makers.ts";
import { ingredientsOf } from "../../project/origins.ts";
import { areQueries } from "../../project/queries/chains.ts";
import { methodNameOf, type StoreCall } from "../../project/store-calls.ts";
import {
  type CallNode,
  consumerOf,
  enclosingRoutine,
  isCall,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
  receiverOf,
  type Routine,
} from "../../syntax/nodes.ts";
import { isMethod } from "../../syntax/routines.ts";
import { claimsOf } from "../../tasks/claims.ts";
import { framesOf } from "../../tasks/frames.ts";
import { locksOf } from "../../tasks/held-locks.ts";
import { gapsBetween, reaches } from "../../tasks/order.ts";
import type { Frame, SuspendStep, WriteStep } from "../../tasks/steps.ts";
import { accessAt } from "../../tasks/store-entries.ts";
import type { Trace } from "../../tasks/trace.ts";
import type { Traces } from "../../tasks/traces.ts";
import type { Fault } from "../fault.ts";
import { isCalledSingly, isOneOffFile, mayComeInBursts } from "./callers.ts";
import { findCandidates } from "./candidates.ts";
import { isMadeUp } from "./changes.ts";
import { type Reliance, relianceOf } from "./reliance.ts";
import { asCallerWrites, siteOf } from "./sites.ts";

export interface StoreUpdate extends Fault<Reliance["kind"]> {
  readonly read: StoreCall;
  readonly write: StoreCall;
  /** The file's other calls that may change the same store. */
  readonly otherWrites: readonly CallNode[];
}

/** A write and the read that it rests on, as one trace makes them. */
interface Pair extends Reliance {
  readonly trace: Trace;
  readonly step: WriteStep;
  readonly read: StoreCall;
  readonly write: StoreCall;
  readonly gaps: readonly SuspendStep[];
}

function pairsIn(trace: Trace): Pair[] {
  const calls = trace.storeCalls;
  return trace.storeWrites.flatMap((step) => {
    const write = accessAt(step)?.store;
    if (!write || isTransactionName(lastName(step.subject))) return [];
    const reliance = relianceOf(trace, step, write);
    const read = reliance && calls.get(reliance.earlier.node);
    if (!reliance || !read || areQueries(trace.file, read.call, write.call)) return [];
    const waits = gapsBetween(reliance.earlier, step);
    // The mere return from an async function that never waits lets no request in.
    const gaps = read.isImmediate ? waits.filter(({ resumes }) => !resumes) : waits;
    // A file is written later than it is called for, so even `existsSync` is outdated by then.
    const hasGap = gaps.length > 0 || (write.type.isFileSystem === true && !write.isImmediate);
    return hasGap ? [{ ...reliance, trace, step, read, write, gaps }] : [];
  });
}

function isGuarded({ trace, step, earlier }: Pair): boolean {
  const watch = accessAt(step)?.watch;
  return (
    (watch !== undefined && watch.id < earlier.id) ||
    trace.transactions.some((start) => start.id < earlier.id && reaches(start, earlier)) ||
    claimsOf(trace, step).some((claim) => !trace.storeCalls.has(claim.write.node)) ||
    locksOf(trace, step).some((lock) => earlier.locks.includes(lock) && !lock.isShared)
  );
}

/** The listener in `chrome.runtime.onInstalled.addListener(…)`, whose event comes once. */
function isStartListener(file: File, routine: Routine): boolean {
  const call = consumerOf(routine);
  const event = isCall(call) ? receiverOf(call) : undefined;
  return event !== undefined && apiOf(file, event)?.happensOnce === true;
}

/** Whether the module or object names the entry itself, and no caller does. */
function hasFixedKey({ trace, step, earlier, read, write }: Pair): boolean {
  const { file } = trace;
  const [key] = write.keys;
  if (!key || step.place.key?.origin === "constant") return key !== undefined;
  const running = [earlier, step].flatMap(framesOf).map(({ routine }) => routine);
  // A helper's parameter stands for what its caller passes.
  return ingredientsOf(file, keyOf({ earlier, step, read, write })).every((node) => {
    const binding = file.variables.bindingOf(node);
    const isGiven = binding?.variable.defs[0]?.type === "Parameter" && running.includes(binding.home);
    return !isGiven && node.type !== "AwaitExpression";
  });
}

/** Whether a file is the program's own state. Tools rewrite the files that they are pointed at, one run at a time. */
function isStateFile(pair: Pair): boolean {
  const { trace, write } = pair;
  if (write.value !== undefined && isMadeUp(trace.file, write.value)) return true;
  const isOfProject = (node: Node): boolean => isProjectFileText(String(literalOf(node)));
  return hasFixedKey(pair) && !ingredientsOf(trace.file, keyOf(pair)).some(isOfProject);
}

function isSure(pair: Pair): boolean {
  const { trace, step, write } = pair;
  const name = nameOfRoutine(trace.entry);
  // No client for requests has a `set`, so with a `get` of the same key that is a store whatever its name.
  const isStore =
    write.type.knownBy !== "methods" || (write.noun === "" && isSetMethod(methodNameOf(trace.file, write.call)));
  if (!isStore || pair.isDoubtful || trace.overlap === "possible") return false;
  const runsOnce = ({ routine }: Frame): boolean =>
    isStartListener(trace.file, routine) || isMigrationName(nameOfRoutine(routine));
  if (isOneOffFile(trace.file) || isLifecycleName(name) || isOneOffName(name) || framesOf(step).some(runsOnce))
    return false;
  // The runs of a fan-out usually have a key each.
  if (trace.overlap === "fan-out" && write.keys.length > 0 && !hasFixedKey(pair)) return false;
  if (write.type.isFileSystem && !isStateFile(pair)) return false;
  return !isTooBrief(pair);
}

/** Nothing but the read itself lies in the gap, and the callers are not seen to hit so short a time with another change. */
function isTooBrief({
  trace: { file, entry },
  kind,
  step,
  earlier,
  gaps,
  read,
  write: { type },
  isRepeatable,
}: Pair): boolean {
  const waits = gaps.filter(({ resumes }) => !resumes);
  if (kind !== "lostStoreUpdate" || waits.length > (read.isImmediate ? 0 : 1)) return false;
  const isOnDevice = (type.isLocal === true || type.writesFields === true) && !type.isFileSystem;
  if (!(isOnDevice || isRepeatable) || !isCalledSingly(file, entry, siteOf(step, earlier))) return false;
  return isRepeatable === true || !mayComeInBursts(file, entry);
}

/** A key that is a setter's parameter is named as the caller writes it. */
function keyOf({ earlier, step, read, write }: Pick<Pair, "earlier" | "step" | "read" | "write">): Node {
  const key = write.keys[0] ?? read.keys[0] ?? step.subject;
  // Of several keys that were read together, the message names the first that is written.
  const [written] =
    write.value?.type === "ObjectExpression" && key.type === "ArrayExpression" ? write.value.properties : [];
  return asCallerWrites(written?.type === "Property" ? written.key : key, step, earlier);
}

/** A check that leads to a lost update and to another change is one race. */
function withoutRepeats(faults: readonly StoreUpdate[]): StoreUpdate[] {
  const rank = ({ kind }: StoreUpdate): number => Number(kind !== "lostStoreUpdate" && kind !== "existsThenCreate");
  const replaces = (other: StoreUpdate, fault: StoreUpdate): boolean =>
    other.related === fault.related &&
    (other.certainty === "sure" || fault.certainty !== "sure") &&
    (rank(other) === 0 || other.site.range[0] < fault.site.range[0]);
  return faults.filter((fault) => rank(fault) === 0 || !faults.some((other) => replaces(other, fault)));
}

/** The writes to an async store that rest on an earlier read of the same key. */
export function findStoreUpdates(file: File, traces: Traces, wanted: Fault["certainty"]): StoreUpdate[] {
  const { outline } = file;
  const candidates = findCandidates(file);
  const seeds = [
    ...candidates.map((call) => outline.summaryOf(enclosingRoutine(call))),
    ...actsElsewhere(file).map(({ summary }) => summary),
  ];
  if (seeds.length === 0) return [];

  const routines = outline.running(seeds);
  const pairs = traces.from(routines).flatMap(pairsIn);
  const guarded = new Set(pairs.filter(isGuarded));
  // A public method that this file calls under a guard is probably meant to be called so.
  const guardedElsewhere = new Set([...guarded].map(({ step }) => step.node));

  const faults = new Map<Node, StoreUpdate>();
  for (const pair of pairs) {
    const { kind, earlier, step, read, write } = pair;
    const site = siteOf(step, earlier);
    // What happens within a function of another file is reported there.
    if (!file.holds(site) || guarded.has(pair) || faults.get(site)?.certainty === "sure") continue;
    const certainty =
      isSure(pair) && !(guardedElsewhere.has(step.node) && isMethod(pair.trace.entry)) ? "sure" : "plausible";
    if ((certainty === "sure" || wanted === "plausible") && areKeptApart(pair.trace, step, undefined)) continue;
    faults.set(site, {
      kind,
      certainty,
      site,
      subject: keyOf(pair),
      other: write.noun,
      related: siteOf(earlier, step),
      gap: pair.gaps.find(({ node }) => file.holds(node))?.node,
      read,
      write,
      otherWrites: candidates.filter((call) => call !== write.call),
    });
  }
  return withoutRepeats([...faults.values()]);
}
