import { groupBy, memoized, NONE } from "../syntax/lookups.ts";
import type { Fact } from "./facts.ts";
import type { Condition, Step, SuspendStep, TestStep } from "./steps.ts";
import type { Trace } from "./trace.ts";

/** Marks the steps with a path to `to`, indexed by their distance from it. Ids fall along each edge, so one sweep does it. */
function markLeadingTo(from: Step, to: Step, isBlocked?: (step: Step) => boolean): (Step | undefined)[] {
  const marked: (Step | undefined)[] = [];
  marked[0] = to;
  for (let distance = 0; distance < marked.length; distance++) {
    const step = marked[distance];
    if (!step || step === from || (step !== to && isBlocked?.(step))) continue;
    for (const previous of step.previous) if (previous.id >= from.id) marked[to.id - previous.id] = previous;
  }
  return marked;
}

/** Whether some path runs from one step to a later one, through no step that `isBlocked`. */
export function reaches(from: Step, to: Step, isBlocked?: (step: Step) => boolean): boolean {
  return markLeadingTo(from, to, isBlocked)[to.id - from.id] === from;
}

/** The suspensions on the paths from one step to a later one, in order. Paths end at a step that `isBlocked`. */
export function gapsBetween(from: Step, to: Step, isBlocked?: (step: Step) => boolean): SuspendStep[] {
  const gaps: SuspendStep[] = [];
  if (!to.gap || to.gap.id < from.id) return gaps;
  const marked = markLeadingTo(from, to, isBlocked);
  const span = to.id - from.id;
  if (marked[span] !== from) return gaps;

  const isBetween = new Uint8Array(span + 1);
  isBetween[span] = 1;
  for (let distance = span - 1; distance > 0; distance--) {
    const step = marked[distance];
    if (!step?.previous.some(({ id }) => isBetween[to.id - id] === 1) || isBlocked?.(step)) continue;
    isBetween[distance] = 1;
    if (step.kind === "suspend") gaps.push(step);
  }
  return gaps;
}

/** Whether no other task can run between two steps, whichever comes first. */
export function inSameTurn(a: Step, b: Step): boolean {
  if (a.gap === b.gap) return true;
  const [first, second] = a.id < b.id ? [a, b] : [b, a];
  // A suspension on another branch can have become the later step's latest.
  return reaches(first, second, ({ kind }) => kind === "suspend") && gapsBetween(first, second).length === 0;
}

/** Bounds the cost of each step in a function with very many guards. */
const MAX_CONDITIONS = 64;

/** Innermost first. */
export function conditionsOf(step: Step): Condition[] {
  const list: Condition[] = [];
  for (let item = step.conditions; item && list.length < MAX_CONDITIONS; item = item.outer) list.push(item);
  return list;
}

export function dependsOn(step: Step, test: TestStep): boolean {
  // Outer tests were made earlier.
  for (let item = step.conditions; item && item.test.id >= test.id; item = item.outer)
    if (item.test === test) return true;
  return false;
}

const outcomesByTest = memoized(({ tests }: Trace) => groupBy(tests, ({ node }) => node));

/** The other ways out of the branch that a test is one way out of. */
export function otherOutcomesOf(trace: Trace, test: TestStep): TestStep[] {
  return (outcomesByTest(trace).get(test.node) ?? NONE).filter((other) => other !== test && other.frame === test.frame);
}

/** Whether the way that a test goes has a say in whether a later step runs. */
export function decides(trace: Trace, test: TestStep, step: Step): boolean {
  if (dependsOn(step, test)) return true;
  const others = otherOutcomesOf(trace, test);
  return others.length === 0 || [test, ...others].some((outcome) => !reaches(outcome, step));
}

/** Whether a run in which a test goes another way stays clear of a step, or first waits for what it has found. */
export function turnsAway(trace: Trace, test: TestStep, { read }: Fact, step: Step): boolean {
  const waits = (other: Step): boolean =>
    other.kind === "suspend" && (other.inputs.some(({ place }) => place === read.place) || !reaches(test, other));
  return !otherOutcomesOf(trace, test).some((other) => reaches(other, step, waits));
}
