import { isClearedBySibling } from "../../guards/cleared-claims.ts";
import { protectionFromItself } from "../../guards/protection.ts";
import { isRechecked } from "../../guards/rechecks.ts";
import { joinsLoad } from "../../guards/shared-loads.ts";
import { isLifecycleName, isNoticeName, isStartName, isTeardownName } from "../../models/conventions.ts";
import { isSearchMethod } from "../../models/iterators.ts";
import {
  consumerOf,
  contains,
  type FunctionNode,
  isCall,
  isFunction,
  lastName,
  nameOfRoutine,
  type Node,
  unwrap,
  valueStoredBy,
} from "../../syntax/nodes.ts";
import { resultsOf } from "../../syntax/routines.ts";
import { type Claim, fills } from "../../tasks/claims.ts";
import type { Fact } from "../../tasks/facts.ts";
import { handlesFailure } from "../../tasks/failures.ts";
import { conditionsOf, gapsBetween, reaches } from "../../tasks/order.ts";
import type { ReadStep, SuspendStep, TestStep, WriteStep } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import { isEmpty } from "../../tasks/values.ts";
import { despite, ofDistance, ofGaps, selfOverlap, sureIf, weakest } from "./certainty.ts";
import { judgeFill, judgeRemoval, startsGroup, takesFromFront, wasUnused } from "./check-verdicts.ts";
import type { Kind, Race, Scene } from "./finding.ts";
import { writerUnderOtherLock } from "./under-locks.ts";

/** `best = Math.max(best, x)` makes the comparison again. */
function isMonotonic({ value, place, gap }: WriteStep): boolean {
  const name = value.parts?.[0];
  return (
    (name === "Math.max" || name === "Math.min") &&
    value.sources.some((read) => read.place === place && read.gap === gap)
  );
}

/** Whether the test is there to keep a second caller from doing what leads up to the act. */
function isMeantAsGuard(test: TestStep, act: WriteStep, kind: Kind, gaps: readonly SuspendStep[]): boolean {
  // Giving up after a failure, or after a delay, is not what the test stands before.
  if (kind === "flagRaisedLate" && (handlesFailure(act) || gaps.some(({ via }) => via === "timer"))) return false;
  if (kind === "recordedLate" && act.how === "assign" && !act.place.key && act.gap?.via === "timer") return false;
  // Nor is the time of a failure, or a count that a timer starts again.
  if (kind === "recordedLate" && handlesFailure(act)) return false;
  if (kind === "outdatedComparison" && isEmpty(act.value) && gaps.every(({ via }) => via === "timer")) return false;
  // Nor is a stand-in that is stored when the real thing cannot be had.
  if (kind === "duplicateCreate" && act.value.fresh && !act.value.loaded && handlesFailure(act)) return false;
  // `if (!wasSeen) seen = true` only spares a write.
  if (act.value.constant && test.gap === act.gap && kind !== "outdatedComparison" && isAllOfBranch(test, act))
    return false;
  // A second notice costs nothing, and an owner starts and stops a thing one step at a time.
  const name = nameOfRoutine(test.frame.routine);
  if (kind === "flagRaisedLate" && (isNoticeName(lastName(act.subject)) || isTeardownName(name) || isStartName(name)))
    return false;
  // `if (this.started) throw` states that callers call once. It is an assertion, where the same on a key is a rule.
  return kind === "outdatedComparison" || act.place.keys.length > 0 || act.how !== "assign" || !throwsOtherwise(test);
}

function isAllOfBranch({ node }: TestStep, act: WriteStep): boolean {
  const statement = consumerOf(node);
  if (statement?.type !== "IfStatement" || statement.alternate) return false;
  const { consequent } = statement;
  const [only, other] = consequent.type === "BlockStatement" ? consequent.body : [consequent];
  return only === consumerOf(act.node) && !other && !isUsedAgain(act, node);
}

/** Whether the variable that a test reads decides anything else. */
function isUsedAgain({ frame }: WriteStep, test: Node): boolean {
  const found = test.type === "UnaryExpression" ? test.argument : test;
  return frame.file.variables.referencesTo(found).some((use) => use.range[0] > test.range[1]);
}

function throwsOtherwise({ node }: TestStep): boolean {
  const statement = consumerOf(node);
  if (statement?.type !== "IfStatement") return false;
  const { consequent } = statement;
  return (consequent.type === "BlockStatement" ? consequent.body.at(-1) : consequent)?.type === "ThrowStatement";
}

/** A search inside a place, after which the whole is loaded anew however it came out, only chose what to do before. */
function leadsToActEitherWay({ facts }: TestStep, { read }: Fact, act: WriteStep): boolean {
  const finds = (outcome: Fact["outcome"]): boolean =>
    facts.some((fact) => fact.read === read && fact.outcome === outcome);
  return read.how === "search" && read.place !== act.place.collection && finds("present") && finds("absent");
}

/** A start-up routine that fills a field on its way, and then goes on whatever it found, is not built to run twice. */
function isStageOfStartUp({ entry, steps }: Trace, test: TestStep, act: WriteStep): boolean {
  const takesNothing = entry.type !== "Program" && entry.params.length === 0;
  if (test.frame.routine !== entry || !takesNothing || !act.value.loaded || !isLifecycleName(nameOfRoutine(entry)))
    return false;
  const isGuard = (other: TestStep): boolean =>
    other.node === test.node || (other.id > act.id && other.facts.some(({ outcome }) => outcome === "absent"));
  return steps.some(
    (step) =>
      step.kind === "suspend" &&
      step.id > act.id &&
      !conditionsOf(step).some((condition) => isGuard(condition.test)) &&
      reaches(act, step),
  );
}

/** The tests that an act trusts: those that it depends on, and those that chose to load what it stores. */
function trustedFacts(act: WriteStep): (readonly [TestStep, Fact])[] {
  const own = conditionsOf(act).flatMap(({ test }) => test.facts.map((fact) => [test, fact] as const));
  // In `if (users === 0) await start(); users++` the count is what should have kept the second caller out.
  const isFirst = ({ read, outcome, against }: Fact): boolean =>
    read.place === act.place.collection &&
    (read.how === "size" ? outcome === "absent" : outcome === "equal" && against?.constant?.value === 0);
  const ofGap = act.gap ? conditionsOf(act.gap) : [];
  return [
    ...own,
    ...ofGap.flatMap(({ test, certain }) =>
      test.facts
        .filter((fact) => (act.value.loaded ? fact.outcome === "absent" : certain && fills(act) && isFirst(fact)))
        .map((fact) => [test, fact] as const),
    ),
  ];
}

/** A search that passes over the members of another collection, to which its find is added at once. */
function isSetAside({ steps, writes }: Trace, read: ReadStep): boolean {
  const search = consumerOf(read.frame.routine);
  if (read.frame.site || !isCall(search) || !isSearchMethod(lastName(search.callee) ?? "")) return false;
  const asked = steps.flatMap((step) =>
    step.kind === "read" && step.how === "has" && step.frame === read.frame ? [step.place.parent] : [],
  );
  return writes.some((write) => fills(write) && write.gap === read.gap && asked.includes(write.place.parent));
}

/** `if (!tickets.delete(id)) return` lets only the one who removed it go on. */
function asksWhoRemoved({ tests }: Trace, { node }: WriteStep): boolean {
  return (
    (isCall(node) && consumerOf(node)?.type === "ReturnStatement") ||
    tests.some(({ facts }) => facts.some(({ read }) => read.node === node))
  );
}

/** In `if (!map.has(key)) map.set(key, value); return value`, the call that comes second goes on with its own value. */
function isReturnedEitherWay({ node, gap, frame: { routine, file, site } }: WriteStep): boolean {
  const stored = valueStoredBy(node);
  const binding = stored && file.variables.bindingOf(stored);
  const last = isFunction(routine) && routine.body.type === "BlockStatement" ? routine.body.body.at(-1) : undefined;
  if (!binding || binding.reassigned || last?.type !== "ReturnStatement" || !last.argument) return false;
  const waited = gap && contains(routine, gap.node) ? gap.node.range[1] : 0;
  const isOnlyExit = resultsOf(routine as FunctionNode).every(
    ({ range }) => range[0] < waited || range[0] >= last.range[0],
  );
  const isUsed = site === undefined || consumerOf(site)?.type !== "ExpressionStatement";
  return isUsed && isOnlyExit && file.variables.bindingOf(unwrap(last.argument)) === binding;
}

/** A test of a place, a gap, and then a write that the test would have forbidden had it run again. */
export function* findCheckThenAct(scene: Scene): Iterable<Race> {
  const { trace } = scene;
  for (const act of trace.writes) {
    const overlap = act.gap && !act.value.isShared && !isMonotonic(act) && selfOverlap(trace, act.place);
    if (!overlap) continue;
    let innermost: TestStep | undefined;
    for (const [test, fact] of trustedFacts(act)) {
      // With a guarded test of the place, as in double-checked locking, an earlier one is only a shortcut.
      if (innermost && innermost !== test) break;
      const { read } = fact;
      if (read.gap === act.gap || !act.place.collection.covers(read.place)) continue;
      const gaps = [...gapsBetween(read, test), ...gapsBetween(test, act)];
      if (gaps.length === 0) continue;
      const verdict =
        (fills(act) || startsGroup(fact, act)) && !takesFromFront(act)
          ? judgeFill(trace, fact, act, gaps)
          : judgeRemoval(fact, act);
      if (!verdict) continue;

      const isLostToCaller =
        (verdict[0] === "duplicateLoad" || verdict[0] === "duplicateCreate") && isReturnedEitherWay(act);
      const isGuarded =
        (!isLostToCaller && isRechecked(trace, read, act, act.place)) ||
        isSetAside(trace, read) ||
        joinsLoad(trace, read, act) ||
        (verdict[0] === "releasedTwice" && asksWhoRemoved(trace, act));
      // Being the one who took the last user away keeps no new one from coming.
      const counts = (claim: Claim): boolean => {
        const { write } = claim;
        const isMark =
          !wasUnused(fact, act) ||
          !act.place.covers(write.place) ||
          (fills(write) && write.value.constant !== undefined);
        return isMark && !isClearedBySibling(scene.traces, trace, claim, act);
      };
      const protection = isGuarded ? "certain" : protectionFromItself(trace, read, act, act.place, counts);
      const base = weakest(
        verdict[1],
        sureIf(isMeantAsGuard(test, act, verdict[0], gaps)),
        sureIf(!leadsToActEitherWay(test, fact, act) && !isStageOfStartUp(trace, test, act)),
        overlap,
        ofGaps(read, gaps),
        ofDistance(scene, read, act),
      );
      const certainty = weakest(base, despite(protection));
      if (certainty === "guarded") innermost = test;
      const hasUnseenRival = verdict[0] === "refreshedEntryRemoved";
      yield { kind: verdict[0], certainty, trace, earlier: read, gaps, act, hasUnseenRival };
      const rival = !isGuarded && protection === "certain" ? writerUnderOtherLock(scene, act)?.write : undefined;
      if (rival && fills(rival))
        yield { kind: "differentLocks", certainty: base, trace, earlier: read, gaps, act, rival };
    }
  }
}
