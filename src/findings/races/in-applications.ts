// A library has to bear any order of calls. An application has only the callers that it shows, so a race needs more there.
import { holderOfPlace } from "../../guards/holders.ts";
import { isOfShortLivedObject } from "../../guards/short-lived.ts";
import { isClockRead } from "../../lower/spellings.ts";
import { mayRemove } from "../../lower/stored-names.ts";
import {
  isOutwardName,
  isResetName,
  isRestartName,
  isSetUpName,
  isShutdownEventName,
  isShutdownName,
} from "../../models/conventions.ts";
import { isInApplication, isInLargeApplication, isInLargeProject } from "../../project/applications.ts";
import { writesTo } from "../../project/named-writes.ts";
import { assignedTo, ingredientsOf } from "../../project/origins.ts";
import {
  argumentOf,
  consumerOf,
  enclosingRoutine,
  isCall,
  isFunction,
  isLoop,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
  unwrap,
  valueStoredBy,
} from "../../syntax/nodes.ts";
import { methodOf, resultsOf } from "../../syntax/routines.ts";
import { descendants } from "../../syntax/traverse.ts";
import { empties } from "../../tasks/claims.ts";
import { isConstructor } from "../../tasks/instances.ts";
import { conditionsOf } from "../../tasks/order.ts";
import { traceOf } from "../../tasks/trace.ts";
import { hasNoCallerYet, isAwaitedAtStartUp } from "../starters.ts";
import { mutationAt } from "../stores/changes.ts";
import { hasOnlyBriefWaits } from "./brief-waits.ts";
import type { Finding } from "./finding.ts";
import { isRepeatedWork, leavesOneTooMany } from "./harm.ts";
import { usesResult } from "./iteration.ts";
import { hasOccasion } from "./occasions.ts";
import { callsIn } from "./repeats.ts";

/** The program ends with it, so what it loses or does twice is of no matter. */
function isShutdown({ trace: { entry } }: Finding): boolean {
  const call = consumerOf(entry);
  const event = isCall(call) ? literalOf(argumentOf(call, 0)) : undefined;
  return isShutdownName(nameOfRoutine(entry)) || isShutdownEventName(String(event));
}

/** A fresh answer from the source is right whatever the old one was. Only an expiry is there to keep a second load away. */
function reloadsWhatItTested({ earlier, act, gaps }: Finding): boolean {
  if (act.kind !== "write" || act.how !== "assign" || !act.place.covers(earlier.place)) return false;
  const { loaded, fresh, sources } = act.value;
  let question: Node = earlier.node;
  while (question.parent?.type.endsWith("Expression") && !isFunction(question.parent)) question = question.parent;
  const tests = conditionsOf(act).filter(({ test }) => test.facts.some(({ read }) => read === earlier));
  const asksClock = [question, ...tests.map(({ test }) => test.node)].some((node) =>
    ingredientsOf(act.frame.file, node).some(isClockRead),
  );
  const hasEffect = gaps.flatMap(callsIn).some(({ callee }) => isOutwardName(lastName(callee)));
  const isAnswer = loaded === true && !fresh && !sources.some(({ place }) => act.place.covers(place));
  return isAnswer && !asksClock && !hasEffect;
}

/** `game = games.get(id); await check(); game.build = 2; games.set(id, game)` changes the one object that all calls have. */
function putsBackSameObject({ act, earlier }: Finding): boolean {
  const stored = valueStoredBy(act.node);
  if (act.kind !== "write" || act.value.fresh || !act.place.key || stored?.type !== "Identifier") return false;
  const { file } = act.frame;
  return (
    assignedTo(file, stored).some((value) => unwrap(value) === earlier.node) &&
    file.variables.referencesTo(stored).some((use) => mutationAt(use) !== undefined)
  );
}

/** A Map or a Set skips nothing, and a loop that only collects or searches is no worse for a member that leaves. */
function missesNothingThatMatters({ trace: { file }, act, rival, gaps }: Finding): boolean {
  const isKeyed = file.kinds.of(act.place, act.subject) !== "array" && rival?.kind === "write" && rival.place.key;
  return Boolean(isKeyed) || (gaps.some(usesResult) && gaps.every((gap) => usesResult(gap) || isLoop(gap.node)));
}

/** Each caller is given its own answer, and the field only keeps a note of the last. */
function returnsItsResult({ act: { node, frame } }: Finding): boolean {
  const isLater = (result: Node): boolean =>
    result.range[0] > node.range[1] && descendants(result).some(({ type }) => type === "ObjectExpression");
  return isFunction(frame.routine) && resultsOf(frame.routine).some(isLater);
}

/** The kinds whose other half is seldom more than possible. */
function isSeldomReal(finding: Finding): boolean {
  const { kind, act, site, trace, rival } = finding;
  switch (kind) {
    // The listeners are the application's own, and few of those leave while they are called.
    case "changedByListener":
      return true;
    // An owner empties its own field when it ends, and the throw then only drops work that nobody wants.
    case "goneMeanwhile":
      return act.place.keys.length === 0 && rival !== undefined && traceOf(rival).file === trace.file;
    case "replacedLate":
      return isRestartName(nameOfRoutine(enclosingRoutine(site)));
    case "changedDuringGap":
      return missesNothingThatMatters(finding);
    case "overtaken":
      return returnsItsResult(finding);
    case "outdatedComparison":
      return reloadsWhatItTested(finding);
    case "staleRollback":
      return putsBackSameObject(finding);
    case "lostUpdate":
      return isSetUpName(nameOfRoutine(trace.entry)) || putsBackSameObject(finding);
    default:
      return false;
  }
}

/** A value that start-up waits for, and that nothing empties, is there for all later callers. */
function isLoadedAtStartUp({ kind, act: { place }, trace: { file, entry } }: Finding): boolean {
  const isMarked = kind === "flagRaisedLate" && isInLargeApplication(file);
  if ((kind !== "duplicateLoad" && !isMarked) || place.keys.length > 0 || entry.type === "Program") return false;
  const writes = writesTo(file, place).filter(({ summary }) => !isConstructor(file, summary.routine));
  if (writes.some(({ act }) => mayRemove(act))) return false;
  if (writes.some(({ summary: { routine } }) => routine !== entry && isSetUpName(nameOfRoutine(routine)))) return true;
  return isAwaitedAtStartUp(file, entry);
}

function isOnOwnObject({ trace, act: { place }, gaps }: Finding): boolean {
  const { file, entry, overlap } = trace;
  const holder = holderOfPlace(trace, place);
  const isOfThis = holder?.kind === "this" && holder.fields.length === 0;
  return isOfThis && gaps.length > 0 && overlap !== "fan-out" && isOfShortLivedObject(file, entry);
}

/** A way to clear a cache is often there for the tests alone. */
function hasUnusedRival({ trace, rival }: Finding): boolean {
  const other = rival?.kind === "write" && empties(rival) ? traceOf(rival) : undefined;
  const name = other && other !== trace ? nameOfRoutine(other.entry) : undefined;
  if (!other || name === undefined || other.file !== trace.file) return false;
  // A framework may call a method, and an alias that cannot be resolved may hide a caller.
  const holder = methodOf(other.entry)?.parent.parent;
  const isHook = holder
    ? Boolean(holder.superClass ?? holder.decorators?.length) || !isResetName(name)
    : consumerOf(other.entry)?.type === "Property";
  const isUnnamed = !isHook && other.file.project.neighbours.filesWithWord(name, 1) !== undefined;
  return isUnnamed && hasNoCallerYet(other.file, other.entry);
}

const DOUBTS = [isSeldomReal, isShutdown, hasOnlyBriefWaits, isLoadedAtStartUp, hasUnusedRival, isOnOwnObject];

/** A function that nothing calls yet is as open to any caller as that of a library. */
export function isUnlikelyInApplication(finding: Finding): boolean {
  const { trace } = finding;
  const { file, entry } = trace;
  if (!isInApplication(file) || hasNoCallerYet(file, entry)) return false;
  return DOUBTS.some((doubts) => doubts(finding)) || (isInLargeApplication(file) && !hasOccasion(finding));
}

/** Whether a team could argue that a race does no harm, which keeps it out of `essential`. */
export function isOpenToDebate(finding: Finding): boolean {
  const { file, entry } = finding.trace;
  if (!isInLargeProject(file)) return false;
  if (isRepeatedWork(finding) && !leavesOneTooMany(finding)) return true;
  return isInApplication(file) ? hasNoCallerYet(file, entry) : !hasOccasion(finding);
}
