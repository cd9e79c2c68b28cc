// Some state is tested, a sibling changes it during the gap, and an effect goes ahead all the same. That alone is common and
// often harmless, so the sibling must also be seen to do away with the very thing that the effect fills or uses.

import { clearsHandle, rivalsPastLocks } from "../../guards/protection.ts";
import { looksAgain } from "../../guards/rechecks.ts";
import { isMadeForEffect } from "../../lower/spellings.ts";
import { isEndedName, isTeardownName, isTimerName, isUndoingName } from "../../models/conventions.ts";
import { apiNamed } from "../../models/libraries.ts";
import { File } from "../../project/file.ts";
import { isSetToBoolean, storedNameOf } from "../../project/named-writes.ts";
import { memoized } from "../../syntax/lookups.ts";
import { assignedBy, callOf, consumerOf, isCall, lastName, valueStoredBy } from "../../syntax/nodes.ts";
import { writesOf } from "../../tasks/accesses.ts";
import { empties, fills } from "../../tasks/claims.ts";
import { type Fact, factsSince } from "../../tasks/facts.ts";
import { handlesFailure } from "../../tasks/failures.ts";
import { gapsBetween, inSameTurn } from "../../tasks/order.ts";
import type { ReadStep, Step, WriteStep } from "../../tasks/steps.ts";
import type { Rival, Trace } from "../../tasks/trace.ts";
import { isOneWayFlag } from "../one-way-flags.ts";
import { ofDistance, ofGaps, sharing, sureIf, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";
import { invalidators } from "./invalidation.ts";
import { methodCalledOn, storesNewObject } from "./replacement.ts";

type Effect = ReadStep | WriteStep;

/** What a sibling does to the effect's place as it flips the flag. */
interface Conflict {
  readonly rival: Step;
  readonly isHarmful: boolean;
}

function isTimer({ variables }: File, { node }: WriteStep): boolean {
  const stored = valueStoredBy(node);
  const made = (stored && variables.bindingOf(stored)?.initial) ?? stored;
  const role = isCall(made) ? apiNamed(lastName(made.callee)).runs : undefined;
  return role === "timer" || role === "interval" || (isCall(made) && isTimerName(lastName(made.callee)));
}

/** The flag was found down, and stays up once it is raised. */
function meansEnded(file: File, { read: { place }, outcome, against }: Fact): boolean {
  return (
    isEndedName(place.field) ||
    (outcome === "unequal" && isEndedName(String(against?.constant?.value))) ||
    (outcome === "absent" && isOneWayFlag(file, storedNameOf(place)))
  );
}

const isFlagOf = memoized(isSetToBoolean);

/** A flag or a state is set to what the test turns away, or what the test found there is removed. */
function undoes(flip: WriteStep, fact: Fact): boolean {
  const { outcome, against, read } = fact;
  const { constant } = flip.value;
  if (
    flip.place.family !== read.place.family &&
    !(flip.how === "clear" && flip.place.family === read.place.collection.family)
  )
    return false;
  if (outcome === "equal" || outcome === "unequal")
    return constant !== undefined && (constant.value === against?.constant?.value) === (outcome === "unequal");
  return outcome === "present" ? empties(flip) : constant?.value === true;
}

function emptying(scene: Scene, act: WriteStep, fact: Fact): Conflict | undefined {
  const { file } = scene;
  const flips = ({ trace, write }: Rival): boolean =>
    !write.gap && trace.writes.some((flip) => flip !== write && undoes(flip, fact) && inSameTurn(flip, write));
  const isHarmful =
    act.value.loaded === true ||
    act.place.key?.origin === "listed" ||
    (meansEnded(file, fact) && (storesNewObject(file, act) || isTimer(file, act))) ||
    (act.value.opaque === true && !isTimer(file, act));
  const rival = isHarmful || scene.wanted !== "sure" ? invalidators(scene, act).find(flips)?.write : undefined;
  return rival && { rival, isHarmful };
}

function siblingsWriting({ trace, traces }: Scene, act: Effect, { read }: Fact): Rival[] {
  return rivalsPastLocks(trace, act, traces.writersOf(read.place)).filter(
    (rival) => rival.trace !== trace && !rival.write.gap,
  );
}

/** A stop finds no timer to clear, and the start then sets one that runs for ever. */
function clearing(scene: Scene, act: WriteStep, fact: Fact): Conflict | undefined {
  const timer = assignedBy(act.node);
  if (!isCall(timer) || apiNamed(lastName(timer.callee)).runs !== "interval") return undefined;
  const rival = siblingsWriting(scene, act, fact).find(({ trace, write }) => clearsHandle(trace, act.place, write));
  return rival && { rival: rival.write, isHarmful: true };
}

/** A stop closes what the place holds. What is stored later stays open, and what is used later is closed. */
function closing(scene: Scene, act: Effect, fact: Fact): Conflict | undefined {
  const closes = (flip: WriteStep, step: Step): boolean =>
    step.kind === "read" &&
    step.place.collection.family === act.place.collection.family &&
    isTeardownName(methodCalledOn(step)) &&
    inSameTurn(step, flip);
  const isNew = act.kind === "write" && (act.value.loaded === true || storesNewObject(scene.file, act));
  const isHarmful = meansEnded(scene.file, fact) && (isNew || act.kind === "read");
  for (const { trace, write } of isHarmful || scene.wanted !== "sure" ? siblingsWriting(scene, act, fact) : []) {
    const rival = undoes(write, fact) ? trace.steps.find((step) => closes(write, step)) : undefined;
    if (rival) return { rival, isHarmful };
  }
  return undefined;
}

function conflictOf(scene: Scene, act: Effect, fact: Fact): Conflict | undefined {
  const { read, outcome, certain, against } = fact;
  const cleared = act.kind === "write" ? clearing(scene, act, fact) : undefined;
  if (cleared || !certain || writesOf(scene.trace, read.place).length > 0) return cleared;
  const isState = (outcome === "equal" || outcome === "unequal") && typeof against?.constant?.value === "string";
  const isFlag =
    isState || ((outcome === "absent" || outcome === "present") && isFlagOf(scene.file, read.place.family));
  // What is there may be taken away. Only what depends on it is then stored in vain.
  const isPresence = outcome === "present" && act.kind === "write" && act.value.loaded === true && isAbout(act, read);
  const emptied = act.kind === "write" && (isFlag || isPresence) ? emptying(scene, act, fact) : undefined;
  return emptied ?? (isFlag ? closing(scene, act, fact) : undefined);
}

/** The act stores under the key that was tested, or stores what was loaded for the tested value. */
function isAbout({ place, value }: WriteStep, { place: tested }: ReadStep): boolean {
  return tested.key
    ? place.key?.identity === tested.key.identity
    : value.inputs.some((read) => tested.covers(read.place));
}

function isEffect(step: Step): step is Effect {
  if (step.kind === "write") return fills(step) && (step.value.constant === undefined || step.place.key !== undefined);
  const method = step.kind === "read" && step.how === "value" ? consumerOf(step.node) : undefined;
  const call = method?.type === "MemberExpression" ? callOf(method) : undefined;
  return (
    call !== undefined &&
    isMadeForEffect(call) &&
    !isTeardownName(lastName(call.callee)) &&
    !isUndoingName(lastName(call.callee)) &&
    !handlesFailure(step)
  );
}

/** `this.file = file; if (this.isClosed) this.file = undefined;` */
function undoesAtOnce(trace: Trace, earlier: ReadStep, act: Effect): boolean {
  const asksAgain = ({ read }: Fact): boolean => read.place === earlier.place && read.id > act.id;
  return writesOf(trace, act.place).some(
    (undo) => undo.id > act.id && undo.gap === act.gap && empties(undo) && factsSince(undo.conditions).some(asksAgain),
  );
}

export function* findStalePreconditions(scene: Scene): Iterable<Race> {
  const { trace } = scene;
  for (const act of trace.steps) {
    if (!act.gap || !act.conditions || !isEffect(act)) continue;
    const { root, collection, isGuessed } = act.place;
    const shared = sharing(act.place);
    if (!shared) continue;
    for (const fact of factsSince(act.conditions)) {
      const { read: earlier } = fact;
      if (
        (earlier.how !== "value" && earlier.how !== "has") ||
        earlier.gap === act.gap ||
        collection.covers(earlier.place)
      )
        continue;
      if (root.kind === "foreign" && root !== earlier.place.root) continue;
      const conflict = conflictOf(scene, act, fact);
      const gaps = conflict ? gapsBetween(earlier, act) : [];
      if (!conflict || gaps.length === 0 || looksAgain(trace, earlier, act) || undoesAtOnce(trace, earlier, act))
        continue;
      const certainty = weakest(
        // The sibling has this very flag and this very field, so its object is of the same kind.
        root.kind === "foreign" && !isGuessed ? "sure" : shared,
        ofGaps(earlier, gaps),
        act.kind === "read" ? ofDistance(scene, earlier, act) : "sure",
        // What is stored about a failure is true whatever has happened since.
        sureIf(conflict.isHarmful && !(act.kind === "write" && !act.value.loaded && handlesFailure(act))),
      );
      const kind = act.kind === "write" ? "undoesSibling" : "usedAfterClose";
      yield { kind, certainty, trace, earlier, gaps, act, rival: conflict.rival };
    }
  }
}
