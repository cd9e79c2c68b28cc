import { isKeptOut, protectionFromItself } from "../../guards/protection.ts";
import { isRechecked } from "../../guards/rechecks.ts";
import { operationOf } from "../../models/collections.ts";
import { isLifecycleName, isReloadName } from "../../models/conventions.ts";
import { isSearchMethod } from "../../models/iterators.ts";
import { callOf, consumerOf, lastName, nameOfRoutine } from "../../syntax/nodes.ts";
import { functionsAround } from "../../syntax/routines.ts";
import { readsOf, writesOf } from "../../tasks/accesses.ts";
import { fills } from "../../tasks/claims.ts";
import { framesOf } from "../../tasks/frames.ts";
import { locksOf } from "../../tasks/held-locks.ts";
import { gapsBetween } from "../../tasks/order.ts";
import type { WriteStep } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import { despite, ofGaps, selfOverlap, sharing, sureIf, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";

/** A collection is emptied, a gap follows, and only then is it filled again. */
export function* findRefills({ trace }: Scene): Iterable<Race> {
  for (const act of trace.writes) {
    const isAddition = fills(act) && (act.how !== "assign" || act.place.key !== undefined);
    const overlap = act.gap && isAddition && selfOverlap(trace, act.place.collection);
    if (!overlap) continue;
    const earlier = writesOf(trace, act.place.collection).findLast(
      ({ how, value, id }) => id < act.id && (how === "clear" || value.fresh === "empty"),
    );
    if (!earlier || !isLoaded(act)) continue;
    const gaps = gapsBetween(earlier, act);
    // A buffer that was taken is not being reloaded.
    const wasTaken = readsOf(trace, earlier.place).some(({ id, node }) => id < earlier.id && node !== earlier.subject);
    if (gaps.length === 0 || wasTaken) continue;
    const protection = isRechecked(trace, earlier, act, act.place)
      ? "certain"
      : protectionFromItself(trace, earlier, act, act.place);
    const certainty = weakest(
      overlap,
      ofGaps(earlier, gaps),
      despite(protection),
      sureIf(earlier.how === "clear" || isReload(trace, earlier)),
    );
    yield { kind: "emptyWhileRefilled", certainty, trace, earlier, gaps, act, hasUnseenRival: true };
  }
}

/** A method that takes nothing can only load the same again, and a lookup elsewhere misses what is there all along. */
function isReload({ file, entry }: Trace, emptying: WriteStep): boolean {
  if (framesOf(emptying).some(({ routine }) => isReloadName(nameOfRoutine(routine)))) return true;
  if (entry.type === "Program" || entry.params.length > 0 || isLifecycleName(nameOfRoutine(entry))) return false;
  return (file.outline.members.get(emptying.place.field ?? "") ?? []).some((use) => {
    const method = consumerOf(use);
    const name = (method && callOf(method) && lastName(method)) ?? "";
    const operation = operationOf(file.kinds.of(emptying.place), name);
    const user = functionsAround(use).at(-1);
    return (
      (operation === "get" || operation === "has" || isSearchMethod(name)) && user !== entry && user?.async === false
    );
  });
}

function isLoaded({ value, place }: WriteStep): boolean {
  return value.loaded === true || place.key?.origin === "listed";
}

function isLeftRunning(trace: Trace, act: WriteStep): boolean {
  return act.gap?.via === "then" && trace.writes.some(({ gap, value }) => !gap && value.tasks !== undefined);
}

/** Stored entries arrive after a gap and are copied over those that a plain setter wrote meanwhile. */
export function* findOverwritingLoads({ trace, traces, wanted }: Scene): Iterable<Race> {
  for (const act of trace.writes) {
    const { gap, place, value } = act;
    const shared = gap && act.how === "assign" && value.loaded && place.key?.origin === "listed" && sharing(place);
    const [start] = trace.steps;
    if (
      !shared ||
      !start ||
      trace.overlap === "never" ||
      locksOf(trace, act).length > 0 ||
      isRechecked(trace, start, act, place)
    )
      continue;

    // A load that nobody has to wait for, such as one whose promise is kept, runs while the setter is in use.
    const certainty = weakest(shared, sureIf(trace.overlap === "likely" && isLeftRunning(trace, act)));
    if (certainty !== "sure" && wanted === "sure") continue;
    const rival = traces
      .writersOf(place.collection)
      .find(
        (each) =>
          !each.write.gap &&
          each.write.place.key?.origin === "given" &&
          fills(each.write) &&
          !isKeptOut(trace, act, each),
      );
    if (rival)
      yield {
        kind: "loadOverwritesNewer",
        certainty,
        trace,
        earlier: act,
        gaps: [gap],
        act,
        rival: rival.write,
      };
  }
}
