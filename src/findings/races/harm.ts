// What comes of a race in which two calls both do the same work. Any other race gives a wrong result as it is.

import { isClockRead } from "../../lower/spellings.ts";
import {
  createsThing,
  isOutwardName,
  isRandomName,
  isRemovalName,
  isRenewingName,
  isRepeatableName,
  isResourceName,
  isSetUpName,
  isTeardownName,
  makesResource,
  opensResource,
} from "../../models/conventions.ts";
import { apiNamed } from "../../models/libraries.ts";
import { isInApplication } from "../../project/applications.ts";
import { ownCalleeOf } from "../../project/callees.ts";
import { File } from "../../project/file.ts";
import { writesTo } from "../../project/named-writes.ts";
import { assignedTo, ingredientsOf } from "../../project/origins.ts";
import { Place } from "../../project/place.ts";
import { memoized, NONE, passing } from "../../syntax/lookups.ts";
import {
  type CallNode,
  callOf,
  consumerOf,
  contains,
  isCall,
  isFunction,
  isReturned,
  isWaitedFor,
  lastName,
  nameOfRoutine,
  type Node,
  receiverOf,
  type Routine,
  unwrap,
  valueStoredBy,
} from "../../syntax/nodes.ts";
import { descendants } from "../../syntax/traverse.ts";
import { buildsOnItself, writesOf } from "../../tasks/accesses.ts";
import { fills } from "../../tasks/claims.ts";
import type { Fact } from "../../tasks/facts.ts";
import { framesOf } from "../../tasks/frames.ts";
import { isConstructor } from "../../tasks/instances.ts";
import { conditionsOf, reaches } from "../../tasks/order.ts";
import type { ReadStep, SuspendStep, WriteStep } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import { mutationAt } from "../stores/changes.ts";
import { sharing } from "./certainty.ts";
import { updatesOrCreates } from "./check-verdicts.ts";
import type { Finding, Kind, Race } from "./finding.ts";
import { callsIn, workOf } from "./repeats.ts";
import { storesNewObject } from "./replacement.ts";

/** `repeats`: only work is wasted. `unknown`: more may go wrong, but nothing shows it. `wrong`: a wrong, lost or leaked result. */
export type Harm = "repeats" | "unknown" | "wrong";

/** How a race is told: by its kind, or as a repeated load that does more than waste work. */
export type Topic = Kind | "duplicateObject";

export interface Outcome {
  readonly topic: Topic;
  readonly harm: Harm;
}

const REPEATING: ReadonlySet<Kind> = new Set(["duplicateLoad", "duplicateCreate", "flagRaisedLate", "recordedLate"]);

function startsSomething({ callee }: CallNode): boolean {
  const name = lastName(callee);
  const { runs } = apiNamed(name);
  return makesResource(name) || isRandomName(name) || runs === "timer" || runs === "interval";
}

/** `initIndex()` can be repeated, and a `createParser()` that needs no wait only puts an object together. */
function leavesNothingBehind(call: CallNode): boolean {
  const name = lastName(call.callee);
  if (isRepeatableName(name)) return true;
  if (!makesResource(name) || opensResource(name) || isResourceName(name)) return false;
  return (
    !createsThing(name) || !(isWaitedFor(call) || isReturned(call) || consumerOf(call)?.type === "ArrayExpression")
  );
}

/** The calls whose result is stored, as it is or through the function's own variables. */
function makersOf({ node, frame: { file } }: WriteStep): CallNode[] {
  const stored = valueStoredBy(node);
  const values = stored ? [stored, ...(stored.type === "Identifier" ? assignedTo(file, stored) : [])] : [];
  return values.map((value) => unwrap(value.type === "AwaitExpression" ? value.argument : value)).filter(isCall);
}

function isUnderTest(call: Node, load: Node): boolean {
  for (let node = call.parent; node && !contains(node, load); node = node.parent)
    if (node.type === "IfStatement" || node.type === "LogicalExpression" || node.type === "ConditionalExpression")
      return true;
  const user = consumerOf(call);
  return user?.type === "AssignmentExpression" && user.operator !== "=";
}

/** `row = await find(); if (!row) row = make(); this.row = row` */
function makesWhatIsMissing(act: WriteStep): boolean {
  const makers = makersOf(act);
  const load = makers.find(isWaitedFor);
  return (
    load !== undefined &&
    makers.some((call) => !isWaitedFor(call) && call.range[0] > load.range[1] && isUnderTest(call, load))
  );
}

/** The uses, in a file, of what a place holds: `socket.close()`, `entry.count++`. */
const usesOfStored = memoized((file: File, place: Place): readonly Node[] => {
  const { root, field, parent } = place.collection;
  const names = parent
    ? (file.outline.members.get(field ?? "") ?? NONE)
    : root.kind === "variable"
      ? root.binding.variable.references.map(({ identifier }) => identifier)
      : NONE;
  return names.flatMap((name) => {
    const user = consumerOf(name);
    if (!place.key) return name;
    return user?.type === "MemberExpression"
      ? (user.computed ? user : lastName(user) === "get" && callOf(user)) || []
      : [];
  });
});

/** Whether the file ends such an object, or listens to it. One that is replaced is then left running. */
const isResource = memoized((file: File, family: Place): boolean => {
  return usesOfStored(file, family).some((use) => {
    const user = consumerOf(use);
    if (isCall(user)) return apiNamed(lastName(user.callee)).clearsTimer === true;
    const method = user?.type === "MemberExpression" && callOf(user) ? lastName(user) : undefined;
    return (
      isTeardownName(method) ||
      (isRemovalName(method) && user !== undefined && callOf(user)?.arguments.length === 0) ||
      apiNamed(method).runs === "listener"
    );
  });
});

function isMutated(name: Node): boolean {
  return mutationAt(name) !== undefined;
}

/** Whether the stored object is changed, so that it matters which of the two a caller holds. */
function isChanged(trace: Trace, act: WriteStep): boolean {
  const object = act.value.place;
  const stored = valueStoredBy(act.node);
  const { file } = act.frame;
  return (
    (object !== undefined && trace.writes.some(({ place }) => place !== object && object.covers(place))) ||
    passing(usesOfStored(file, act.place.family), isMutated).length > 0 ||
    (stored !== undefined && file.variables.referencesTo(stored).some(isMutated)) ||
    isHandedToOwner(act)
  );
}

/** A container that the load falls back on, as in `(await read(key)) ?? {}`, is there to be filled by whoever gets it. */
function isHandedToOwner({ value, frame: { routine, file }, node }: WriteStep): boolean {
  const stored = valueStoredBy(node);
  const defaults = isFunction(routine) ? routine.params.filter(({ type }) => type === "AssignmentPattern") : NONE;
  const load = stored && file.variables.bindingOf(stored)?.initial;
  const names = new Set(load && value.loaded ? descendants(load).map(lastName) : NONE);
  return defaults.some(
    (each) =>
      each.type === "AssignmentPattern" &&
      unwrap(each.right).type === "ObjectExpression" &&
      names.has(lastName(each.left)),
  );
}

function addsUp(write: WriteStep): boolean {
  return sharing(write.place) === "sure" && (write.how === "append" || buildsOnItself(write));
}

/** Whether something counts, adds or stores between the check and the end of the act's turn. */
function accumulates({ trace, earlier, act }: Race): boolean {
  const isOfWork = (write: WriteStep): boolean =>
    write !== act &&
    write.id > earlier.id &&
    (write.id < act.id ? reaches(write, act) : write.gap === act.gap && reaches(act, write)) &&
    write.conditions === act.conditions;
  return passing(trace.writes, addsUp).some(isOfWork);
}

function isSleep(gap: SuspendStep): boolean {
  return callsIn(gap).some(({ callee }) => apiNamed(lastName(callee)).runs === "timer");
}

function isStatement(call: CallNode): boolean {
  const wait = consumerOf(call);
  return wait !== undefined && consumerOf(wait)?.type === "ExpressionStatement";
}

/** Whether the work is a call that is made for its effect, such as a payment, and not one that sets something up. */
function hasEffect({ trace, gaps }: Race): boolean {
  // A recursive call does what the trace has already shown.
  const isSeen = (call: CallNode): boolean => trace.entered.has(ownCalleeOf(trace.file, call) as Routine);
  const canBeRepeated = (call: CallNode): boolean => {
    const name = lastName(call.callee);
    if (isRepeatableName(name) || isRenewingName(name) || apiNamed(name).isCheap || isSeen(call)) return true;
    // An application mostly waits for helpers that set something up, so there the name has to speak of an effect.
    return !isOutwardName(name) && isInApplication(trace.file);
  };
  return gaps
    .filter((gap) => !gap.resumes && gap.via === "await" && !isSleep(gap))
    .map(workOf)
    .some((work) => isCall(work) && isStatement(work) && !canBeRepeated(work));
}

/** An expiry or a cooldown that is renewed too late lets the work be done twice, and no more. */
function stampsTime({ node, frame }: WriteStep): boolean {
  const stored = valueStoredBy(node);
  return stored !== undefined && ingredientsOf(frame.file, stored).some(isClockRead);
}

/** Plain data that is put together from what was loaded. */
function isOnlyData({ value }: WriteStep, starts: readonly CallNode[]): boolean {
  return !value.owner && !value.tasks && starts.every(leavesNothingBehind);
}

/** `if (Object.keys(prices).length > 0) return` asks whether a table has been loaded, and sets no limit. */
function fillsEmptyTable({ earlier, act }: Race): boolean {
  const isAgainstZero = ({ read, against }: Fact): boolean => read === earlier && against?.constant?.value === 0;
  const isData = act.kind === "write" && act.how === "assign" && !act.value.fresh;
  return isData && conditionsOf(act).some(({ test }) => test.facts.some(isAgainstZero));
}

/** A new object that is set up during the wait has state, which its two holders do not share. */
function isSetUpMeanwhile({ gaps, site, trace: { file } }: Finding): boolean {
  const stored = valueStoredBy(site);
  const binding = stored && file.variables.bindingOf(stored);
  const isOnStored = (call: CallNode): boolean => file.variables.bindingOf(receiverOf(call) ?? call) === binding;
  return (
    stored !== undefined &&
    assignedTo(file, stored).some((value) => unwrap(value).type === "NewExpression") &&
    gaps.flatMap(callsIn).some(isOnStored)
  );
}

/** One place takes the answers to different questions, so the two loads need not give the same. */
function dependsOnChoice({ trace, earlier }: Race, { place, value, frame: { file } }: WriteStep): boolean {
  const isChosen = (read: ReadStep): boolean =>
    read.sentBy !== undefined &&
    !place.covers(read.place) &&
    !read.place.covers(place) &&
    writesTo(file, read.place).some(
      ({ summary: { routine } }) =>
        !isConstructor(file, routine) && !isSetUpName(nameOfRoutine(routine)) && !trace.entered.has(routine),
    );
  const isPicked = (write: WriteStep): boolean =>
    write.id < earlier.id &&
    write.value.read?.place.key !== undefined &&
    write.value.read.place.key.origin !== "constant";
  return place.keys.length === 0 && (writesOf(trace, place).some(isPicked) || value.inputs.some(isChosen));
}

/** Whether the code shows that the second of two things is one too many: it has to be ended, is stored, or has an effect. */
export function leavesOneTooMany(race: Race): boolean {
  const { trace, act } = race;
  if (act.kind !== "write") return false;
  const isListedTwice = act.how === "append" || act.how === "prepend";
  return (
    isListedTwice ||
    hasEffect(race) ||
    makesWhatIsMissing(act) ||
    updatesOrCreates(trace, act) ||
    isResource(act.frame.file, act.place.family)
  );
}

/** Whether a size or a count is compared, and then raised. */
export function passesLimit({ kind, earlier, act }: Race): boolean {
  if (kind !== "outdatedComparison" || earlier.kind !== "read" || act.kind !== "write") return false;
  return earlier.how === "size" ? fills(act) : buildsOnItself(act);
}

/** In an application these mostly last a moment, and leave nothing behind. A limit that is passed stays so. */
function isDebatable(race: Race): boolean {
  const { kind, act, trace } = race;
  const losesObject = act.kind === "write" && storesNewObject(act.frame.file, act);
  const isPassing =
    kind === "outdatedComparison"
      ? !passesLimit(race) && !losesObject && !hasEffect(race)
      : kind === "emptyWhileRefilled";
  return isPassing && isInApplication(trace.file);
}

/** Whether two calls both pass a check that was to let only the first do some work. */
export function isRepeatedWork(race: Race): boolean {
  const { kind, act } = race;
  if (act.kind !== "write") return false;
  return kind === "outdatedComparison" ? stampsTime(act) || fillsEmptyTable(race) : REPEATING.has(kind);
}

export function outcomeOf(race: Finding): Outcome {
  const { kind, trace, act, gaps } = race;
  const isFill = kind === "duplicateLoad" || kind === "duplicateCreate";
  if (act.kind !== "write" || !isRepeatedWork(race))
    return { topic: kind, harm: isDebatable(race) ? "unknown" : "wrong" };
  // What a helper opens on its way to some data, it keeps to itself.
  const isOwnWork = (gap: SuspendStep): boolean => !act.value.fields || framesOf(act).includes(gap.frame);
  const works = gaps.filter((gap) => !isSleep(gap) && isOwnWork(gap)).flatMap(callsIn);
  const starts = [...works, ...makersOf(act)].filter(startsSomething);
  const isListedTwice = act.how === "append" || act.how === "prepend";
  const doesMore = isListedTwice || hasEffect(race) || accumulates(race);
  const creates = !isOnlyData(act, starts);
  if (!isFill) return { topic: kind, harm: doesMore || (creates && starts.length > 0) ? "wrong" : "unknown" };
  const isContainer =
    kind === "duplicateCreate" &&
    (act.value.fresh === "empty" || storesNewObject(act.frame.file, act) || isSetUpMeanwhile(race));
  if (
    creates ||
    isContainer ||
    makesWhatIsMissing(act) ||
    updatesOrCreates(trace, act) ||
    isResource(act.frame.file, act.place.family)
  )
    return { topic: "duplicateCreate", harm: "wrong" };
  if (doesMore) return { topic: kind === "duplicateLoad" ? "recordedLate" : kind, harm: "wrong" };
  if (kind === "duplicateCreate" || starts.length > 0) return { topic: "duplicateCreate", harm: "unknown" };
  return isChanged(trace, act) || dependsOnChoice(race, act)
    ? { topic: "duplicateObject", harm: "unknown" }
    : { topic: kind, harm: "repeats" };
}
