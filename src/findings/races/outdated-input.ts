import { protectionFromItself } from "../../guards/protection.ts";
import { isRechecked } from "../../guards/rechecks.ts";
import { isChangeName } from "../../models/conventions.ts";
import type { File } from "../../project/file.ts";
import { callOf, consumerOf, enclosingRoutine, nameOfRoutine, type Routine } from "../../syntax/nodes.ts";
import { gapsBetween } from "../../tasks/order.ts";
import type { ReadStep, WriteStep } from "../../tasks/steps.ts";
import { despite, selfOverlap, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";

/** The methods that start a routine with `this.reload();`, and so do not wait for its last run. */
function startersOf({ outline }: File, routine: Routine): Routine[] {
  return (outline.members.get(nameOfRoutine(routine) ?? "") ?? []).flatMap((use) => {
    const call = callOf(use);
    const user = call?.arguments.length === 0 ? consumerOf(call)?.type : undefined;
    return user === "ExpressionStatement" || user === "UnaryExpression" ? [enclosingRoutine(use)] : [];
  });
}

/** Another field of the same object, whose value went out with the request. */
function isInputOf({ place }: WriteStep, read: ReadStep): boolean {
  return (
    read.place !== place && read.place.parent === place.parent && read.how === "value" && read.sentBy !== undefined
  );
}

/** A result is loaded for one field and stored in another, although the first may have changed meanwhile. */
export function* findOutdatedInputs({ file, trace, traces }: Scene): Iterable<Race> {
  for (const act of trace.writes) {
    const { gap, place, value } = act;
    const isLoadedField = gap && act.how === "assign" && value.loaded && place.field !== undefined;
    const starters = isLoadedField && selfOverlap(trace, place) ? startersOf(file, act.frame.routine) : [];
    if (starters.length === 0) continue;

    for (const earlier of value.inputs) {
      const gaps = isInputOf(act, earlier) ? gapsBetween(earlier, act) : [];
      if (gaps.length === 0 || isRechecked(trace, earlier, act, earlier.place)) continue;
      const writers = traces.writersOf(earlier.place);
      const rival = writers.find(({ write }) => starters.includes(write.frame.routine))?.write;
      // A framework sets the field, and then calls a hook.
      const isSetOutside = writers.length === 0 && starters.some((starter) => isChangeName(nameOfRoutine(starter)));
      if (!rival && !isSetOutside) continue;
      const certainty = weakest("plausible", despite(protectionFromItself(trace, earlier, act, place)));
      yield { kind: "outdatedInput", certainty, trace, earlier, gaps, act, rival };
    }
  }
}
