// Whether the callers of a function, anywhere in the project, ever let two runs of it be under way on one object.
import type { Place } from "../project/place.ts";
import { usesOf } from "../project/uses.ts";
import { cached, memoized } from "../syntax/lookups.ts";
import { argumentOf, callOf, consumerOf, enclosingRoutine } from "../syntax/nodes.ts";
import { framesOf } from "../tasks/frames.ts";
import type { Step } from "../tasks/steps.ts";
import type { Rival, Trace } from "../tasks/trace.ts";
import { lanesOf } from "./ascent.ts";
import { holderOf, holderOfPlace } from "./holders.ts";
import { canMeet, endsWithStartUp, type Lane } from "./lanes.ts";
import { fateOf } from "./waiting.ts";

const lanesBySubject = memoized<Trace, Map<string, readonly Lane[] | undefined>>(() => new Map());

function lanesTo(trace: Trace, step: Step, place: Place | undefined): readonly Lane[] | undefined {
  const holder = place && holderOfPlace(trace, place);
  const subject = {
    holder,
    isKeyed: !place || holder !== undefined || place.keys.length > 0,
    isWithinRun: isWithinRun(step),
    isAtOnce: step.gap === undefined,
  };
  const which =
    holder?.kind === "parameter" ? [holder.index, holder.fields] : holder?.kind === "closure" && holder.home.range;
  return cached(
    lanesBySubject(trace),
    [holder?.kind, which, subject.isKeyed, subject.isWithinRun, subject.isAtOnce].join(),
    () => lanesOf(trace.file, trace.entry, subject),
  );
}

/** Whether a step is over by the time that the promise of its entry point settles. */
function isWithinRun(step: Step): boolean {
  for (let gap = step.gap; gap; gap = gap.gap)
    if (gap.via !== "await" && gap.via !== "then" && gap.via !== "lock") return false;
  return framesOf(step).every(({ caller, site, routine, after }) => {
    const start = site ?? consumerOf(routine);
    const isLate = step.gap !== undefined && (step.gap.id > after || step.gap.node === start);
    return !caller || !isLate || (start !== undefined && (fateOf(start) === "awaited" || fateOf(start) === "returned"));
  });
}

/** Whether its callers keep a second run of a trace from reaching `place` before the first has got to `act`. */
export function areKeptApart(trace: Trace, act: Step, place: Place | undefined): boolean {
  return lanesTo(trace, act, place) !== undefined;
}

/** Whether a trace whose runs are kept apart still works on `place` while the rest of the program has it too. */
export function runsBesideOthers(trace: Trace, act: Step, place: Place): boolean {
  return lanesTo(trace, act, place)?.some((lane) => !lane.isPrivate && !endsWithStartUp(lane)) === true;
}

/** Whether its callers keep out a rival that another entry point leads to. */
export function isRivalKeptApart(trace: Trace, act: Step, place: Place, rival: Rival): boolean {
  const own = lanesTo(trace, act, place);
  const others = own && lanesTo(rival.trace, rival.write, rival.write.place);
  return own !== undefined && others !== undefined && !own.some((a) => others.some((b) => canMeet(a, b)));
}

/** Whether some caller passes an entry point the shared state of its own module or object, as the parameter that `place` is in. */
export function isGivenSharedState(trace: Trace, place: Place): boolean {
  const holder = holderOfPlace(trace, place);
  if (holder?.kind !== "parameter" || trace.entry.type === "Program") return false;
  const whole = trace.file.project.whole.linted;
  for (const use of usesOf(trace.file, trace.entry)) {
    const call = use && callOf(use);
    const argument = call && argumentOf(call, holder.index);
    const root = argument && whole.places.ofExpression(argument)?.root;
    const isLasting =
      root?.kind === "variable"
        ? root.binding.home.type === "Program"
        : root?.kind === "export" || (root?.kind === "object" && enclosingRoutine(root.owner.node).type === "Program");
    if (!call || !isLasting) continue;
    const subject = { holder: holderOf(whole, argument), isKeyed: true, isWithinRun: true };
    if (!lanesOf(trace.file, enclosingRoutine(call), subject)) return true;
  }
  return false;
}
