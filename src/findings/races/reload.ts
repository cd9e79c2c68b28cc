import { isKeptOut, protectionFromItself } from "../../guards/protection.ts";
import { isRechecked } from "../../guards/rechecks.ts";
import { isReloadName } from "../../models/conventions.ts";
import { nameOfRoutine } from "../../syntax/nodes.ts";
import { readsOf, writesOf } from "../../tasks/accesses.ts";
import { fills } from "../../tasks/claims.ts";
import { framesOf } from "../../tasks/frames.ts";
import { locksOf } from "../../tasks/held-locks.ts";
import { gapsBetween } from "../../tasks/order.ts";
import type { WriteStep } from "../../tasks/steps.ts";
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
      sureIf(earlier.how === "clear" || framesOf(earlier).some(({ routine }) => isReloadName(nameOfRoutine(routine)))),
    );
    yield { kind: "emptyWhileRefilled", certainty, trace, earlier, gaps, act };
  }
}

function isLoaded({ value, place }: WriteStep): boolean {
  return value.loaded === true || place.key?.origin === "listed";
}

/** Stored entries arrive after a gap and are copied over those that a plain setter wrote meanwhile. */
export function* findOverwritingLoads({ trace, traces }: Scene): Iterable<Race> {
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
        certainty: "plausible",
        trace,
        earlier: act,
        gaps: [gap],
        act,
        rival: rival.write,
      };
  }
}
