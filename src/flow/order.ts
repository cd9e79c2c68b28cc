import type { Condition, Step, SuspendStep, TestStep } from "./steps.ts";

/** Whether some path runs from one step to a later one, through no step that `isBlocked`. */
export function reaches(from: Step, to: Step, isBlocked?: (step: Step) => boolean): boolean {
  const seen = new Set<Step>([to]);
  for (const step of seen) {
    if (step === from) return true;
    if (step !== to && isBlocked?.(step)) continue;
    for (const previous of step.previous) if (previous.id >= from.id) seen.add(previous);
  }
  return false;
}

/** The suspensions on the paths from one step to a later one, in order. Paths end at a step that `isBlocked`. */
export function gapsBetween(from: Step, to: Step, isBlocked?: (step: Step) => boolean): SuspendStep[] {
  if (!to.gap || to.gap.id < from.id) return [];
  const before = new Set<Step>([to]);
  for (const step of before) {
    for (const previous of step.previous) {
      if (previous.id > from.id && !isBlocked?.(previous)) before.add(previous);
    }
  }
  const between = new Set<Step>([from]);
  const gaps: SuspendStep[] = [];
  for (const step of [...before].sort((a, b) => a.id - b.id)) {
    if (!step.previous.some((previous) => between.has(previous))) continue;
    between.add(step);
    if (step.kind === "suspend" && step !== to) gaps.push(step);
  }
  return gaps;
}

/** Whether no other task can run between two steps, whichever comes first. */
export function inSameTurn(a: Step, b: Step): boolean {
  if (a.gap === b.gap) return true;
  const [first, second] = a.id < b.id ? [a, b] : [b, a];
  return reaches(first, second) && gapsBetween(first, second).length === 0;
}

export function conditionsOf(step: Step): Condition[] {
  const list: Condition[] = [];
  for (let item = step.conditions; item; item = item.outer) list.push(item);
  return list;
}

export function dependsOn(step: Step, test: TestStep): boolean {
  for (let item = step.conditions; item; item = item.outer) if (item.test === test) return true;
  return false;
}
