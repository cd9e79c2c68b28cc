import { gapsBetween, reaches } from "../flow/order.ts";
import type { Step, WriteStep } from "../flow/steps.ts";
import type { Trace } from "../flow/trace.ts";
import { empties, fills } from "../guards/claims.ts";
import { protectionFromItself } from "../guards/protection.ts";
import { isRechecked } from "../guards/rechecks.ts";
import { hasWord } from "../syntax/words.ts";
import { despite, isOwnKey, selfOverlap, sureIf, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";
import { endOfPredecessor, isStopped } from "./replacement.ts";

const isUniqueName = hasWord(
  "id|uuid|uid|token|nonce|seq|sequence|handle|request|req|promise|socket|connection|conn|stream",
);

/** The write that put this call's own entry in the place. It may come later in the source than the continuation that removes it. */
function registrationOf(trace: Trace, act: WriteStep): WriteStep | undefined {
  return trace.writes.find(
    (write) =>
      write.place === act.place &&
      write.how === "assign" &&
      fills(write) &&
      !write.value.constant &&
      (write.gap?.id ?? 0) < (act.gap?.id ?? 0),
  );
}

/** The registration, or else the suspension that a continuation begins with in the registration's turn. */
function startOfWait(registration: WriteStep, act: WriteStep): Step | undefined {
  if (reaches(registration, act)) return registration;
  let gap = act.gap;
  while (gap && gap.gap !== registration.gap) gap = gap.gap;
  return gap?.previous[0];
}

/** A call registers its work under a key, and when that ends removes whatever the key holds by then. */
export function* findRemovedSuccessors({ trace }: Scene): Iterable<Race> {
  for (const act of trace.writes) {
    const overlap =
      act.gap && empties(act) && act.how !== "clear" && act.value.fresh === undefined && selfOverlap(trace, act.place);
    const earlier = overlap && registrationOf(trace, act);
    if (!overlap || !earlier || act.place.keys.some(isOwnKey)) continue;

    const start = startOfWait(earlier, act);
    const gaps = start ? gapsBetween(start, act) : [];
    // A timer that the successor cancels never fires.
    if (!start || gaps.length === 0 || gaps.some(({ via }) => via === "timer" || via === "unknown")) continue;

    const predecessor = endOfPredecessor(trace, earlier);
    const isOwnPromise = earlier.value.tasks !== undefined;
    const isKeyReused = act.place.key !== undefined && !isUniqueName(act.place.key.name);
    if (!predecessor && !isOwnPromise && !isKeyReused) continue;

    const protection = isRechecked(trace, start, act, act.place)
      ? "certain"
      : protectionFromItself(trace, earlier, act, act.place);
    const isLookedUp = trace.tests.some(
      ({ id, facts }) => id < earlier.id && facts.some(({ read }) => read.place.family === act.place.family),
    );
    // A predecessor that was waited for has ended, where one that was told to stop ends later.
    const overlapsPredecessor = predecessor ? isStopped(predecessor) : isOwnPromise && isKeyReused && !isLookedUp;
    const certainty = weakest(overlap, despite(protection), sureIf(overlapsPredecessor));
    yield { kind: "successorRemoved", certainty, trace, earlier, gaps, act };
  }
}
