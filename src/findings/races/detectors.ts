import { findArrivalsAfterCleanup, findOverwrittenCancellations } from "./after-stop.ts";
import { findCheckThenAct } from "./check-then-act.ts";
import { findClearedDirtyFlags } from "./dirty-flag.ts";
import { findEarlyFlags } from "./early-flag.ts";
import type { Detector, Race, Scene } from "./finding.ts";
import { findClearedBuffers } from "./flush.ts";
import { findJobsHandledTwice } from "./handled-twice.ts";
import { findLoadsAfterInvalidation, findResultsForOldChoice } from "./invalidation.ts";
import { findLiveIterations } from "./iteration.ts";
import { findLateRevisions } from "./late-revision.ts";
import { findLostUpdates } from "./lost-update.ts";
import { findOutOfOrderResults, findOvertakenResults } from "./out-of-order.ts";
import { findOutdatedInputs } from "./outdated-input.ts";
import { findOverwritingLoads, findRefills } from "./reload.ts";
import { findLateReplacements } from "./replacement.ts";
import { findStaleEnds } from "./stale-end.ts";
import { findStalePositions } from "./stale-position.ts";
import { findStalePreconditions } from "./stale-precondition.ts";
import { findRemovedReplacements, findRemovedSuccessors } from "./successor.ts";
import { findVanished } from "./vanished.ts";
import { findWokenWaiters } from "./woken-waiters.ts";

const DETECTORS: readonly Detector[] = [
  findCheckThenAct,
  findWokenWaiters,
  findJobsHandledTwice,
  findLostUpdates,
  findStaleEnds,
  findOverwrittenCancellations,
  findStalePositions,
  findVanished,
  findLateReplacements,
  findStalePreconditions,
  findLoadsAfterInvalidation,
  findArrivalsAfterCleanup,
  findResultsForOldChoice,
  findEarlyFlags,
  findClearedBuffers,
  findClearedDirtyFlags,
  findLateRevisions,
  findRemovedSuccessors,
  findRemovedReplacements,
  findRefills,
  findOverwritingLoads,
  findOutOfOrderResults,
  findOutdatedInputs,
  findOvertakenResults,
  findLiveIterations,
];

/** The others all start from a write that follows a gap. */
const DETECTORS_OF_READS: readonly Detector[] = [findVanished, findStalePreconditions, findLiveIterations];

export function racesIn(scene: Scene): Race[] {
  const writesLate = scene.trace.writes.some(({ gap }) => gap);
  return (writesLate ? DETECTORS : DETECTORS_OF_READS).flatMap((detect) => [...detect(scene)]);
}
