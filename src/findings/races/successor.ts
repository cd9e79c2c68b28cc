import { isKeptOut, protectionFromItself, rivalsPastLocks } from "../../guards/protection.ts";
import { isRechecked, looksAgain } from "../../guards/rechecks.ts";
import { isEventProperty } from "../../lower/spellings.ts";
import { isElementName, isUniqueName, isUnlistenName } from "../../models/conventions.ts";
import { Place } from "../../project/place.ts";
import { memoized, passing } from "../../syntax/lookups.ts";
import { consumerOf, isCall, lastName, propertyOf } from "../../syntax/nodes.ts";
import { readsOf, writesOf } from "../../tasks/accesses.ts";
import { empties, fills } from "../../tasks/claims.ts";
import { factsSince } from "../../tasks/facts.ts";
import { gapsBetween, inSameTurn, reaches } from "../../tasks/order.ts";
import type { ReadStep, Step, SuspendStep, WriteStep } from "../../tasks/steps.ts";
import type { Rival, Trace } from "../../tasks/trace.ts";
import { isNullish } from "../../tasks/values.ts";
import { despite, isOwnKey, ofDistance, ofGaps, selfOverlap, sharing, sureIf, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";
import { endOfPredecessor, isStopped, methodCalledOn } from "./replacement.ts";

/** The key of a loop's element has a name only where it is used. */
function hasUniqueKey({ place, node }: WriteStep): boolean {
  const argument = isCall(node) ? node.arguments[0] : undefined;
  const name = place.key?.name ?? (argument && lastName(argument));
  return isUniqueName(name) || isElementName(name);
}

/** The write that put this call's own entry in the place. It may come later in the source than the continuation that removes it. */
function registrationOf(trace: Trace, act: WriteStep): WriteStep | undefined {
  return writesOf(trace, act.place).find(
    (write) =>
      write.how === "assign" && fills(write) && !write.value.constant && (write.gap?.id ?? 0) < (act.gap?.id ?? 0),
  );
}

/** The registration, or else the suspension that a continuation begins with in the registration's turn. */
function startOfWait(registration: WriteStep, act: WriteStep): Step | undefined {
  if (reaches(registration, act)) return registration;
  let gap = act.gap;
  while (gap && gap.gap !== registration.gap) gap = gap.gap;
  return gap?.previous[0];
}

/** `old.off("exit", …)` or `old.onclose = null`, ahead of the registration. */
function silencesPredecessor(trace: Trace, registration: WriteStep): boolean {
  return readsOf(trace, registration.place).some(({ id, node }) => {
    const member = consumerOf(node);
    if (id > registration.id || member?.type !== "MemberExpression") return false;
    const isCleared = isEventProperty(member) && consumerOf(member)?.type === "AssignmentExpression";
    return isCleared || isUnlistenName(lastName(member));
  });
}

/** A sibling that aborts the work and frees its key at once, so that a successor can start before the work has ended. */
function cancellerOf({ trace, traces }: Scene, act: WriteStep): Rival | undefined {
  const aborts = (other: Trace, removal: WriteStep): boolean =>
    other.steps.some(
      (step) =>
        step.kind === "read" &&
        removal.place.covers(step.place) &&
        methodCalledOn(step) === "abort" &&
        inSameTurn(step, removal),
    );
  return act.place.key && act.gap?.via !== "event"
    ? traces
        .removersOf(act.place.collection)
        .find(
          (rival) =>
            rival.write.how === "delete" &&
            rival.write.place.key?.origin === "given" &&
            !rival.write.gap &&
            !rival.trace.entered.has(trace.entry) &&
            aborts(rival.trace, rival.write),
        )
    : undefined;
}

/** `if (old?.isRunning()) return old; map.set(key, next)`: the entry is asked about, and stored over if it is of no use. */
function mayReplace({ conditions, place }: WriteStep): boolean {
  const facts = factsSince(conditions).filter(({ read }) => place.covers(read.place));
  return (
    place.key !== undefined &&
    facts.length > 0 &&
    !facts.some(({ read, outcome, certain }) => read.place === place && outcome === "absent" && certain)
  );
}

/** `addEventListener("close", …, { signal })` ends with its signal. */
function hasSignal({ node }: SuspendStep): boolean {
  return isCall(node) && propertyOf(node.arguments[2], "signal") !== undefined;
}

/** A call registers its work under a key, and when that ends removes whatever the key holds by then. */
export function* findRemovedSuccessors(scene: Scene): Iterable<Race> {
  const { trace } = scene;
  for (const act of trace.writes) {
    const overlap =
      act.gap && empties(act) && act.how !== "clear" && act.value.fresh === undefined && selfOverlap(trace, act.place);
    const earlier = overlap && registrationOf(trace, act);
    if (!overlap || !earlier || act.place.keys.some(isOwnKey)) continue;

    // Whether a lock may leave its map is for the rule on locks to say.
    if (trace.acquisitions.some(({ place }) => act.place.covers(place))) continue;
    const start = startOfWait(earlier, act);
    const gaps = start ? gapsBetween(start, act) : [];
    // A timer that the successor cancels never fires.
    const isCancellable = ({ via, node }: SuspendStep): boolean =>
      via === "timer" && consumerOf(node)?.type !== "ExpressionStatement";
    if (!start || gaps.length === 0 || gaps.some((gap) => isCancellable(gap) || gap.via === "unknown")) continue;

    if (gaps.some(({ via }) => via === "event") && (gaps.some(hasSignal) || silencesPredecessor(trace, earlier)))
      continue;

    // A queue of promises does not guard its own end, and a claim does not keep a canceller out.
    const { follows, tasks, whenTrue } = earlier.value;
    const isQueueEnd = tasks && !whenTrue && follows?.some(({ place }) => place === act.place);
    // Nor does any guard last until an event, which may come long after the entry was replaced.
    const outlivesEntry = gaps.some(({ via }) => via === "event") && mayReplace(earlier);
    const isOpen = isQueueEnd || outlivesEntry || (!hasUniqueKey(act) && cancellerOf(scene, act));
    if (isOpen && !isRechecked(trace, start, act, act.place)) {
      yield { kind: "successorRemoved", certainty: overlap, trace, earlier, gaps, act };
      continue;
    }
    const predecessor = endOfPredecessor(trace, earlier);
    const isOwnPromise = earlier.value.tasks !== undefined || gaps.some(({ awaited }) => awaited === earlier.value);
    const isKeyReused =
      act.place.key !== undefined && act.place.key.origin !== "constant" && !isUniqueName(act.place.key.name);
    if (!predecessor && !isOwnPromise && !isKeyReused) continue;

    const protection = isRechecked(trace, start, act, act.place)
      ? "certain"
      : protectionFromItself(trace, earlier, act, act.place);
    const isLookedUp = trace.tests.some(
      ({ id, facts }) => id < earlier.id && facts.some(({ read }) => read.place.family === act.place.family),
    );
    // A predecessor that was waited for has ended, where one that was told to stop ends later.
    const overlapsPredecessor = predecessor ? isStopped(predecessor) : isOwnPromise && isKeyReused && !isLookedUp;
    const isSure = overlapsPredecessor && !gaps.some(({ via }) => via === "timer");
    const certainty = weakest(overlap, despite(protection), sureIf(isSure));
    yield { kind: "successorRemoved", certainty, trace, earlier, gaps, act };
  }
}

/** Where a call last used what a place held, before the wait that `act` follows. */
function lastUseBefore(trace: Trace, act: WriteStep): ReadStep | undefined {
  return readsOf(trace, act.place).findLast(
    (read) => read.how === "value" && read.id < act.id && act.gap?.inputs.includes(read),
  );
}

/** A sibling that fills the place only when it is empty cannot get in before the removal. */
const replacersAmong = memoized((writers: readonly Rival[], family: Place) =>
  writers.filter(
    ({ write }) =>
      write.place.family === family &&
      fills(write) &&
      !write.value.constant &&
      !write.place.keys.some(isOwnKey) &&
      !factsSince(write.conditions).some(
        ({ read, outcome }) => outcome !== "present" && read.place.family.covers(family),
      ),
  ),
);

/** Whether a rival shows any sign that it reckons with a predecessor. */
function mayExpectOne({ trace, write }: Rival): boolean {
  return (
    write.place.key?.origin === "given" ||
    readsOf(trace, write.place).length > 0 ||
    endOfPredecessor(trace, write) !== undefined
  );
}

/** A call winds up what a place holds, and afterwards empties the place, which a sibling may have filled anew. */
export function* findRemovedReplacements(scene: Scene): Iterable<Race> {
  const { trace, traces } = scene;
  for (const act of trace.writes) {
    const isRemoval = act.how === "delete" || (act.how === "assign" && isNullish(act.value));
    const shared = act.gap && isRemoval && !registrationOf(trace, act) && sharing(act.place);
    const earlier = shared && lastUseBefore(trace, act);
    const gaps = earlier ? gapsBetween(earlier, act) : [];
    if (!shared || !earlier || gaps.length === 0 || looksAgain(trace, earlier, act)) continue;

    // A key from a walk of the collection itself is one that others know.
    const isVisited = earlier.node === earlier.subject && act.place.key !== undefined;

    if (!isVisited && act.place.keys.some(isOwnKey)) continue;
    const rivals = replacersAmong(rivalsPastLocks(trace, act, traces.writersOf(act.place)), act.place.family);
    const getsIn = (each: Rival): boolean => !isKeptOut(trace, act, each);
    const expectsOne = ({ trace: other, write }: Rival): boolean =>
      endOfPredecessor(other, write) !== undefined ||
      readsOf(other, write.place).some(
        (read) =>
          read.id < write.id && methodCalledOn(read) !== undefined && methodCalledOn(read) === methodCalledOn(earlier),
      ) ||
      (write.place.key?.origin === "given" && ![write, act].some(hasUniqueKey));
    const rival = passing(rivals, mayExpectOne).find((each) => expectsOne(each) && getsIn(each)) ?? rivals.find(getsIn);
    if (!rival) continue;
    const certainty = weakest(
      shared,
      ofGaps(earlier, gaps),
      ofDistance(scene, earlier, act),
      sureIf(expectsOne(rival)),
    );
    yield { kind: "replacementRemoved", certainty, trace, earlier, gaps, act, rival: rival.write };
  }
}
