import { protectionFromItself } from "../../guards/protection.ts";
import { isResetName, isSelectionName, isTeardownName } from "../../models/conventions.ts";
import { isCall, lastName, nameOfRoutine } from "../../syntax/nodes.ts";
import { writesOf } from "../../tasks/accesses.ts";
import { gapsBetween } from "../../tasks/order.ts";
import type { LoopStep, WriteStep } from "../../tasks/steps.ts";
import { despite, ofDistance, ofGaps, selfOverlap, sureIf, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";

/** `list = []` or `list.length = 0`. Also `list = list.filter(…)` if the elements were run, and not only examined. */
function prunes({ how, value, place }: WriteStep, { calls }: LoopStep): boolean {
  const isFiltered = value.sources.some(
    (read) => read.place === place && isCall(read.node) && lastName(read.node.callee) === "filter",
  );
  return how === "clear" || (how === "assign" && (value.fresh === "empty" || (isFiltered && calls !== undefined)));
}

/** A list of jobs is worked through, with waits, and the finished ones are removed only at the end. */
export function* findJobsHandledTwice(scene: Scene): Iterable<Race> {
  const { file, trace } = scene;
  for (const loop of trace.steps) {
    if (loop.kind !== "loop" || !loop.end || loop.style === "callback") continue;
    const { end, place, frame } = loop;
    const act = writesOf(trace, place).find(
      (write) => write.id > end.id && write.frame === frame && prunes(write, loop),
    );
    const overlap = act && file.kinds.of(place, loop.subject) === "array" && selfOverlap(trace, place);
    const gaps = act && overlap ? gapsBetween(loop, act).filter(({ id, via }) => id <= end.id && via === "await") : [];
    if (!act || !overlap || gaps.length === 0) continue;
    // An owner winds a thing up once.
    const name = nameOfRoutine(frame.routine);
    const certainty = weakest(
      overlap,
      ofGaps(loop, gaps),
      ofDistance(scene, loop, act),
      sureIf(!isTeardownName(name) && !isResetName(name) && !isSelectionName(lastName(loop.subject))),
      despite(protectionFromItself(trace, loop, act, place)),
    );
    yield { kind: "handledTwice", certainty, trace, earlier: loop, gaps, act };
  }
}
