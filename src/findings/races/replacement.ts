import { protectionFromItself } from "../../guards/protection.ts";
import { isRechecked } from "../../guards/rechecks.ts";
import { isTeardownName } from "../../models/conventions.ts";
import { apiNamed } from "../../models/libraries.ts";
import { ownCalleeOf } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { memoized } from "../../syntax/lookups.ts";
import { type CallNode, callOf, consumerOf, lastName, valueStoredBy } from "../../syntax/nodes.ts";
import { writesOf } from "../../tasks/accesses.ts";
import { empties, fills } from "../../tasks/claims.ts";
import { dependsOn, gapsBetween, reaches } from "../../tasks/order.ts";
import type { ReadStep, Step, WriteStep } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import { despite, ofGaps, selfOverlap, sureIf, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";

export function methodCalledOn({ node }: ReadStep): string | undefined {
  const method = consumerOf(node);
  return method?.type === "MemberExpression" && callOf(method) ? lastName(method) : undefined;
}

/** A method of the project that takes nothing, and ends something of a library or clears a timer. */
function callsOwnTeardown({ node, frame: { file } }: ReadStep): boolean {
  const member = consumerOf(node);
  const call = member?.type === "MemberExpression" ? callOf(member) : undefined;
  const method = call?.arguments.length === 0 ? ownCalleeOf(file, call) : undefined;
  const ends = ({ callee }: CallNode): boolean =>
    isTeardownName(lastName(callee)) || apiNamed(lastName(callee)).clearsTimer === true;
  const { calls = [] } = method ? file.outline.summaryOf(method) : {};
  return calls.length > 0 && calls.every(ends);
}

export function isStopped(read: ReadStep): boolean {
  // A stored function that takes nothing is a way to cancel.
  return (
    isTeardownName(methodCalledOn(read)) ||
    callsOwnTeardown(read) ||
    (callOf(read.node)?.arguments.length === 0 && !read.place.key)
  );
}

export function stopsAnything({ steps }: Trace): boolean {
  return steps.some((step) => step.kind === "read" && isStopped(step));
}

function isAwaited({ node }: ReadStep): boolean {
  const method = consumerOf(node);
  const waited = method && lastName(method) === "catch" ? callOf(method) : node;
  return waited !== undefined && consumerOf(waited)?.type === "AwaitExpression";
}

/** The reads by which a trace stops something, or waits it out. */
const endingsIn = memoized((trace: Trace): ReadStep[] => {
  const isChecked = (read: ReadStep, use: Step = read): boolean =>
    trace.tests.some(
      (test) =>
        dependsOn(use, test) && test.facts.some((fact) => fact.read.place === read.place && fact.outcome === "present"),
    );
  const awaitedLater = new Set(
    trace.steps.flatMap((step) =>
      step.kind === "suspend" && step.via === "await" && step.awaited.read && isChecked(step.awaited.read, step)
        ? [step.awaited.read]
        : [],
    ),
  );
  return trace.steps.filter(
    (step): step is ReadStep =>
      step.kind === "read" &&
      step.how === "value" &&
      (isStopped(step) || awaitedLater.has(step) || (isAwaited(step) && isChecked(step))),
  );
});

/** Where a call stops, or waits out, what an earlier call left at the place that `act` fills. */
export function endOfPredecessor(trace: Trace, act: WriteStep): ReadStep | undefined {
  // A listener's steps come before those that follow its registration, but run later.
  return endingsIn(trace).findLast((read) => read.id < act.id && act.place.covers(read.place) && reaches(read, act));
}

/** `list.push(connection)` for a `connection` that this call has constructed. */
export function storesNewObject({ variables }: File, { node }: WriteStep): boolean {
  const stored = valueStoredBy(node);
  return stored !== undefined && (variables.bindingOf(stored)?.initial ?? stored).type === "NewExpression";
}

/** The predecessor is ended, a gap follows, and only then is the successor stored: two callers both become it. */
export function* findLateReplacements({ trace }: Scene): Iterable<Race> {
  for (const act of trace.writes) {
    if (!act.gap || act.how !== "assign" || !fills(act) || act.value.constant) continue;
    const overlap = selfOverlap(trace, act.place);
    const earlier = overlap && endOfPredecessor(trace, act);
    if (!overlap || !earlier || earlier.place !== act.place) continue;
    const gaps = gapsBetween(earlier, act, (step) => step.kind === "write" && step.place === act.place && fills(step));
    if (gaps.length === 0) continue;
    const protection = isRechecked(trace, earlier, act, act.place)
      ? "certain"
      : protectionFromItself(trace, earlier, act, act.place);
    // A promise that its maker takes away again, and resolves by hand, is meant to be a lock.
    const isTakenAsLock =
      storesNewObject(trace.file, act) &&
      writesOf(trace, act.place).some((write) => write.id > act.id && empties(write));
    const certainty = weakest(
      overlap,
      ofGaps(earlier, gaps),
      despite(protection),
      sureIf(isStopped(earlier) || isTakenAsLock),
    );
    yield { kind: "replacedLate", certainty, trace, earlier, gaps, act };
  }
}
