// In a large application a race is sure only if the code shows an occasion for it: something that starts a second task
// while the first still waits. Most pairs of tasks there could overlap on paper, and never do.
import { type Destination, likelyDestinationOf } from "../../project/destinations.ts";
import type { Place } from "../../project/place.ts";
import { commonFrame } from "../../tasks/frames.ts";
import { isFannedOut, isRunByControl, isServed } from "../starters.ts";
import { isOneOffFile } from "../stores/callers.ts";
import type { Finding, Kind } from "./finding.ts";
import { isRepeatedWork, outcomeOf, passesLimit } from "./harm.ts";
import { workOf } from "./repeats.ts";

/** Any other edit or answer that comes during a request is lost, whatever has started it. */
const LOSE_NEWER_WORK: ReadonlySet<Kind> = new Set(["clearedAfterFlush", "staleRollback", "overtaken", "replacedLate"]);
/** A call meets another call of the same code, which is what the clients of a server bring about. */
const MEET_THEMSELVES: ReadonlySet<Kind> = new Set([
  "lostUpdate",
  "replacedLate",
  "allWoken",
  "takenTwice",
  "handledTwice",
  "releasedTwice",
]);

/** There is one for the whole program, where an instance or a closure may serve one operation. */
function isOfProgram({ root }: Place): boolean {
  if (root.kind === "variable") return root.binding.home.type === "Program";
  return root.kind === "object" ? !root.owner.isInstance : root.kind === "export" || root.kind === "global";
}

/** The questions about callers read many files, so each is asked only if it can decide. */
interface Circumstances {
  readonly wait: Destination;
  isServed(): boolean;
  isRunByControl(): boolean;
  isFannedOut(): boolean;
}

function hasOccasionToRepeat(finding: Finding, around: Circumstances): boolean {
  const {
    kind,
    act: { place },
  } = finding;
  const { wait } = around;
  const [isKeyed, isSingle] = [place.keys.length > 0, isOfProgram(place)];
  const doesHarm = outcomeOf(finding).harm === "wrong";
  // A time that two calls both note is right either way.
  if (kind === "outdatedComparison" && doesHarm) return false;
  if (isSingle && wait === "remote") return true;
  if (wait === "local") return isSingle && around.isServed();
  // A closure mostly serves one operation, or one component.
  const mayBeShared = isSingle || (place.root.kind === "object" && (isKeyed || doesHarm || wait === "remote"));
  return (
    (isSingle && isKeyed) ||
    ((doesHarm || wait === "remote") && around.isRunByControl()) ||
    (doesHarm && around.isFannedOut()) ||
    (mayBeShared && around.isServed())
  );
}

function hasOccasionToCross(finding: Finding, around: Circumstances): boolean {
  const { kind, act } = finding;
  const { wait } = around;
  if (wait === "local" || outcomeOf(finding).harm !== "wrong") return false;
  // A server's table has an entry for each client, which another request can end.
  const losesEntry = kind === "goneMeanwhile" && act.place.keys.length > 0;
  return (
    (wait === "remote" && LOSE_NEWER_WORK.has(kind)) ||
    around.isRunByControl() ||
    (kind === "replacedLate" && around.isFannedOut()) ||
    ((MEET_THEMSELVES.has(kind) || losesEntry) && isOfProgram(act.place) && around.isServed())
  );
}

export function hasOccasion(finding: Finding): boolean {
  const { trace, earlier, act, gaps } = finding;
  const { file } = trace;
  // Whoever takes a lock, or starts several runs together, expects them to overlap.
  if (trace.overlap === "fan-out" || [earlier, act].some(({ locks }) => locks.some(({ taken }) => taken))) return true;
  // So does whoever limits the size of a map.
  if (passesLimit(finding) && act.place.keys.length > 0) return true;
  if (isOneOffFile(file)) return false;
  const routine = commonFrame(earlier, act)?.routine ?? trace.entry;
  const around: Circumstances = {
    wait: likelyDestinationOf(file, gaps.filter(({ via }) => via !== "event").map(workOf)),
    isServed: () => isServed(file, routine),
    isRunByControl: () => isRunByControl(file, routine),
    isFannedOut: () => isFannedOut(file, routine),
  };
  return isRepeatedWork(finding) ? hasOccasionToRepeat(finding, around) : hasOccasionToCross(finding, around);
}
