import { rivalsPastLocks } from "../../guards/protection.ts";
import { looksAgain } from "../../guards/rechecks.ts";
import { isGivenUpName } from "../../models/conventions.ts";
import { apiNamed, namesWhere } from "../../models/libraries.ts";
import { consumerOf, contains, enclosingRoutine, isCall, isReturned, lastName } from "../../syntax/nodes.ts";
import { writesOf } from "../../tasks/accesses.ts";
import { gapsBetween } from "../../tasks/order.ts";
import type { Frame, WriteStep } from "../../tasks/steps.ts";
import type { Rival } from "../../tasks/trace.ts";
import { ofGaps, sharing, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";
import { invalidators } from "./invalidation.ts";
import { stopsAnything } from "./replacement.ts";

const EFFECTS = [...namesWhere(({ cleanup }) => cleanup === "returned")];

/** The function that an effect returns, to undo what the effect began. */
function isCleanupAround({ routine }: Frame, { node }: WriteStep): boolean {
  const effect = enclosingRoutine(routine);
  const call = consumerOf(effect);
  return (
    isReturned(routine) &&
    isCall(call) &&
    apiNamed(lastName(call.callee)).cleanup === "returned" &&
    contains(effect, node)
  );
}

/** An effect stores what it has waited for, although its cleanup may have run and found nothing to end. */
export function* findArrivalsAfterCleanup(scene: Scene): Iterable<Race> {
  const { file, trace } = scene;
  if (!EFFECTS.some((name) => file.outline.survey.callers.has(name))) return;
  for (const act of trace.writes) {
    const { gap, value } = act;
    const shared = gap && act.how === "assign" && value.loaded && value.opaque && sharing(act.place);
    if (!shared || !trace.steps[0] || looksAgain(trace, trace.steps[0], act)) continue;
    const rival = invalidators(scene, act).find(({ write }) => isCleanupAround(write.frame, act))?.write;
    if (rival)
      yield { kind: "storedAfterInvalidation", certainty: shared, trace, earlier: act, gaps: [gap], act, rival };
  }
}

/** The word that a write stores: `"running"`, or `Running` for `Status.Running`. */
function statusOf({ value, how }: WriteStep): string | undefined {
  const status = value.constant?.value ?? value.read?.place.field;
  return how === "assign" && typeof status === "string" ? status : undefined;
}

/** A job marks itself as under way, waits, and then as done, although a sibling may have cancelled it. */
export function* findOverwrittenCancellations({ trace, traces }: Scene): Iterable<Race> {
  for (const act of trace.writes) {
    const shared = act.gap && statusOf(act) !== undefined && !isGivenUpName(statusOf(act)) && sharing(act.place);
    const earlier =
      shared &&
      writesOf(trace, act.place).findLast((write) => write.id < act.id && write.gap !== act.gap && statusOf(write));
    if (!shared || !earlier || looksAgain(trace, earlier, act)) continue;
    const cancels = (each: Rival): boolean =>
      each.trace !== trace && !each.write.gap && isGivenUpName(statusOf(each.write));
    const rival = rivalsPastLocks(trace, act, traces.writersOf(act.place)).find(cancels);
    // Work that is told to abort ends in its `catch`.
    const aborts = rival && stopsAnything(rival.trace);
    const gaps = rival && !aborts ? gapsBetween(earlier, act) : [];
    if (gaps.length === 0) continue;
    yield {
      kind: "cancellationLost",
      certainty: weakest(shared, ofGaps(earlier, gaps)),
      trace,
      earlier,
      gaps,
      act,
      rival: rival?.write,
    };
  }
}
