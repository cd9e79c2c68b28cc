import type { Traces } from "../../calls/traces.ts";
import type { LoopStep, Step, WriteStep } from "../../flow/steps.ts";
import { empties, fills } from "../../guards/claims.ts";
import type { Finding } from "../../races/finding.ts";
import { isCall, lastName } from "../../syntax/nodes.ts";
import { otherWrites } from "./accesses.ts";

/** `splice(indexOf(x), 1)` and `shift()` work whatever is walked. A position counted by the loop does not. */
function removesWithoutPosition({ how, node, value }: WriteStep): boolean {
  const isSplice = isCall(node) && lastName(node.callee) === "splice";
  return how === "remove" && (!isSplice || value.sources.some((read) => read.how === "search"));
}

/** Whether the body changes the collection in a way that the loop may be meant to see, as a work list does. */
function feedsItself({ trace, kind }: Finding, loop: LoopStep, body: readonly Step[], others: WriteStep[]): boolean {
  const element = trace.steps[loop.id + 1];
  return body.some((step) => {
    if (step.kind !== "write" || step.place.collection !== loop.place) return false;
    const isCurrentEntry = element?.kind === "read" && step.place === element.place && step.place.key !== undefined;
    // A loop that takes out what it has handled is a queue, and a copy would strand what others add.
    if (isCurrentEntry) return empties(step) && kind === "changedDuringGap" && others.some(fills);
    return !(kind === "changedByBody" && removesWithoutPosition(step));
  });
}

/** A live Map or Set skips a removed key, where the body of a loop over a copy would look it up in vain. */
function looksUpRemoved(loop: LoopStep, body: readonly Step[], others: WriteStep[]): boolean {
  const isLookup = (step: Step): boolean =>
    step.kind === "read" &&
    step.place.collection === loop.place &&
    isCall(step.node) &&
    lastName(step.node.callee) === "get";
  return body.some(isLookup) && others.some(({ how }) => how === "delete" || how === "clear");
}

/** The loop of a finding, unless it counts on seeing changes. */
export function copyableLoopOf(finding: Finding, traces: Traces): LoopStep | undefined {
  const { trace, act: loop, kind } = finding;
  if (loop.kind !== "loop") return undefined;
  const end = loop.end?.id ?? loop.id;
  const body = trace.steps.slice(loop.id + 1, end + 1);
  const others = otherWrites(finding, traces);
  // What arrives meanwhile would be dropped unseen.
  const isEmptiedAfter =
    kind === "changedDuringGap" &&
    trace.writes.some((write) => write.id > end && write.place === loop.place && empties(write));
  const countsOnChanges =
    isEmptiedAfter || feedsItself(finding, loop, body, others) || looksUpRemoved(loop, body, others);
  return countsOnChanges ? undefined : loop;
}
