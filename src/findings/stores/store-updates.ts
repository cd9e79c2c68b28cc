import { areKeptApart } from "../../guards/callers.ts";
import { isTransactionName } from "../../models/conventions.ts";
import type { File } from "../../project/file.ts";
import { actsElsewhere } from "../../project/following.ts";
import { areQueries } from "../../project/queries/chains.ts";
import type { StoreCall } from "../../project/store-calls.ts";
import { type CallNode, enclosingRoutine, lastName, type Node } from "../../syntax/nodes.ts";
import { isMethod } from "../../syntax/routines.ts";
import { claimsOf } from "../../tasks/claims.ts";
import { locksOf } from "../../tasks/held-locks.ts";
import { gapsBetween, reaches } from "../../tasks/order.ts";
import { accessAt } from "../../tasks/store-entries.ts";
import type { Trace } from "../../tasks/trace.ts";
import type { Traces } from "../../tasks/traces.ts";
import type { Fault } from "../fault.ts";
import { findCandidates } from "./candidates.ts";
import { isSure } from "./certainty.ts";
import { isOpenToDebate } from "./occasions.ts";
import { keyOf, type Pair } from "./pair.ts";
import { type Reliance, relianceOf } from "./reliance.ts";
import { siteOf } from "./sites.ts";

export interface StoreUpdate extends Fault<Reliance["kind"]> {
  readonly read: StoreCall;
  readonly write: StoreCall;
  /** The file's other calls that may change the same store. */
  readonly otherWrites: readonly CallNode[];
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
      isDebatable: () => isOpenToDebate(pair),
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
