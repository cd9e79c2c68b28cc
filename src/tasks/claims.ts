import { firstPassing, memoized, NONE } from "../syntax/lookups.ts";
import { writesByFamily, writesOf } from "./accesses.ts";
import type { Fact } from "./facts.ts";
import { conditionsOf, dependsOn, inSameTurn, reaches, turnsAway } from "./order.ts";
import type { Condition, ReadStep, Step, TestStep, WriteStep } from "./steps.ts";
import type { Trace } from "./trace.ts";
import { isEmpty } from "./values.ts";

/** A test, and a write in the same turn that makes it fail for the next caller. */
export interface Claim {
  readonly test: TestStep;
  readonly fact: Fact;
  readonly write: WriteStep;
}

export function fills({ how, value }: WriteStep): boolean {
  return how === "append" || how === "prepend" || (how === "assign" && !isEmpty(value));
}

export function empties({ how, value }: WriteStep): boolean {
  return how === "delete" || how === "clear" || (how === "assign" && isEmpty(value));
}

/** Whether a write changes what a test found. */
export function overturns(write: WriteStep, { read, outcome }: Fact, byFamily = false): boolean {
  const [written, tested] = byFamily ? [write.place.family, read.place.family] : [write.place, read.place];
  if (!written.covers(tested) && (read.how === "value" || written.collection !== tested)) return false;
  // An empty array is a value all the same.
  const isStored =
    written === tested &&
    write.how === "assign" &&
    (read.how === "has" || (read.how === "value" && write.value.fresh !== undefined));
  if (outcome === "absent") return fills(write) || write.how === "atomic" || isStored;
  if (outcome === "present")
    return empties(write) || write.how === "remove" || (written !== tested && written.covers(tested));
  return true;
}

function isMadeFor(write: WriteStep, test: TestStep, fact: Fact): boolean {
  const { read, outcome, against } = fact;
  const branch = conditionsOf(write).filter(
    (condition) => condition.test.node === test.node && condition.test.frame === test.frame,
  );

  if (branch.length > 0 && write.id > read.id) return dependsOn(write, test);
  // `pending = pending ?? start()` writes on both branches.
  if (write.id > test.id) return write.value.sources.includes(read);
  if (outcome === "inspected") return false;
  // `queue.push(job); if (queue.length === 1)`: only the first caller sees that count.
  if (write.id < read.id) {
    const isCount =
      outcome === "equal" || (outcome === "ordered" && write.how === "append" && against?.constant?.value === 1);
    return isCount && against?.constant !== undefined && read.how !== "has";
  }
  // `const was = busy; busy = true; if (was)`. A counter compared with its own new value claims nothing.
  return !test.facts.some(
    (other) => other.read !== read && other.read.place === read.place && other.read.id > write.id,
  );
}

/** In `if (phase === "cold" || phase === "warming") phase = "warming"`, the next caller gets through too. */
function passes({ place, value: { constant } }: WriteStep, { facts }: TestStep): boolean {
  return facts.some(
    ({ read, outcome, against }) =>
      read.place === place &&
      outcome === "equal" &&
      constant &&
      against?.constant &&
      against.constant.value === constant.value,
  );
}

/** A claim is made in the turn of its test, so it is among the writes to that place on either side. */
const NEARBY_WRITES = 24;

/** The writes that may change what a read gave: to its place, to an entry of that, or to what holds it. */
function writesAround(trace: Trace, { place, id }: ReadStep): WriteStep[] {
  const nearest = (all: readonly WriteStep[]): WriteStep[] => {
    const next = firstPassing(all, (write) => write.id > id);
    return all.slice(Math.max(0, next - NEARBY_WRITES), next + NEARBY_WRITES);
  };
  const writes = nearest(writesByFamily(trace).get(place.family) ?? NONE);
  for (let holder = place.parent; holder; holder = holder.parent) writes.push(...nearest(writesOf(trace, holder)));
  return writes.toSorted((a, b) => a.id - b.id);
}

/** For each fact of a test, the claims that rest on it. Each branch may make its own. */
const claimsAt = memoized((trace: Trace, test: TestStep): readonly Claim[][] =>
  test.facts.map((fact) =>
    writesAround(trace, fact.read)
      .filter((write) => overturns(write, fact) && isMadeFor(write, test, fact) && inSameTurn(fact.read, write))
      .map((write) => ({ test, fact, write })),
  ),
);

export function isOnOtherBranch({ test, write }: Claim, step: Step): boolean {
  return test.id < write.id && write.id < step.id && write.conditions?.test !== test && !reaches(write, step);
}

/** Whether the caller that comes next is turned away from a step, or at least has to wait first. */
function keepsOut(trace: Trace, claim: Claim, step: Step): boolean {
  const { test, fact, write } = claim;
  // What is set on a branch that gives up, and never set again, has nothing to do with the work.
  if (isOnOtherBranch(claim, step)) return writesOf(trace, write.place).some(({ gap }) => gap !== write.gap);
  // In `queue.push(job); if (queue.length === 1)` the test decides by the caller's own write.
  if (write.id < test.id || (step.conditions?.test === test && step.conditions.certain)) return true;
  return turnsAway(trace, test, fact, step);
}

const shortcutsIn = memoized<Trace, Map<Condition, Condition | undefined>>(() => new Map());

/** Most tests have no claim, and each run of those is passed over once. */
function nextWithClaims(trace: Trace, innermost: Condition | undefined): Condition | undefined {
  const shortcuts = shortcutsIn(trace);
  const passed: Condition[] = [];
  let item = innermost;
  for (
    ;
    item && !shortcuts.has(item) && claimsAt(trace, item.test).every(({ length }) => length === 0);
    item = item.outer
  )
    passed.push(item);
  const found = item && shortcuts.has(item) ? shortcuts.get(item) : item;
  for (const each of passed) shortcuts.set(each, found);
  return found;
}

/** The claims under the tests that a step depends on. One from another branch stands in if its own has none. */
export function claimsOf(trace: Trace, step: Step): Claim[] {
  const claims: Claim[] = [];
  for (let item = nextWithClaims(trace, step.conditions); item; item = nextWithClaims(trace, item.outer)) {
    for (const candidates of claimsAt(trace, item.test)) {
      const claim = candidates.find((each) => !isOnOtherBranch(each, step)) ?? candidates[0];
      if (claim && claim.write !== step && !passes(claim.write, claim.test) && keepsOut(trace, claim, step))
        claims.push(claim);
    }
  }
  return claims;
}
