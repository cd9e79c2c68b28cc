import { isTeardownName } from "../models/conventions.ts";
import { File } from "../project/file.ts";
import { writesTo } from "../project/named-writes.ts";
import { Place } from "../project/place.ts";
import { memoized, passing } from "../syntax/lookups.ts";
import { assignedBy, consumerOf, contains, lastName, literalOf, nameOfRoutine } from "../syntax/nodes.ts";
import { isMethod } from "../syntax/routines.ts";
import { buildsOnItself } from "../tasks/accesses.ts";
import { type Claim, empties } from "../tasks/claims.ts";
import type { Step, WriteStep } from "../tasks/steps.ts";
import type { Rival, Trace } from "../tasks/trace.ts";
import { Traces } from "../tasks/traces.ts";
import { rivalsPastLocks } from "./protection.ts";

function lowersAtAnyTime({ trace, write }: Rival): boolean {
  return empties(write) && !write.gap && !write.conditions && trace.overlap === "likely";
}

const lowerings = memoized((file: File, place: Place) =>
  writesTo(file, place).filter(
    ({ act, summary }) => literalOf(assignedBy(act)) === false && summary.name !== "constructor",
  ),
);

/**
 * Whether another function lowers a busy flag at any time, so that a second call gets in while the first is at work.
 * One that ends the object, or that sets the act's own state anew, is left to the detectors of those.
 */
export function isClearedBySibling(traces: Traces, trace: Trace, { write: mark }: Claim, act: WriteStep): boolean {
  if (mark.value.constant?.value !== true || mark.place.key || mark.place === act.place) return false;
  if (lowerings(trace.file, mark.place.family).every(({ summary }) => trace.entered.has(summary.routine))) return false;
  const clears = ({ trace: other, write }: Rival): boolean =>
    other.entry.type !== "Program" &&
    isMethod(other.entry) === isMethod(trace.entry) &&
    !contains(trace.entry, other.entry) &&
    !trace.entered.has(write.frame.routine) &&
    !isTeardownName(nameOfRoutine(other.entry)) &&
    !stopsWork(other);
  return passing(rivalsPastLocks(trace, act, traces.writersOf(mark.place)), lowersAtAnyTime).some(clears);
}

/** It aborts the work, or raises a flag or a number by which the work sees that it is outdated. */
function stopsWork({ steps, writes }: Trace): boolean {
  const isEnded = (step: Step): boolean =>
    step.kind === "read" && isTeardownName(lastName(consumerOf(step.node) ?? step.node));
  return steps.some(isEnded) || writes.some((write) => write.value.constant?.value === true || buildsOnItself(write));
}
