import { writesOf } from "./accesses.ts";
import { fills } from "./claims.ts";
import { dependsOn, inSameTurn } from "./order.ts";
import type { Lock, Step, WriteStep } from "./steps.ts";
import type { Trace } from "./trace.ts";

/** A wait on a stored promise is a turn in a queue if the waiter always puts its own promise in that place. */
function isReal(trace: Trace, { tail }: Lock): boolean {
  if (!tail) return true;
  const isTestOfTail = (write: WriteStep): boolean =>
    trace.tests.some(
      (test) =>
        dependsOn(write, test) &&
        test.facts.some(({ read, outcome }) => read.place === tail.place && outcome === "absent"),
    );
  // The last of a list of pending promises stands for them all.
  const appended = tail.place.key ? writesOf(trace, tail.place.collection).filter(({ how }) => how === "append") : [];
  return [...writesOf(trace, tail.place), ...appended].some(
    (write) => write.id > tail.id && fills(write) && inSameTurn(tail, write) && !isTestOfTail(write),
  );
}

export function locksOf(trace: Trace, step: Step): Lock[] {
  return step.locks.filter((lock) => isReal(trace, lock));
}
