import { protectionFromItself } from "../../guards/protection.ts";
import { isRechecked } from "../../guards/rechecks.ts";
import { isLifecycleName, isOptionsName, isReloadName, isSearchName } from "../../models/conventions.ts";
import { apiNamed } from "../../models/libraries.ts";
import {
  argumentOf,
  consumerOf,
  isCall,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
  receiverOf,
  type Routine,
} from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { readsOf } from "../../tasks/accesses.ts";
import { empties } from "../../tasks/claims.ts";
import { gapsBetween } from "../../tasks/order.ts";
import type { SuspendStep, WriteStep } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import { despite, ofGaps, selfOverlap, sureIf, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";
import { workOf } from "./repeats.ts";
import { stopsAnything } from "./replacement.ts";

/** Whether an argument of the entry point is named in what a suspension waits for. */
function dependsOnArgument({ node }: SuspendStep, name: string | undefined): boolean {
  const awaited = isCall(node) ? (receiverOf(node) ?? node) : node;
  return name !== undefined && descendants(awaited).some((each) => each.type === "Identifier" && each.name === name);
}

/** A flag that a reload lowers at its start and raises after the act, for other code to read. */
function lowersReadyFlag({ entry, steps, writes }: Trace, { place, value, gap }: WriteStep, act: WriteStep): boolean {
  return (
    !gap &&
    value.constant?.value === false &&
    !isLifecycleName(nameOfRoutine(entry)) &&
    writes.some((next) => next.place === place && next.id > act.id && next.value.constant?.value === true) &&
    !steps.some((step) => step.kind === "read" && step.place === place)
  );
}

/** A call records what is wanted, loads it, and stores the result even if a later call wants something else by then. */
export function* findOutOfOrderResults({ trace }: Scene): Iterable<Race> {
  const announcements = trace.writes.filter((write) => write.value.parameter !== undefined || empties(write));
  for (const act of trace.writes) {
    const { gap, value: result } = act;
    const overlap = gap && act.how === "assign" && result.loaded && !act.place.key && selfOverlap(trace, act.place);
    if (!gap || !overlap) continue;
    const before = announcements.filter((write) => write.id < act.id && write.gap !== gap);
    // An earlier wait may have turned the argument into what the last one asks for.
    const waits = gap.gap?.frame === gap.frame ? [gap, gap.gap] : [gap];
    const recordsChoice = ({ place, value }: WriteStep): boolean =>
      place !== act.place &&
      place.parent === act.place.parent &&
      value.parameter !== undefined &&
      (result.inputs.some((read) => read.place === place) ||
        waits.some((wait) => dependsOnArgument(wait, value.parameter)));
    // Blanking the result first says the same, less clearly.
    const blanksResult = (write: WriteStep): boolean =>
      write.place === act.place &&
      empties(write) &&
      "params" in trace.entry &&
      trace.entry.params.some((node) => dependsOnArgument(gap, lastName(node)));
    const choice = before.find(recordsChoice);
    const earlier = choice ?? before.find(blanksResult) ?? before.find((write) => lowersReadyFlag(trace, write, act));
    const gaps = earlier ? gapsBetween(earlier, act) : [];
    if (!earlier || gaps.length === 0) continue;

    // `if (id === this.id) return` keeps out only the calls that want the same.
    const protection = isRechecked(trace, earlier, act, earlier.place)
      ? "certain"
      : protectionFromItself(
          trace,
          earlier,
          act,
          act.place,
          ({ write, fact }) => write !== choice || fact.outcome !== "unequal",
        );
    // Options say how to do the work, not which result is wanted.
    const isChoice =
      choice !== undefined && !isOptionsName(choice.value.parameter) && !isLifecycleName(nameOfRoutine(trace.entry));
    const certainty = weakest(overlap, ofGaps(earlier, gaps), despite(protection), sureIf(isChoice));
    yield { kind: "olderResultWins", certainty, trace, earlier, gaps, act };
  }
}

/** `watch(source, async (value) => …)`, unless it takes the argument to clean up with. */
function isWatcher(routine: Routine): boolean {
  const call = consumerOf(routine);
  const cleanup = isCall(call) && !receiverOf(call) ? apiNamed(lastName(call.callee)).cleanup : undefined;
  return typeof cleanup === "number" && "params" in routine && routine.params.length <= cleanup;
}

/** `fetch(`/search?q=${text}`)` */
function asksSearchService(work: Node): boolean {
  const address = isCall(work) ? argumentOf(work, 0) : undefined;
  const text =
    address?.type === "TemplateLiteral" ? address.quasis.map(({ value }) => value.raw).join() : literalOf(address);
  return typeof text === "string" && isSearchName(text);
}

/** Runs that each change sets off store their results in one place, in whatever order they end. */
export function* findOvertakenResults({ trace }: Scene): Iterable<Race> {
  for (const act of trace.writes) {
    const { gap, value, frame } = act;
    const isResult = gap && act.how === "assign" && value.loaded && !value.isShared && !act.place.key;
    const overlap = isResult && selfOverlap(trace, act.place);
    if (!gap || !overlap || readsOf(trace, act.place).some(({ id }) => id < act.id)) continue;
    const { routine } = gap.frame;
    const work = workOf(gap);
    const searches =
      (isWatcher(routine) ||
        asksSearchService(work) ||
        [nameOfRoutine(routine), isCall(work) ? lastName(work.callee) : undefined].some(isSearchName)) &&
      "params" in routine &&
      routine.params.some((node) => dependsOnArgument(gap, lastName(node)));
    const reloads = isReloadName(nameOfRoutine(frame.routine)) && isCall(consumerOf(trace.entry));
    // A predecessor that is aborted never gets this far.
    if ((!searches && !reloads) || stopsAnything(trace)) continue;
    const protection = isRechecked(trace, gap.previous[0] ?? gap, act, act.place)
      ? "certain"
      : protectionFromItself(trace, gap, act, act.place);
    const certainty = weakest(
      overlap,
      despite(protection),
      sureIf(searches && (gap.via === "await" || gap.via === "then")),
    );
    yield { kind: "overtaken", certainty, trace, earlier: act, gaps: [gap], act };
  }
}
