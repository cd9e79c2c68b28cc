import type { Write } from "../lower/stored-names.ts";
import { isTeardownName } from "../models/conventions.ts";
import { writesTo } from "../project/named-writes.ts";
import { assignedBy, consumerOf, contains, lastName, literalOf, nameOfRoutine } from "../syntax/nodes.ts";
import { isMethod } from "../syntax/routines.ts";
import { buildsOnItself } from "../tasks/accesses.ts";
import { type Claim, empties } from "../tasks/claims.ts";
import type { Step, WriteStep } from "../tasks/steps.ts";
import type { Rival, Trace } from "../tasks/trace.ts";
import { Traces } from "../tasks/traces.ts";
import { rivalsPastLocks } from "./protection.ts";

/**
 * Whether another function lowers a busy flag at any time, so that a second call gets in while the first is at work.
 * One that ends the object, or that sets the act's own state anew, is left to the detectors of those.
 */
export function isClearedBySibling(traces: Traces, trace: Trace, { write: mark }: Claim, act: WriteStep): boolean {
  if (mark.value.constant?.value !== true || mark.place.key || mark.place === act.place) return false;
  const isElsewhere = ({ act: node, summary }: Write): boolean =>
    literalOf(assignedBy(node)) === false && !trace.entered.has(summary.routine) && summary.name !== "constructor";
  if (!writesTo(trace.file, mark.place).some(isElsewhere)) return false;
  const clears = ({ trace: other, write }: Rival): boolean =>
    empties(write) &&
    !write.gap &&
    !write.conditions &&
    other.overlap === "likely" &&
    other.entry.type !== "Program" &&
    isMethod(other.entry) === isMethod(trace.entry) &&
    !contains(trace.entry, other.entry) &&
    !trace.entered.has(write.frame.routine) &&
    !isTeardownName(nameOfRoutine(other.entry)) &&
    !stopsWork(other);
  return rivalsPastLocks(trace, act, traces.writersOf(mark.place)).some(clears);
}

/** It aborts the work, or raises a flag or a number by which the work sees that it is outdated. */
function stopsWork({ steps, writes }: Trace): boolean {
  const isEnded = (step: Step): boolean =>
    step.kind === "read" && isTeardownName(lastName(consumerOf(step.node) ?? step.node));
  return steps.some(isEnded) || writes.some((write) => write.value.constant?.value === true || buildsOnItself(write));
}
