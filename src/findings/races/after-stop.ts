import { clearsHandle, rivalsPastLocks } from "../../guards/protection.ts";
import { looksAgain } from "../../guards/rechecks.ts";
import { isEndedName, isGivenUpName, isTimerName } from "../../models/conventions.ts";
import { apiNamed, namesWhere } from "../../models/libraries.ts";
import { File } from "../../project/file.ts";
import { isSetToBoolean, storedNameOf } from "../../project/named-writes.ts";
import { memoized } from "../../syntax/lookups.ts";
import {
  assignedBy,
  consumerOf,
  contains,
  enclosingRoutine,
  isCall,
  isReturned,
  lastName,
  valueStoredBy,
} from "../../syntax/nodes.ts";
import { writesOf } from "../../tasks/accesses.ts";
import { fills, overturns } from "../../tasks/claims.ts";
import { type Fact, factsSince } from "../../tasks/facts.ts";
import { conditionsOf, gapsBetween, inSameTurn } from "../../tasks/order.ts";
import type { Frame, WriteStep } from "../../tasks/steps.ts";
import type { Rival } from "../../tasks/trace.ts";
import { isOneWayFlag } from "../one-way-flags.ts";
import { ofGaps, sharing, sureIf, weakest } from "./certainty.ts";
import type { Race, Scene } from "./finding.ts";
import { invalidators } from "./invalidation.ts";
import { stopsAnything, storesNewObject } from "./replacement.ts";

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

/** A flag is tested, a gap follows, and then state is filled that a sibling empties when it flips that flag. */
export function* findUndoneSiblings(scene: Scene): Iterable<Race> {
  const { trace } = scene;
  for (const act of trace.writes) {
    const isFlagItself = act.value.constant !== undefined && !act.place.key;
    const shared = act.gap && fills(act) && !isFlagItself && sharing(act.place);
    if (!shared || !act.conditions) continue;
    for (const { test, certain } of conditionsOf(act)) {
      for (const fact of certain ? test.facts : []) {
        const { read, outcome } = fact;
        const isFlag = read.how === "value" && (outcome === "absent" || outcome === "present");
        if (act.place.root.kind === "foreign" && act.place.root !== read.place.root) continue;
        if (!isFlag || read.gap === act.gap || act.place.collection.covers(read.place)) continue;
        if (writesOf(trace, read.place).length > 0) continue;
        if (!isFlagOf(scene.file, read.place.family)) continue;
        const rival = invalidators(scene, act).find((each) =>
          each.trace.writes.some(
            (flip) =>
              typeof flip.value.constant?.value === "boolean" &&
              !each.write.gap &&
              overturns(flip, fact, true) &&
              inSameTurn(flip, each.write),
          ),
        );
        const gaps = rival ? gapsBetween(read, act) : [];
        if (!rival || gaps.length === 0 || looksAgain(trace, read, act)) continue;
        const certainty = weakest(
          // The rival has this very flag and this very field, so its object is of the same kind.
          act.place.root.kind === "foreign" && !act.place.isGuessed ? "sure" : shared,
          ofGaps(read, gaps),
          sureIf(
            act.value.loaded === true ||
              (meansEnded(scene.file, fact) && (storesNewObject(scene.file, act) || isTimer(scene.file, act))) ||
              (act.value.opaque === true && !isTimer(scene.file, act)) ||
              act.place.key?.origin === "listed",
          ),
        );
        yield { kind: "undoesSibling", certainty, trace, earlier: read, gaps, act, rival: rival.write };
      }
    }
  }
}

const EFFECTS = [...namesWhere(({ cleanup }) => cleanup === "returned")];

/** The function that an effect returns, to undo what the effect began. */
function isCleanupAround({ routine }: Frame, { node }: WriteStep): boolean {
  const effect = enclosingRoutine(routine);
  const call = consumerOf(effect);
  return (
    isReturned(routine) &&
    isCall(call) &&
    apiNamed(lastName(call.callee)).cleanup === "returned" &&
    contains(effect, node)
  );
}

/** An effect stores what it has waited for, although its cleanup may have run and found nothing to end. */
export function* findArrivalsAfterCleanup(scene: Scene): Iterable<Race> {
  const { file, trace } = scene;
  if (!EFFECTS.some((name) => file.outline.survey.callers.has(name))) return;
  for (const act of trace.writes) {
    const { gap, value } = act;
    const shared = gap && act.how === "assign" && value.loaded && value.opaque && sharing(act.place);
    if (!shared || !trace.steps[0] || looksAgain(trace, trace.steps[0], act)) continue;
    const rival = invalidators(scene, act).find(({ write }) => isCleanupAround(write.frame, act))?.write;
    if (rival)
      yield { kind: "storedAfterInvalidation", certainty: shared, trace, earlier: act, gaps: [gap], act, rival };
  }
}

/** A start tests its flag, waits, and then sets a timer, although a stop may have come and found none to clear. */
export function* findTimersAfterStop({ trace, traces }: Scene): Iterable<Race> {
  for (const act of trace.writes) {
    const timer = act.gap && assignedBy(act.node);
    const shared = isCall(timer) && apiNamed(lastName(timer.callee)).runs === "interval" && sharing(act.place);
    const stops = ({ trace: other, write }: Rival): boolean =>
      other !== trace && !write.gap && clearsHandle(other, act.place, write);
    for (const { read: earlier } of shared ? factsSince(act.conditions) : []) {
      const isFlag = earlier.how === "value" && earlier.place !== act.place;
      const rival = isFlag
        ? rivalsPastLocks(trace, act, traces.writersOf(earlier.place)).find(stops)?.write
        : undefined;
      const gaps = rival ? gapsBetween(earlier, act) : [];
      if (!shared || gaps.length === 0 || looksAgain(trace, earlier, act)) continue;
      yield {
        kind: "undoesSibling",
        certainty: weakest(shared, ofGaps(earlier, gaps)),
        trace,
        earlier,
        gaps,
        act,
        rival,
      };
    }
  }
}

/** The word that a write stores: `"running"`, or `Running` for `Status.Running`. */
function statusOf({ value, how }: WriteStep): string | undefined {
  const status = value.constant?.value ?? value.read?.place.field;
  return how === "assign" && typeof status === "string" ? status : undefined;
}

/** A job marks itself as under way, waits, and then as done, although a sibling may have cancelled it. */
export function* findOverwrittenCancellations({ trace, traces }: Scene): Iterable<Race> {
  for (const act of trace.writes) {
    const shared = act.gap && statusOf(act) !== undefined && !isGivenUpName(statusOf(act)) && sharing(act.place);
    const earlier =
      shared &&
      writesOf(trace, act.place).findLast((write) => write.id < act.id && write.gap !== act.gap && statusOf(write));
    if (!shared || !earlier || looksAgain(trace, earlier, act)) continue;
    const cancels = (each: Rival): boolean =>
      each.trace !== trace && !each.write.gap && isGivenUpName(statusOf(each.write));
    const rival = rivalsPastLocks(trace, act, traces.writersOf(act.place)).find(cancels);
    // Work that is told to abort ends in its `catch`.
    const aborts = rival && stopsAnything(rival.trace);
    const gaps = rival && !aborts ? gapsBetween(earlier, act) : [];
    if (gaps.length === 0) continue;
    yield {
      kind: "cancellationLost",
      certainty: weakest(shared, ofGaps(earlier, gaps)),
      trace,
      earlier,
      gaps,
      act,
      rival: rival?.write,
    };
  }
}
