import { isKeptOut, protectionFromItself, rivalsPastLocks } from "../../guards/protection.ts";
import { looksAgain } from "../../guards/rechecks.ts";
import type { Place } from "../../project/place.ts";
import { groupBy, memoized, passing } from "../../syntax/lookups.ts";
import type { Node } from "../../syntax/nodes.ts";
import { writesOf } from "../../tasks/accesses.ts";
import { fills } from "../../tasks/claims.ts";
import { WEAK_TARGET } from "../../tasks/collections.ts";
import { handlesFailure } from "../../tasks/failures.ts";
import { isPartOfConstructor } from "../../tasks/internal-methods.ts";
import { gapsBetween, reaches } from "../../tasks/order.ts";
import type { ReadStep, WriteStep } from "../../tasks/steps.ts";
import type { Rival, Trace } from "../../tasks/trace.ts";
import { isNullish } from "../../tasks/values.ts";
import { despite, ofGaps, selfOverlap, sharing, sureIf, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";

function provingRead({ conditions, place }: ReadStep): ReadStep | undefined {
  for (let item = conditions; item; item = item.outer) {
    for (const { read, outcome, certain } of item.certain ? item.test.facts : []) {
      if (read.place === place && certain && outcome === "present" && read.how !== "size") return read;
    }
  }
  return undefined;
}

/** What lets the code believe that the place holds something: a test, or else its own write. */
function evidenceFor(trace: Trace, use: ReadStep): ReadStep | WriteStep | undefined {
  const { place } = use;
  const check = provingRead(use);
  const write = writesOf(trace, place).findLast((each) => each.id < use.id && each.id > (check?.id ?? 0));
  if (!write || (check && write.frame.depth > use.frame.depth && fills(write))) return check;
  return fills(write) || write.value.fresh ? write : undefined;
}

function removes({ how, value, place }: WriteStep, used: Place): boolean {
  if (how === "clear") return used.key !== undefined && place.family === used.collection.family;

  return place.family === used.family && (how === "delete" || (how === "assign" && isNullish(value)));
}

function refills({ trace, write }: Rival): boolean {
  return writesOf(trace, write.place).some(
    (next) => next.id > write.id && next.gap === write.gap && fills(next) && reaches(write, next),
  );
}

const removersAmong = memoized((rivals: readonly Rival[], family: Place) =>
  rivals.filter((each) => removes(each.write, family) && !refills(each)),
);
const byNode = memoized((rivals: readonly Rival[]) => groupBy(rivals, ({ write }) => write.node));
const isDeliberate = ({ write }: Rival): boolean => !handlesFailure(write);
const isInUse = ({ trace }: Rival): boolean => !isPartOfConstructor(trace.file, trace.entry);

function isCaught({ node, frame }: ReadStep): boolean {
  for (let inner: Node | undefined = node; inner && inner !== frame.routine; inner = inner.parent) {
    if (inner.parent?.type === "TryStatement" && inner.parent.block === inner && inner.parent.handler) return true;
  }
  return false;
}

/** Something is known to be there, a gap follows, and then it is used although other code may have removed it. */
export function* findVanished({ trace, traces }: Scene): Iterable<Race> {
  for (const act of trace.steps) {
    if (act.kind !== "read" || !act.dereferencedBy || !act.gap || act.place.isGuessed) continue;
    const shared = sharing(act.place);
    const earlier = shared && evidenceFor(trace, act);
    if (!shared || !earlier || earlier.gap === act.gap) continue;
    const isWeak = act.place.field === WEAK_TARGET;
    const removers = isWeak ? [] : removersAmong(traces.removersOf(act.place.collection), act.place.family);
    const gaps = isWeak || removers.length > 0 ? gapsBetween(earlier, act) : [];
    if (gaps.every(({ resumes }) => resumes) || looksAgain(trace, earlier, act)) continue;
    const base = weakest(
      shared,
      ofGaps(earlier, gaps),
      // An unknown wrapper may well run its function at once.
      sureIf(gaps.some(({ via }) => via !== "lock") || act.locks.every(({ certain }) => certain)),
      // Work often fails just because its object was taken away, so code that handles the failure does meet that.
      sureIf(handlesFailure(act) || ((earlier.kind === "read" || act.place.key !== undefined) && !isCaught(act))),
    );
    if (isWeak) {
      yield {
        kind: "collectedMeanwhile",
        certainty: ofGaps(earlier, gaps),
        trace,
        earlier,
        gaps,
        act,
        hasUnseenRival: true,
      };
      continue;
    }

    const isOwn = ({ write }: Rival): boolean => trace.writes.some(({ node }) => node === write.node);
    const siblings = passing(rivalsPastLocks(trace, act, removers), isDeliberate);
    const getsIn = (each: Rival): boolean => !isOwn(each) && !isKeptOut(trace, act, each);
    const inUse = passing(siblings, isInUse).find(getsIn);
    const rival = (inUse ?? siblings.find(getsIn))?.write;
    if (rival) yield { kind: "goneMeanwhile", certainty: inUse ? base : "plausible", trace, earlier, gaps, act, rival };

    const own = trace.writes.flatMap(({ node }) => byNode(removers).get(node)?.[0] ?? [])[0];
    const overlap = own && selfOverlap(trace, act.place);
    if (!own || !overlap || earlier.kind === "write") continue;
    const certainty = weakest(base, overlap, despite(protectionFromItself(trace, earlier, act, act.place)));
    yield { kind: "goneMeanwhile", certainty, trace, earlier, gaps, act, rival: own.write };
  }
}
