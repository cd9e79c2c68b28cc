import { isKeptOut, rivalsPastLocks } from "../../guards/protection.ts";
import { isShiftingMethod } from "../../models/collections.ts";
import {
  isListenerName,
  isNotifyingName,
  isQuestionName,
  isResetName,
  isTeardownName,
} from "../../models/conventions.ts";
import type { CollectionKind } from "../../models/vocabulary.ts";
import { writesTo } from "../../project/named-writes.ts";
import { Place } from "../../project/place.ts";
import { memoized, passing } from "../../syntax/lookups.ts";
import {
  argumentOf,
  consumerOf,
  contains,
  isCall,
  isReturned,
  lastName,
  literalOf,
  nameOfRoutine,
  receiverOf,
  unwrap,
} from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { readsOf } from "../../tasks/accesses.ts";
import { empties, fills } from "../../tasks/claims.ts";
import { gapsBetween, reaches } from "../../tasks/order.ts";
import type { LoopStep, Step, SuspendStep, WriteStep } from "../../tasks/steps.ts";
import type { Rival, Trace } from "../../tasks/trace.ts";
import { isSame, pairOf } from "../components/state.ts";
import { ofGaps, sharing, sureIf, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";

/** In calls. */
const FAR_FROM_LOOP = 3;

/** Moves the elements that a loop has yet to visit. Appending does not, and work queues rely on that. */
function shiftsElements({ how, place }: WriteStep, family: Place): boolean {
  return place.family === family && (how === "remove" || how === "prepend" || how === "reorder");
}

function changesInPlace({ place, how }: WriteStep, family: Place): boolean {
  const replacesPlace = how === "assign" || how === "delete" || how === "atomic";
  return place.family === family ? !replacesPlace : replacesPlace;
}

/** The writers of a collection by what they do to a loop over it. All the loops over one collection share this. */
const changersAmong = memoized((writers: readonly Rival[], family: Place) => {
  const all = writers.filter(({ write }) => changesInPlace(write, family));
  const adders = all.filter(({ write }) => !empties(write));
  return {
    shifters: all.filter(({ write }) => shiftsElements(write, family)),
    adders,
    // A Map or Set skips nothing. It misleads when values change under the loop, or when an entry is moved to the end.
    updaters: adders.filter((each) => updatesValue(each.write) || movesEntry(each)),
    deleters: all.filter(({ write }) => write.how === "delete"),
  };
});

function updatesValue({ place, value, how }: WriteStep): boolean {
  return how === "atomic" || (value.place !== place && value.sources.some((read) => read.place === place));
}

function movesEntry({ trace, write }: Rival): boolean {
  return trace.writes.some(
    (removal) =>
      removal.how === "delete" &&
      removal.place === write.place &&
      removal.frame === write.frame &&
      removal.gap === write.gap &&
      reaches(removal, write),
  );
}

/** `list.splice(i + 1, …)` in a loop that counts `i` up leaves alone what the loop has passed. */
function changesOnlyAhead({ node: loop }: LoopStep, { node }: WriteStep): boolean {
  const start = isCall(node) && lastName(node.callee) === "splice" ? argumentOf(node, 0) : undefined;
  const step = loop.type === "ForStatement" && loop.update ? unwrap(loop.update) : undefined;
  if (start?.type !== "BinaryExpression" || step?.type !== "UpdateExpression" || step.operator !== "++") return false;
  return (
    start.operator === "+" && lastName(start.left) === lastName(step.argument) && Number(literalOf(start.right)) > 0
  );
}

function raceWithBody({ trace }: Scene, loop: LoopStep, end: Step): Race | undefined {
  const rival = trace.writes.find(
    (write) =>
      write.place.collection === loop.place &&
      write.id > loop.id &&
      !changesOnlyAhead(loop, write) &&
      (shiftsElements(write, loop.place.family) || (fills(write) && movesEntry({ trace, write }))) &&
      reaches(write, end),
  );
  // Whether a distant helper takes the branch with the change depends on what it is told.
  const certainty = sureIf(rival !== undefined && rival.frame.depth - loop.frame.depth < FAR_FROM_LOOP);
  return rival && { kind: "changedByBody", certainty, trace, earlier: loop, gaps: [], act: loop, rival };
}

/** The body deletes an entry under no test of its own, so the loop is there to empty the collection. */
function removesEachMember({ writes }: Trace, loop: LoopStep, end: Step): boolean {
  return writes.some(
    ({ how, place, id, conditions }) =>
      how === "delete" && place.parent === loop.place && id > loop.id && id <= end.id && conditions === loop.conditions,
  );
}

export function usesResult({ node }: SuspendStep): boolean {
  return node.type === "AwaitExpression" && consumerOf(node)?.type !== "ExpressionStatement";
}

/** A routine that sorts a list before it walks it finds the list sorted the second time. */
function isOwnSorting({ writes }: Trace, loop: LoopStep, { node, how }: WriteStep): boolean {
  const sorts = how === "reorder" && isCall(node) && lastName(node.callee) === "sort";
  return sorts && writes.some((own) => own.node === node && own.id < loop.id);
}

function raceAcrossGap(scene: Scene, loop: LoopStep, end: Step, kind: CollectionKind | undefined): Race | undefined {
  const { trace, traces } = scene;
  const inner = [...gapsBetween(loop, end), ...(end.kind === "suspend" ? [end] : [])];
  // A generator that yields each element is an iterator, and as live as the one it wraps.
  const gaps = inner.filter(({ via }) => via !== "pause");
  if (gaps.length === 0) return undefined;

  const isInBody = ({ write }: Rival): boolean =>
    trace.writes.some(({ node, id }) => node === write.node && id > loop.id);
  // In `for (const step of steps.reverse())` the change is over before the loop begins.
  const getsIn = (rival: Rival): boolean =>
    !contains(loop.subject, rival.write.node) &&
    !isKeptOut(trace, loop, rival) &&
    !(rival.trace === trace && isOwnSorting(trace, loop, rival.write));
  const comesFromOutside = (rival: Rival): boolean => !isInBody(rival) && getsIn(rival);
  const { shifters, adders, updaters, deleters } = changersAmong(
    rivalsPastLocks(trace, loop, traces.writersOf(loop.place)),
    loop.place.family,
  );
  const isKeyed = kind === "map" || kind === "set";
  const shifter = shifters.find(getsIn);
  const changer = isKeyed ? updaters.find(comesFromOutside) : undefined;
  const isClearedAfter = trace.writes.some(
    ({ place, how, id }) => place === loop.place && how === "clear" && id > end.id,
  );
  const rival = shifter ?? changer ?? (isKeyed ? adders.find(comesFromOutside) : undefined);
  if (!rival) return undefined;
  // A member that leaves and comes back is met twice. That matters where each is told something, not asked.
  const hasChurn = deleters.some(comesFromOutside) && !gaps.every(usesResult);
  // A teardown is there to reach every member, so it loses nothing by meeting latecomers.
  const name = nameOfRoutine(loop.frame.routine);
  const isTeardown = isTeardownName(name) || isResetName(name) || removesEachMember(trace, loop, end);
  const isHarmful = shifter !== undefined || changer !== undefined || (!isTeardown && (hasChurn || isClearedAfter));
  const certainty = weakest(ofGaps(loop, gaps), sureIf(trace.overlap !== "possible" && isHarmful));
  return { kind: "changedDuringGap", certainty, trace, earlier: loop, gaps, act: loop, rival: rival.write };
}

/** A handler that is only asked a question, as in `handler.canOpen(file)`, has no cause to unsubscribe. */
function onlyAsks(loop: LoopStep): boolean {
  const methods = methodsCalledIn(loop);
  return methods.length > 0 && methods.every(isQuestionName);
}

function methodsCalledIn({ node }: LoopStep): (string | undefined)[] {
  return descendants(node).flatMap((call) =>
    call !== node && isCall(call) && receiverOf(call)?.type === "Identifier" ? [lastName(call.callee)] : [],
  );
}

/** Whoever adds an element is given a function that removes it, or the elements are told of events. */
function holdsListeners(loop: LoopStep, { trace: { entry } }: Rival): boolean {
  return isReturned(entry) || methodsCalledIn(loop).some(isNotifyingName) || isListenerName(lastName(loop.subject));
}

function actsAtOnce({ write: { gap } }: Rival): boolean {
  return !gap || gap.via === "lock";
}

/** Only a removal of a chosen element is an unsubscription. */
function unsubscribes({ trace, write }: Rival): boolean {
  return write.how === "remove" && readsOf(trace, write.place).some(({ how }) => how === "search");
}

/** A component's setter only asks for a render, so the cleanup that unsubscribes it runs after the loop. */
const holdsOnlySetters = memoized((writers: readonly Rival[]): boolean => {
  const added = writers.filter(({ write }) => write.how === "append" || write.how === "prepend");
  const isSetter = ({ trace: { file }, write: { node } }: Rival): boolean => {
    const listener = isCall(node) ? argumentOf(node, 0) : undefined;
    return listener !== undefined && isSame(file, pairOf(file, listener)?.setter, listener);
  };
  return added.length > 0 && added.every(isSetter);
});

/** Few functions remove, so few are traced to learn that none does. `pop` and `shift` show in the text. */
function mayLoseElements({ file, traces }: Scene, place: Place): boolean {
  return (
    writesTo(file, place).some(({ act }) => isCall(act) && isShiftingMethod(lastName(act.callee) ?? "")) ||
    traces.removersOf(place).some(({ write }) => shiftsElements(write, place.family))
  );
}

function raceWithListener(scene: Scene, loop: LoopStep, kind: CollectionKind | undefined): Race | undefined {
  const { trace, traces } = scene;
  if (
    !loop.calls ||
    (kind !== "set" && !mayLoseElements(scene, loop.place)) ||
    holdsOnlySetters(traces.writersOf(loop.place))
  )
    return undefined;
  const rivals = passing(rivalsPastLocks(trace, loop, traces.writersOf(loop.place)), actsAtOnce);
  const getsIn = (rival: Rival): boolean => rival.trace !== trace && !isKeptOut(trace, loop, rival);
  const remover = passing(rivals, unsubscribes).find(
    (rival) => shiftsElements(rival.write, loop.place.family) && getsIn(rival),
  );
  const race = { kind: "changedByListener", trace, earlier: loop, gaps: [], act: loop } as const;
  if (remover) {
    const notifies = loop.calls === "element" || (holdsListeners(loop, remover) && !onlyAsks(loop));
    return { ...race, certainty: sureIf(notifies), rival: remover.write };
  }
  // A Set skips nothing, but visits a listener that is added back for ever.
  if (kind !== "set" || loop.calls !== "element" || !changersAmong(rivals, loop.place.family).deleters.some(getsIn))
    return undefined;
  const adder = rivals.find((rival) => rival.write.how === "assign" && rival.write.place.key && getsIn(rival));
  return adder && { ...race, certainty: "plausible", rival: adder.write };
}

/** A loop may count up to a length for other reasons, such as taking that many from a queue. */
function readsElement({ steps }: Trace, loop: LoopStep, end: Step): boolean {
  return steps
    .slice(loop.id, end.id + 1)
    .some((step) => step.kind === "read" && step.place.key && step.place.parent === loop.place);
}

/** A loop walks a live collection that its body, a listener or another task can change. */
export function* findLiveIterations(scene: Scene): Iterable<Race> {
  for (const loop of scene.trace.steps) {
    if (loop.kind !== "loop" || !loop.end || (loop.style === "index" && !readsElement(scene.trace, loop, loop.end)))
      continue;
    const shared = sharing(loop.place);
    if (!shared) continue;
    const kind = scene.file.kinds.of(loop.place, loop.subject);
    const own = raceWithBody(scene, loop, loop.end);
    // Objects of unknown origin are matched by field name alone, which is too little for a bare argument.
    const hasRivals = loop.place.parent !== undefined || (shared === "sure" && loop.place.root.kind !== "parameter");
    const race =
      own ??
      (hasRivals ? (raceAcrossGap(scene, loop, loop.end, kind) ?? raceWithListener(scene, loop, kind)) : undefined);
    if (race) yield own ? race : { ...race, certainty: weakest(race.certainty, shared) };
  }
}
