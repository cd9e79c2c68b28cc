import { gapsBetween } from "../../tasks/order.ts";
import type { ReadStep, WriteStep } from "../../tasks/steps.ts";
import { isKeptOut, protectionFromItself } from "../../guards/protection.ts";
import { isRechecked } from "../../guards/rechecks.ts";
import { isCall, lastName } from "../../syntax/nodes.ts";
import { despite, ofDistance, ofGaps, selfOverlap, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";

/** The read of an array that gave the index or count for a later `splice`, or for `list = list.slice(count)`. */
function stalePosition(act: WriteStep): ReadStep | undefined {
  const reads = act.value.sources.filter(({ place, how }) => place === act.place && how !== "value");
  const fresh = reads.filter(({ gap }) => gap === act.gap);
  const isSliced = act.how === "assign" && fresh.some(({ node }) => isCall(node) && lastName(node.callee) === "slice");
  const isSpliced = act.how === "remove" && fresh.length === 0;
  return isSliced || isSpliced ? reads.find(({ gap }) => gap !== act.gap) : undefined;
}

/** An index or a count is taken from an array, a gap follows, and then elements are removed by it. */
export function* findStalePositions(scene: Scene): Iterable<Race> {
  const { trace, traces } = scene;
  for (const act of trace.writes) {
    const earlier = act.gap && stalePosition(act);
    const overlap = earlier && selfOverlap(trace, act.place);
    const gaps = earlier && overlap ? gapsBetween(earlier, act) : [];
    if (!earlier || !overlap || gaps.length === 0 || isRechecked(trace, earlier, act, act.place)) continue;

    const race = { kind: "stalePosition", trace, earlier, gaps, act } as const;
    const certainty = weakest(overlap, ofGaps(earlier, gaps), ofDistance(scene, earlier, act));
    const protection = protectionFromItself(trace, earlier, act, act.place);
    yield { ...race, certainty: weakest(certainty, despite(protection)) };
    if (protection === "none") continue;

    // With one remover at a time, appending leaves the position right, and another removal does not.
    const rival = traces
      .writersOf(act.place)
      .find((each) => each.write.node !== act.node && each.write.how === "remove" && !isKeptOut(trace, act, each));
    if (rival) yield { ...race, certainty: "plausible", rival: rival.write };
  }
}
