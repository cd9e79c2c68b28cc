import type { Place } from "../project/place.ts";
import { memoized } from "../syntax/lookups.ts";
import { consumerOf, isCall, lastName } from "../syntax/nodes.ts";
import { type Claim, claimsOf, fills, isOnOtherBranch, overturns } from "../tasks/claims.ts";
import { locksOf } from "../tasks/held-locks.ts";
import { conditionsOf, inSameTurn, reaches, turnsAway } from "../tasks/order.ts";
import type { Lock, Step, WriteStep } from "../tasks/steps.ts";
import type { Rival, Trace } from "../tasks/trace.ts";
import { flawOf } from "./flaws.ts";

export type Protection = "certain" | "maybe" | "none";

function strongest(protections: readonly Protection[]): Protection {
  return protections.includes("certain") ? "certain" : protections.includes("maybe") ? "maybe" : "none";
}

/** A flag that is raised for the length of the work, and lowered after it. */
function isBusyFlag({ writes }: Trace, raise: WriteStep): boolean {
  return (
    raise.value.constant?.value === true &&
    writes.some(
      ({ place, value, gap }) => place === raise.place && gap !== raise.gap && value.constant?.value === false,
    )
  );
}

function protectionOfClaim(trace: Trace, { test, fact, write }: Claim, earlier: Step, place: Place): Protection {
  if (write.place.collection === place.collection || place.covers(write.place)) return "certain";
  // In `if (a === this.a && this.b) return`, the next caller gets through while `this.b` is unset.
  const isPartial = fact.outcome !== "ordered" && !fact.certain && test.facts.some(({ read }) => read === earlier);
  if (isPartial && !isBusyFlag(trace, write)) return "none";
  // Taking a job from a queue keeps nobody from taking the next one.
  if (write.how === "remove") return "maybe";
  // Nor does a claim on one key keep out the calls for other keys.
  const isKeyed = fact.read.place.keys.some(({ origin }) => origin !== "constant");
  return isKeyed && place.keys.length === 0 ? "maybe" : "certain";
}

/** What keeps a second run of the same code from getting between two steps. */
export function protectionFromItself(
  trace: Trace,
  earlier: Step,
  act: Step,
  place: Place,
  counts: (claim: Claim) => boolean = () => true,
): Protection {
  const held = locksOf(trace, act).filter(
    (lock) => earlier.locks.includes(lock) && !lock.isShared && !flawOf(trace, lock, act, place),
  );
  const claims = [...claimsOf(trace, act), ...(act.gap ? claimsOf(trace, act.gap) : [])].filter(
    (claim) => claim.write.id !== act.id && counts(claim),
  );
  return strongest([
    ...held.map(({ certain }): Protection => (certain ? "certain" : "maybe")),
    ...claims.map((claim) => {
      const protection = protectionOfClaim(trace, claim, earlier, place);
      // The branch that claims at once is often the one that a second caller takes.
      return protection === "certain" && isOnOtherBranch(claim, act) ? "maybe" : protection;
    }),
  ]);
}

/** Whether a rival is something that this trace does itself after a wait, such as cleaning up. */
export function isOwnLateWrite(trace: Trace, { write }: Rival): boolean {
  return trace.writes.some((own) => own.node === write.node && own.gap !== undefined && fills(own) === fills(write));
}

function isLockedOut(own: readonly Lock[], { trace, write }: Rival): boolean {
  return locksOf(trace, write).some(({ name, isShared }) =>
    own.some((lock) => lock.name === name && !(isShared && lock.isShared)),
  );
}

const unlockedRivals = memoized<readonly Rival[], Map<string, readonly Rival[]>>(() => new Map());

/** The rivals that need none of the locks of a step. All the users of one lock share the search. */
export function rivalsPastLocks(trace: Trace, step: Step, rivals: readonly Rival[]): readonly Rival[] {
  const own = locksOf(trace, step);
  const key = JSON.stringify(own.map(({ name, isShared }) => [name, isShared]));
  const known = unlockedRivals(rivals);
  if (!known.has(key))
    known.set(
      key,
      rivals.filter((rival) => !isLockedOut(own, rival)),
    );
  return known.get(key) ?? [];
}

/** Whether a trace clears the timer that a place holds, in the same turn as a write. */
export function clearsHandle({ steps }: Trace, handle: Place, write: WriteStep): boolean {
  return steps.some(
    (step) =>
      step.kind === "read" &&
      step.place.family === handle.family &&
      isCall(step.sentBy) &&
      /^clear/.test(lastName(step.sentBy.callee) ?? "") &&
      inSameTurn(step, write),
  );
}

/** A rival that cancels the timer which a step waits for never gets in before it. */
function clearsTimer({ writes }: Trace, { gap }: Step, { trace, write }: Rival): boolean {
  const handle = gap?.via === "timer" ? writes.find(({ node }) => node === consumerOf(gap.node))?.place : undefined;
  return handle !== undefined && clearsHandle(trace, handle, write);
}

/** Whether a rival is kept out while `step` runs: it needs the same lock, or it tests a flag that this trace has set. */
export function isKeptOut(trace: Trace, step: Step, rival: Rival): boolean {
  if (isLockedOut(locksOf(trace, step), rival) || clearsTimer(trace, step, rival)) return true;
  if (!rival.write.conditions) return false;

  const { family } = rival.write.place.collection;
  const marks = trace.writes.filter((write) => write.id < step.id && write.place.collection.family !== family);
  return conditionsOf(rival.write).some(({ test }) =>
    test.facts.some(
      (fact) =>
        fact.outcome !== "inspected" &&
        marks.some((mark) => overturns(mark, fact, true) && reaches(mark, step)) &&
        turnsAway(rival.trace, test, fact, rival.write),
    ),
  );
}
