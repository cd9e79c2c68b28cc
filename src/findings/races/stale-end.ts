import { gapsBetween } from "../../tasks/order.ts";
import type { ReadStep, WriteStep } from "../../tasks/steps.ts";
import { protectionFromItself } from "../../guards/protection.ts";
import { isRechecked } from "../../guards/rechecks.ts";
import { despite, ofDistance, ofGaps, selfOverlap, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";

/** The length of the list, or `list.at(-1)`. */
function isOfEnd({ how, place }: ReadStep, act: WriteStep): boolean {
  return how === "size" ? place === act.place : place.parent === act.place && place.key?.identity === "number -1";
}

/** An item is made from the end of a list, such as its next number or its last link, and appended after a gap. */
export function* findStaleEnds(scene: Scene): Iterable<Race> {
  const { trace } = scene;
  for (const act of trace.writes) {
    const ends = act.how === "append" && act.gap ? act.value.sources.filter((read) => isOfEnd(read, act)) : [];
    const [earlier] = ends;
    const overlap = earlier && ends.every(({ gap }) => gap !== act.gap) && selfOverlap(trace, act.place);
    const gaps = earlier && overlap ? gapsBetween(earlier, act) : [];
    if (!earlier || !overlap || gaps.length === 0 || isRechecked(trace, earlier, act, act.place)) continue;
    const protection = protectionFromItself(trace, earlier, act, act.place);
    const certainty = weakest(overlap, ofGaps(earlier, gaps), ofDistance(scene, earlier, act), despite(protection));
    yield { kind: "staleEnd", certainty, trace, earlier, gaps, act };
  }
}
