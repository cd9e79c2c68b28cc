import { fateOf } from "../../guards/waiting.ts";
import { atomicOperationOf } from "../../project/atomics.ts";
import { callsNamed } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import type { Place } from "../../project/place.ts";
import { contains, isCall, isLoop, lastName, nameOfRoutine, type Node } from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { framesOf } from "../../tasks/frames.ts";
import type { ReadStep } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import type { Fault } from "../fault.ts";

export type BlindWait = Fault<"waitWithoutCheck">;

/** Whether the wait is in a loop, or in a function that calls itself. */
function isRepeated(file: File, wait: ReadStep): boolean {
  let position: Node | undefined = wait.node;
  return framesOf(wait).some(({ routine, site }) => {
    for (let node = position; node && node !== routine; node = node.parent) if (isLoop(node)) return true;
    position = site ?? routine;
    return callsNamed(file, nameOfRoutine(routine) ?? "").some((call) => contains(routine, call));
  });
}

/** Memory that this call has made can get no notice that was meant for an earlier one. */
function isOnOwnMemory(file: File, { subject, frame }: ReadStep): boolean {
  const { home, initial } = file.variables.bindingOf(subject) ?? {};
  if (home !== frame.routine || home.type === "Program" || !initial) return false;
  return descendants(home).some(
    (node) => node.type === "NewExpression" && lastName(node.callee) === "SharedArrayBuffer",
  );
}

function isUntimedWait(file: File, { node }: ReadStep): boolean {
  // With a timeout it is a sleep or a poll.
  return isCall(node) && atomicOperationOf(file, node) === "wait" && node.arguments.length <= 3;
}

/** Whether the wait's function goes on to call other code, such as one that fetches a reply. */
function callsOutLater(file: File, { node, frame }: ReadStep): boolean {
  return descendants(frame.routine, ({ range }) => range[1] > node.range[1]).some(
    (later) => isCall(later) && later.range[0] >= node.range[1] && !atomicOperationOf(file, later),
  );
}

/** The waits of a trace after which the code takes the wake-up for proof that the cell has changed. */
export function blindWaitsIn({ file, steps }: Trace): BlindWait[] {
  const faults: BlindWait[] = [];
  const testedLater = new Set<Place | undefined>();
  let usesMemoryLater = false;
  for (const step of steps.toReversed()) {
    if (step.kind === "write") usesMemoryLater ||= step.how === "atomic";
    if (step.kind !== "read" || !step.place.key) continue;
    const { node, place, subject } = step;
    const isTrusted = isUntimedWait(file, step) && !testedLater.has(place.parent) && fateOf(node) === "dropped";
    if (isTrusted && !isOnOwnMemory(file, step) && !isRepeated(file, step)) {
      // Where nothing uses what the other thread has written, the notice may be all that is waited for.
      const isReliedOn = usesMemoryLater || callsOutLater(file, step);
      faults.push({ kind: "waitWithoutCheck", certainty: isReliedOn ? "sure" : "plausible", site: node, subject });
    }
    if (step.tested) testedLater.add(place.parent);
    usesMemoryLater ||= step.how === "value";
  }
  return faults;
}
