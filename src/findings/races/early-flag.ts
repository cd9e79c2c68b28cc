import { readsOf, writesOf } from "../../tasks/accesses.ts";
import { claimsOf } from "../../tasks/claims.ts";
import { locksOf } from "../../tasks/held-locks.ts";
import { dependsOn, gapsBetween, reaches } from "../../tasks/order.ts";
import type { ReadStep, Step, TestStep } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import { ofGaps, selfOverlap, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";

/** Whether the other way out of a test leads to a use with no wait but the return from a helper. */
function isReachedAtOnce({ tests }: Trace, test: TestStep, use: ReadStep): boolean {
  const waits = (step: Step): boolean => step.kind === "suspend" && !step.resumes;
  return tests.some(
    (other) => other !== test && other.node === test.node && other.frame === test.frame && reaches(other, use, waits),
  );
}

/** A flag says "done" before the load has ended, so a second caller skips the wait and uses what is not there yet. */
export function* findEarlyFlags({ trace }: Scene): Iterable<Race> {
  for (const load of trace.writes) {
    const overlap =
      load.gap && load.how === "assign" && load.value.loaded && !load.place.key && selfOverlap(trace, load.place);
    const claims = overlap && locksOf(trace, load).length === 0 ? claimsOf(trace, load) : [];
    if (!overlap || claims.length === 0) continue;
    const reads = readsOf(trace, load.place);
    const act = reads.some(({ tested }) => tested)
      ? undefined
      : reads.find(({ id, dereferencedBy }) => id > load.id && dereferencedBy);
    for (const { test, write: flag } of act ? claims : []) {
      const staysUp =
        flag.value.constant?.value === true && writesOf(trace, flag.place).every(({ gap }) => gap === flag.gap);
      const gaps = staysUp && flag.id < load.id ? gapsBetween(flag, load) : [];
      if (!act || gaps.length === 0 || dependsOn(act, test) || !isReachedAtOnce(trace, test, act)) continue;
      yield {
        kind: "usedBeforeLoaded",
        certainty: weakest(overlap, ofGaps(flag, gaps)),
        trace,
        earlier: flag,
        gaps,
        act,
        rival: load,
      };
    }
  }
}
