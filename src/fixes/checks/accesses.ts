import type { Finding } from "../../findings/races/finding.ts";
import { groupBy, memoized, passing } from "../../syntax/lookups.ts";
import { consumerOf, contains, isCall, isReturned, isWaitedFor, lastName, type Node } from "../../syntax/nodes.ts";
import { framesOf } from "../../tasks/frames.ts";
import { conditionsOf } from "../../tasks/order.ts";
import type { Frame, Lock, ReadStep, Step, WriteStep } from "../../tasks/steps.ts";
import type { Rival } from "../../tasks/trace.ts";
import type { Traces } from "../../tasks/traces.ts";

const stepsOf = memoized((writers: readonly Rival[]) => writers.map(({ write }) => write));
const byNode = memoized((writes: readonly WriteStep[]) => groupBy(writes, ({ node }) => node));

/** The writes to the collection or field of a finding. All the findings on one place get the same list. */
export function writesBeside({ act }: Finding, traces: Traces): readonly WriteStep[] {
  return stepsOf(traces.everyWriterOf(act.place.collection));
}

/** Whether one of those, other than the act, passes a test. See `passing`. */
export function hasOtherWrite(finding: Finding, traces: Traces, test?: (write: WriteStep) => boolean): boolean {
  const writes = writesBeside(finding, traces);
  return (test ? passing(writes, test) : writes).some(({ node }) => node !== finding.act.node);
}

/** What the call itself does with the collection or field of a finding, between its earlier access and its act. */
export function accessesBetween({ trace, earlier, act }: Finding): (ReadStep | WriteStep)[] {
  return trace.steps
    .slice(earlier.id + 1, act.id)
    .filter((step) => step.kind === "read" || step.kind === "write")
    .filter(
      ({ kind, place }) => place.collection === act.place.collection || (kind === "write" && place.covers(act.place)),
    );
}

export function isWrittenBetween(finding: Finding): boolean {
  return accessesBetween(finding).some(({ kind }) => kind === "write");
}

/** The reads of the act's place, from before the last gap, that decided whether the act runs. */
export function checksOf({ act }: Finding): ReadStep[] {
  return conditionsOf(act)
    .flatMap(({ test }) => test.facts.map(({ read }) => read))
    .filter(({ place, gap }) => gap !== act.gap && act.place.covers(place));
}

/** Whether the act can be reached by a caller that holds a lock of the runtime, which is not re-entrant. */
export function mayHoldRuntimeLock(finding: Finding, traces: Traces): boolean {
  return (byNode(writesBeside(finding, traces)).get(finding.act.node) ?? []).some(
    (write) => framesOf(write).some(isRuntimeCallback) || write.locks.some(isRuntimeLock),
  );
}

function isRuntimeLock({ name }: Lock): boolean {
  return /^withLock\d*\b/.test(name);
}

function isRuntimeCallback({ routine }: Frame): boolean {
  const call = consumerOf(routine);
  return isCall(call) && /^(withLocks?\d*|withAllLocked|compute\w*)$/.test(lastName(call.callee) ?? "");
}

/** Whether the code around a call waits until the call has ended. */
function isCompleted(call: Node): boolean {
  const member = consumerOf(call);
  if (member?.type === "MemberExpression" && isWaitedFor(call) && isCall(member.parent))
    return isCompleted(member.parent);
  return isWaitedFor(call) || isReturned(call);
}

/** The node in `frame` that leads to a step. Nothing if the frame can end before the step has run. */
export function positionIn(frame: Frame, step: Step): Node | undefined {
  let position = step.node;
  for (const inner of framesOf(step)) {
    if (inner === frame) return contains(frame.routine, position) ? position : undefined;
    const call = inner.site ?? inner.routine.parent;
    const isDeferred = (step.gap?.id ?? 0) >= inner.after && (!inner.site || (step.gap?.id ?? 0) > inner.after);
    if (!call || (isDeferred && !isCompleted(call))) return undefined;
    position = call;
  }
  return undefined;
}
