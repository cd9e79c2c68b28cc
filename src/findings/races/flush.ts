import { isKeptOut, isOwnLateWrite, rivalsPastLocks } from "../../guards/protection.ts";
import { isRechecked } from "../../guards/rechecks.ts";
import { endsObject, isPauseName, isSelectionName, isStartName, isTeardownName } from "../../models/conventions.ts";
import { isSearchMethod } from "../../models/iterators.ts";
import { storedNameOf } from "../../project/named-writes.ts";
import { Place } from "../../project/place.ts";
import { memoized } from "../../syntax/lookups.ts";
import {
  argumentOf,
  callOf,
  consumerOf,
  isCall,
  isFunction,
  lastName,
  nameOfRoutine,
  receiverOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { buildsOnItself } from "../../tasks/accesses.ts";
import { empties, fills } from "../../tasks/claims.ts";
import { handlesFailure } from "../../tasks/failures.ts";
import { commonFrame } from "../../tasks/frames.ts";
import { gapsBetween } from "../../tasks/order.ts";
import type { ReadStep, SuspendStep, WriteStep } from "../../tasks/steps.ts";
import type { Rival, Trace } from "../../tasks/trace.ts";
import { isEmpty, type Value } from "../../tasks/values.ts";
import { ofGaps, sharing, sureIf, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";
import { workOf } from "./repeats.ts";

/** `{ sent: 0, failed: 0 }` */
function isZeroed({ fields }: Value): boolean {
  return fields !== undefined && fields.size > 0 && [...fields.values()].every(isEmpty);
}

function resets(act: WriteStep): boolean {
  return (
    act.how === "clear" ||
    (act.how === "assign" &&
      (isZeroed(act.value) ||
        act.value.fresh === "empty" ||
        act.value.constant?.value === "" ||
        act.value.constant?.value === 0))
  );
}

const addersAmong = memoized((writers: readonly Rival[], family: Place) =>
  writers.filter(
    ({ write }) => fills(write) && (write.how !== "assign" || write.place.family !== family || buildsOnItself(write)),
  ),
);

/** Where the contents were handed to other code. */
function sendingOf(trace: Trace, act: WriteStep): ReadStep | undefined {
  const isWholeHolder = ({ place, node }: ReadStep): boolean =>
    place === act.place.parent && !act.place.key && consumerOf(node)?.type !== "MemberExpression";
  const reads = trace.steps.filter(
    (step): step is ReadStep =>
      step.kind === "read" &&
      step.id < act.id &&
      step.sentBy !== undefined &&
      (step.place.collection === act.place || isWholeHolder(step)),
  );
  const isCounted = (read: ReadStep): boolean =>
    trace.steps.some((step) => step.kind === "read" && step.how === "size" && step.subject === read.node);
  // What a search picks is one member, and no batch.
  const isSearched = ({ subject }: ReadStep): boolean => {
    const method = consumerOf(subject);
    return method?.type === "MemberExpression" && isSearchMethod(lastName(method) ?? "");
  };
  const isOfAll = ({ how, place }: ReadStep): boolean =>
    how === "contents" || (how === "value" && place.covers(act.place));
  return reads.findLast((read) => isOfAll(read) && !isCounted(read) && !isSearched(read));
}

/** A count that only sets the length of a sleep has been sent nowhere. */
function isPause(gap: SuspendStep): boolean {
  const work = workOf(gap);
  return isCall(work) && isPauseName(lastName(work.callee));
}

/** `members.map((member) => member.close())` */
function closesMembers({ subject }: ReadStep): boolean {
  const method = consumerOf(subject);
  const call = method && callOf(method);
  const visit = call && argumentOf(call, 0);
  const work = isFunction(visit) ? unwrap(visit.body) : undefined;
  return isCall(work) && receiverOf(work)?.type === "Identifier" && isTeardownName(lastName(work.callee));
}

/** After a failure, or in the method that ends an object, the contents are dropped on purpose. */
function givesUp({ entry }: Trace, act: WriteStep): boolean {
  return handlesFailure(act) || (act.frame.routine === entry && endsObject(nameOfRoutine(entry)));
}

/** A selection is reset when its action is done, and a list that is filled again at once is replaced by what was loaded. */
function isNoBuffer(trace: Trace, act: WriteStep): boolean {
  const refills = (write: WriteStep): boolean =>
    write.id > act.id && write.gap === act.gap && write.place.parent === act.place && write.value.loaded === true;
  const name =
    act.place.field === "value" ? act.place.parent && storedNameOf(act.place.parent) : storedNameOf(act.place);
  return isSelectionName(name) || trace.writes.some(refills);
}

/** A `for…of` over the list itself reaches what is appended while its body waits. */
function meetsLatecomers({ steps }: Trace, act: WriteStep, gaps: readonly SuspendStep[]): boolean {
  return steps.some(
    (loop) =>
      loop.kind === "loop" &&
      loop.style === "for-of" &&
      loop.place === act.place &&
      gaps.every(({ id, via }) => via === "await" && loop.id < id && id <= (loop.end?.id ?? 0)),
  );
}

/** A buffer is sent, a gap follows, and then it is emptied together with whatever arrived meanwhile. */
export function* findClearedBuffers({ trace, traces }: Scene): Iterable<Race> {
  for (const act of trace.writes) {
    const shared = act.gap && resets(act) && sharing(act.place);
    const earlier = shared && sendingOf(trace, act);
    if (!shared || !earlier) continue;
    const gaps = gapsBetween(
      earlier,
      act,
      (step) => step.kind === "write" && step.place === act.place && empties(step),
    );
    if (gaps.length === 0 || isRechecked(trace, earlier, act, act.place)) continue;
    const meetsAppended = meetsLatecomers(trace, act, gaps);
    const isMet = ({ write }: Rival): boolean => meetsAppended && write.how === "append";
    // A loop that fills its own buffer and flushes it is the only writer, unless it overlaps itself.
    const rival = addersAmong(rivalsPastLocks(trace, act, traces.writersOf(act.place)), act.place.family).find(
      (each) => !isMet(each) && !isOwnLateWrite(trace, each) && !isKeptOut(trace, act, each),
    );
    if (!rival) continue;
    const isAwaited = gaps.some((gap) => gap.inputs.includes(earlier) && !isPause(gap));
    const isNear = earlier.frame.depth - (commonFrame(earlier, act)?.depth ?? 0) < 2;
    const undoesStart = closesMembers(earlier) && isStartName(nameOfRoutine(rival.trace.entry));
    const isFlush = isAwaited && isNear && !givesUp(trace, act) && !undoesStart && trace.overlap !== "possible";
    const certainty = weakest(shared, ofGaps(earlier, gaps), sureIf(isFlush && !isNoBuffer(trace, act)));
    yield { kind: "clearedAfterFlush", certainty, trace, earlier, gaps, act, rival: rival.write };
  }
}
