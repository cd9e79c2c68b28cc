// A flag is tested, a sibling flips it during the gap, and an effect goes ahead all the same. That alone is common and
// often harmless, so the sibling must also be seen to do away with the very thing that the effect fills or uses.

import { clearsHandle, rivalsPastLocks } from "../../guards/protection.ts";
import { looksAgain } from "../../guards/rechecks.ts";
import { isMadeForEffect } from "../../lower/leads.ts";
import { isEndedName, isTeardownName, isTimerName, isUndoingName } from "../../models/conventions.ts";
import { apiNamed } from "../../models/libraries.ts";
import { File } from "../../project/file.ts";
import { isSetToBoolean, storedNameOf } from "../../project/named-writes.ts";
import { memoized } from "../../syntax/lookups.ts";
import { assignedBy, callOf, consumerOf, isCall, lastName, valueStoredBy } from "../../syntax/nodes.ts";
import { writesOf } from "../../tasks/accesses.ts";
import { fills, overturns } from "../../tasks/claims.ts";
import { type Fact, factsSince } from "../../tasks/facts.ts";
import { handlesFailure } from "../../tasks/failures.ts";
import { gapsBetween, inSameTurn } from "../../tasks/order.ts";
import type { ReadStep, Step, WriteStep } from "../../tasks/steps.ts";
import type { Rival } from "../../tasks/trace.ts";
import { isOneWayFlag } from "../one-way-flags.ts";
import { ofGaps, sharing, sureIf, weakest } from "./certainty.ts";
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
function meansEnded(file: File, { read: { place }, outcome }: Fact): boolean {
  return isEndedName(place.field) || (outcome === "absent" && isOneWayFlag(file, storedNameOf(place)));
}

const isFlagOf = memoized(isSetToBoolean);

function emptying(scene: Scene, act: WriteStep, fact: Fact): Conflict | undefined {
  const { file } = scene;
  const flips = ({ trace, write }: Rival): boolean =>
    !write.gap &&
    trace.writes.some(
      (flip) =>
        typeof flip.value.constant?.value === "boolean" && overturns(flip, fact, true) && inSameTurn(flip, write),
    );
  const rival = invalidators(scene, act).find(flips)?.write;
  const isHarmful =
    act.value.loaded === true ||
    act.place.key?.origin === "listed" ||
    (meansEnded(file, fact) && (storesNewObject(file, act) || isTimer(file, act))) ||
    (act.value.opaque === true && !isTimer(file, act));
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
  for (const { trace, write } of siblingsWriting(scene, act, fact)) {
    const rival = overturns(write, fact, true) ? trace.steps.find((step) => closes(write, step)) : undefined;
    if (!rival) continue;
    const isNew = act.kind === "write" && (act.value.loaded === true || storesNewObject(scene.file, act));
    return { rival, isHarmful: meansEnded(scene.file, fact) && (isNew || act.kind === "read") };
  }
  return undefined;
}

function conflictOf(scene: Scene, act: Effect, fact: Fact): Conflict | undefined {
  const { read, outcome, certain } = fact;
  const cleared = act.kind === "write" ? clearing(scene, act, fact) : undefined;
  const isFlag = certain && (outcome === "absent" || outcome === "present") && isFlagOf(scene.file, read.place.family);
  if (cleared || !isFlag || writesOf(scene.trace, read.place).length > 0) return cleared;
  return (act.kind === "write" ? emptying(scene, act, fact) : undefined) ?? closing(scene, act, fact);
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

export function* findStalePreconditions(scene: Scene): Iterable<Race> {
  const { trace } = scene;
  for (const act of trace.steps) {
    if (!act.gap || !act.conditions || !isEffect(act)) continue;
    const { root, collection, isGuessed } = act.place;
    const shared = sharing(act.place);
    if (!shared) continue;
    for (const fact of factsSince(act.conditions)) {
      const { read: earlier } = fact;
      if (earlier.how !== "value" || earlier.gap === act.gap || collection.covers(earlier.place)) continue;
      if (root.kind === "foreign" && root !== earlier.place.root) continue;
      const conflict = conflictOf(scene, act, fact);
      const gaps = conflict ? gapsBetween(earlier, act) : [];
      if (!conflict || gaps.length === 0 || looksAgain(trace, earlier, act)) continue;
      const certainty = weakest(
        // The sibling has this very flag and this very field, so its object is of the same kind.
        root.kind === "foreign" && !isGuessed ? "sure" : shared,
        ofGaps(earlier, gaps),
        sureIf(conflict.isHarmful),
      );
      const kind = act.kind === "write" ? "undoesSibling" : "usedAfterClose";
      yield { kind, certainty, trace, earlier, gaps, act, rival: conflict.rival };
    }
  }
}
