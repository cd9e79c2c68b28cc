import { areKeptApart } from "../../guards/callers.ts";
import {
  isLifecycleName,
  isMigrationName,
  isOneOffName,
  isSetMethod,
  isTransactionName,
} from "../../models/conventions.ts";
import type { File } from "../../project/file.ts";
import { actsElsewhere } from "../../project/following.ts";
import { apiOf } from "../../project/makers.ts";
import { methodNameOf, type StoreCall } from "../../project/store-calls.ts";
import {
  consumerOf,
  enclosingRoutine,
  isCall,
  lastName,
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
import type { Frame, Step, WriteStep } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import type { Traces } from "../../tasks/traces.ts";
import type { Fault } from "../fault.ts";
import { findCandidates } from "./candidates.ts";
import { isMadeUp } from "./changes.ts";
import { type Reliance, relianceOf } from "./reliance.ts";

export interface StoreUpdate extends Fault<Reliance["kind"]> {
  readonly read: StoreCall;
  readonly write: StoreCall;
  /** Whether the file writes to this store nowhere else. */
  readonly isOnlyWrite: boolean;
}

/** A write and the read that it rests on, as one trace makes them. */
interface Pair extends Reliance {
  readonly trace: Trace;
  readonly step: WriteStep;
  readonly read: StoreCall;
  readonly write: StoreCall;
}

function pairsIn(trace: Trace): Pair[] {
  const calls = trace.storeCalls;
  return trace.storeWrites.flatMap((step) => {
    const write = calls.get(step.node);
    if (!write || isTransactionName(lastName(step.subject))) return [];
    const reliance = relianceOf(trace, step, write);
    const read = reliance && calls.get(reliance.earlier.node);
    if (!reliance || !read) return [];
    // A file is written later than it is called for, so even `existsSync` is outdated by then.
    const hasGap = write.type.isFileSystem || gapsBetween(reliance.earlier, step).length > 0;
    return hasGap ? [{ ...reliance, trace, step, read, write }] : [];
  });
}

function isGuarded({ trace, step, earlier }: Pair): boolean {
  return (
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
function hasFixedKey({ trace, step, earlier, write }: Pair): boolean {
  const root = write.keys[0] && trace.file.places.ofExpression(write.keys[0])?.root;
  if (step.place.key?.origin === "constant" || root?.kind === "object") return true;
  return (
    root?.kind === "variable" && ![earlier, step].flatMap(framesOf).some(({ routine }) => routine === root.binding.home)
  );
}

function isSure(pair: Pair): boolean {
  const { trace, step, write } = pair;
  const name = nameOfRoutine(trace.entry);
  // No client for requests has a `set`, so with a `get` of the same key that is a store whatever its name.
  const isStore =
    write.type.knownBy !== "methods" || (write.noun === "" && isSetMethod(methodNameOf(trace.file, write.call)));
  if (!isStore || trace.overlap === "possible") return false;
  const runsOnce = ({ routine }: Frame): boolean =>
    isStartListener(trace.file, routine) || isMigrationName(nameOfRoutine(routine));
  if (isLifecycleName(name) || isOneOffName(name) || framesOf(step).some(runsOnce)) return false;
  // The runs of a fan-out usually have a key each.
  if (trace.overlap === "fan-out" && write.keys.length > 0 && !hasFixedKey(pair)) return false;
  // Tools rewrite the files that they are pointed at, one run at a time. Other files are state.
  return (
    !write.type.isFileSystem || hasFixedKey(pair) || (write.value !== undefined && isMadeUp(trace.file, write.value))
  );
}

/** The calls that lead to one step and not to the other, from the inside out. */
function helpersOf(step: Step, other: Step): Frame[] {
  const shared = framesOf(other);
  return framesOf(step).filter((frame) => frame.site && !shared.includes(frame));
}

/** A getter, or a setter that is only handed the new value, is innocent, so the report points at its call. */
function siteOf(step: Step, other: Step): Node {
  return helpersOf(step, other).at(-1)?.site ?? step.node;
}

/** A key that is a setter's parameter is named as the caller writes it. */
function keyOf({ earlier, step, read, write }: Pair): Node {
  let key = write.keys[0] ?? read.keys[0] ?? step.subject;
  for (const { routine, site } of helpersOf(step, earlier)) {
    if (key.type !== "Identifier" || routine.type === "Program" || !isCall(site)) break;
    const { name } = key;
    key = site.arguments[routine.params.findIndex((param) => lastName(param) === name)] ?? key;
  }
  return key;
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
      related: siteOf(earlier, step),
      read,
      write,
      isOnlyWrite: candidates.length === 1 && site === step.node,
    });
  }
  return [...faults.values()];
}
