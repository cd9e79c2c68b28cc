import { isKeptOut, isOwnLateWrite, rivalsPastLocks } from "../../guards/protection.ts";
import { looksAgain } from "../../guards/rechecks.ts";
import { isTeardownName } from "../../models/conventions.ts";
import { passing } from "../../syntax/lookups.ts";
import { nameOfRoutine } from "../../syntax/nodes.ts";
import { readsOf, writesOf } from "../../tasks/accesses.ts";
import { claimsOf, empties, fills } from "../../tasks/claims.ts";
import { factsSince } from "../../tasks/facts.ts";
import { gapsBetween, inSameTurn, reaches } from "../../tasks/order.ts";
import type { WriteStep } from "../../tasks/steps.ts";
import type { Rival } from "../../tasks/trace.ts";
import { ofGaps, sharing, sureIf, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";

/** One rival is enough for a report, and beyond this many they hardly differ. */
const MAX_INVALIDATORS = 64;

function isEmptying({ write }: Rival): boolean {
  return empties(write);
}

/** The writes that empty what `act` fills, apart from this trace's own cleaning up. */
export function invalidators({ trace, traces }: Scene, act: WriteStep): Rival[] {
  const { collection, key } = act.place;
  // A collection that was picked up before the wait is left behind by a rival that puts a new one in its place.
  const isPickedUpEarly = key !== undefined && !readsOf(trace, collection).some(({ gap }) => gap === act.gap);
  const leavesBehind = ({ write }: Rival): boolean => isPickedUpEarly && write.how === "assign" && !write.place.key;
  // One handler may take several kinds of message, each in a branch of its own.
  const isOtherMessage = ({ trace: other, write }: Rival): boolean =>
    key !== undefined &&
    other === trace &&
    !reaches(write, act) &&
    !writesOf(trace, act.place).some((own) => own !== write && reaches(own, write));
  const found: Rival[] = [];
  for (const rival of passing(rivalsPastLocks(trace, act, traces.removersOf(collection)), isEmptying)) {
    if (leavesBehind(rival) || (isOwnLateWrite(trace, rival) && !isOtherMessage(rival)) || isKeptOut(trace, act, rival))
      continue;
    if (found.push(rival) === MAX_INVALIDATORS) break;
  }
  return found;
}

/** A function that is there to drop this one value, and does not end its object. */
function isInvalidation({ trace, write }: Rival): boolean {
  const name = nameOfRoutine(write.frame.routine);
  return !write.place.key && trace.writes.every(({ node }) => node === write.node) && !isTeardownName(name);
}

/** A load is claimed properly, but its result is stored even if the place was invalidated while it ran. */
export function* findLoadsAfterInvalidation(scene: Scene): Iterable<Race> {
  const { trace } = scene;
  for (const act of trace.writes) {
    const shared = act.gap && act.how === "assign" && fills(act) && act.value.loaded && sharing(act.place);
    if (!shared) continue;
    for (const { write: mark, fact } of claimsOf(trace, act)) {
      const gaps = fact.outcome === "absent" ? gapsBetween(fact.read, act) : [];
      if (gaps.length === 0 || mark.gap === act.gap || looksAgain(trace, fact.read, act)) continue;
      // A mark made on a branch that returns says nothing of this load.
      if (mark.id < act.id && !reaches(mark, act)) continue;
      // The rival means to cancel this very load if it also removes the mark.
      const removesMark = ({ trace: other, write }: Rival): boolean =>
        other.writes.some(
          (each) =>
            empties(each) && each.place.collection.family === mark.place.collection.family && inSameTurn(each, write),
        );
      // A rival that only acts on a stored result has nothing to act on yet.
      const needsResult = ({ write }: Rival): boolean =>
        mark.place !== act.place &&
        factsSince(write.conditions).some(
          ({ read, outcome }) => outcome === "present" && read.place.family === act.place.family,
        );
      const isCache =
        act.place.key !== undefined ||
        (mark.place !== act.place && factsSince(act.conditions).some(({ read }) => read.place === act.place));
      const rivals = invalidators(scene, act).filter((each) => !needsResult(each) && each.write.node !== mark.node);
      // What is renewed because it was there comes back after a sibling has done away with it.
      const isRenewal =
        !act.place.key &&
        factsSince(act.conditions).some(
          ({ read, outcome, certain }) => certain && outcome === "present" && read.place === act.place,
        );
      const rival =
        rivals.find(removesMark) ??
        (isCache ? rivals.find(({ write }) => act.place.key || write.gap?.via !== "await") : undefined);
      if (!rival) continue;
      const certainty = weakest(
        shared,
        ofGaps(fact.read, gaps),
        sureIf(isCache && (removesMark(rival) || isRenewal || isInvalidation(rival))),
      );
      yield { kind: "storedAfterInvalidation", certainty, trace, earlier: fact.read, gaps, act, rival: rival.write };
    }
  }
}

/** A result is loaded for one field, and added to another that a sibling empties when it changes the first. */
export function* findResultsForOldChoice(scene: Scene): Iterable<Race> {
  const { trace } = scene;
  for (const act of trace.writes) {
    const shared = act.gap && act.value.loaded && fills(act) && sharing(act.place);
    for (const earlier of shared ? act.value.inputs : []) {
      const isChoice =
        earlier.how === "value" && earlier.place !== act.place && earlier.place.parent === act.place.collection.parent;
      if (!shared || !isChoice || writesOf(trace, earlier.place).length > 0) continue;
      const changesChoice = ({ trace: other, write }: Rival): boolean =>
        writesOf(other, earlier.place).some(({ value, gap }) => value.parameter !== undefined && gap === write.gap);
      const rival = invalidators(scene, act).find(changesChoice)?.write;
      const gaps = rival ? gapsBetween(earlier, act) : [];
      if (gaps.length === 0 || looksAgain(trace, earlier, act)) continue;
      const certainty = weakest(shared, ofGaps(earlier, gaps), sureIf(trace.overlap === "likely"));
      yield { kind: "storedAfterInvalidation", certainty, trace, earlier, gaps, act, rival };
    }
  }
}
