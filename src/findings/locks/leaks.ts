import { isTestBody } from "../../lower/spellings.ts";
import { isAcquireName, isTeardownName, namesLock } from "../../models/conventions.ts";
import { isInLargeApplication } from "../../project/applications.ts";
import { functionOf } from "../../project/callbacks.ts";
import { calleeOf, callsNamed } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { exclusionOfAcquire } from "../../project/lock-calls.ts";
import { type LockUse, mayUseLocks } from "../../project/lock-uses.ts";
import {
  argumentOf,
  type CallNode,
  callOf,
  consumerOf,
  enclosingRoutine,
  isFunction,
  isGivenFunction,
  isReturned,
  isWaitedFor,
  lastName,
  nameOfRoutine,
  type Node,
  receiverOf,
} from "../../syntax/nodes.ts";
import type { Fault } from "../fault.ts";
import { escapeOf, type Hold, holdOfHandle } from "./holds.ts";
import {
  handleOf,
  isCalledToRelease,
  isInCleanup,
  isUsing,
  releasesOn,
  strayReleasesOf,
  type Taking,
} from "./releases.ts";

export interface Leak extends Fault<
  "heldAfterFailure" | "heldAfterExit" | "neverReleased" | "stuckAfterFailure" | "stuckAfterExit"
> {
  /** The hold, in the function that fails to end it. */
  readonly hold: Hold;
  readonly use?: LockUse | undefined;
  /** Other code relies on how and when it is released, so the release cannot simply be moved. */
  readonly isEntangled: boolean;
}

const MAX_WRAPPERS = 2;

function holdOf(file: File, taking: Taking): Hold | undefined {
  const { call, use } = taking;
  const consumer = consumerOf(call);
  const onObject = releasesOn(file, taking);
  const withReleases = (hold: Hold): Hold => ({ ...hold, releases: [...hold.releases, ...onObject] });

  const continuation =
    consumer?.type === "MemberExpression" && lastName(consumer) === "then" ? callOf(consumer) : undefined;
  const callback = continuation && argumentOf(continuation, 0);
  if (isFunction(callback) && callback.params[0]?.type === "Identifier") {
    const hold = holdOfHandle(file, callback, undefined, callback.params[0]);
    return use?.type.library || hold.releases.some(isCalledToRelease) ? withReleases(hold) : undefined;
  }

  const start = consumer?.type === "AwaitExpression" || consumer?.type === "YieldExpression" ? consumer : call;
  const routine = enclosingRoutine(call);
  if (routine.type === "Program" || (start === call && (!use?.method.isTry || isWaitedFor(call)))) return undefined;
  const handle = handleOf(start);
  if (isUsing(handle)) return undefined;
  if (!handle) {
    const isDropped = consumerOf(start)?.type === "ExpressionStatement";
    const isLost = isDropped && use?.type.traits.handle === "object";
    return isDropped || use?.method.isTry
      ? { routine, start, releases: onObject, proofs: [call], isPersonal: isLost }
      : undefined;
  }
  // A handle that is stored where other functions can reach it is theirs to release.
  if (file.variables.bindingOf(handle)?.home !== routine) return undefined;
  const hold = holdOfHandle(file, routine, start, handle);
  const isHandle = use?.type.traits.handle !== undefined || hold.releases.some(isCalledToRelease);
  return { ...withReleases(hold), isPersonal: isHandle && (onObject.length === 0 || hold.releases.length > 0) };
}

/** The calls of a function that takes a lock and leaves it to its callers. */
function wrappersOf(file: File, { call, use }: Taking): Taking[] {
  const routine = enclosingRoutine(call);
  const name = nameOfRoutine(routine);
  const result = consumerOf(call)?.type === "AwaitExpression" ? (consumerOf(call) ?? call) : call;
  const handle = handleOf(result);
  const givesHandle =
    isReturned(result) || (handle !== undefined && file.variables.referencesTo(handle).some(isReturned));
  if (name === undefined || !use || !givesHandle) return [];
  const isOwn = (caller: CallNode): boolean =>
    receiverOf(caller)?.type === "ThisExpression" || functionOf(file, caller.callee) === routine;
  return callsNamed(file, name)
    .filter(isOwn)
    .map((caller) => ({ call: caller, use }));
}

function findTakings(file: File): Taking[] {
  const { lockUses, outline } = file;
  const takings = new Map<Node, Taking>();
  let found: Taking[] = [...lockUses.values()]
    .filter(({ section }) => !section)
    .map((use) => ({ call: use.call, use }));
  for (let depth = 0; depth <= MAX_WRAPPERS; depth++) {
    for (const taking of found) takings.set(taking.call, taking);
    found = found.flatMap((taking) => wrappersOf(file, taking));
  }
  for (const name of outline.calledNames) {
    if (!isAcquireName(name) && !file.settings.locks.has(name)) continue;
    for (const call of callsNamed(file, name)) {
      const isNamedLock = namesLock(name) || file.settings.locks.has(name);
      const takes = isNamedLock && !isGivenFunction(call) && exclusionOfAcquire(file, call) === "yes";
      if (takes && !takings.has(call) && !lockUses.has(call)) takings.set(call, { call, use: undefined });
    }
  }
  return [...takings.values()];
}

/** async-lock keeps the lock for a function of one parameter until that is called, or the function throws at once. */
function holdOfCallback(file: File, { type, section }: LockUse): Hold | undefined {
  const fn = section && type.traits.waitsForDone ? functionOf(file, section) : undefined;
  const [done] = fn?.params.length === 1 ? fn.params : [];
  return fn && done?.type === "Identifier" ? holdOfHandle(file, fn, undefined, done) : undefined;
}

/** The code that releases what a call takes, or gives it away. */
export function releasesOf(file: File, use: LockUse): readonly Node[] {
  return (use.section ? holdOfCallback(file, use) : holdOf(file, { call: use.call, use }))?.releases ?? [];
}

/** A lock of a package that has no model may let go by itself after a time, as many do in a large application. */
function mayExpire(file: File, { call, use }: Taking): boolean {
  const isKnown = use?.type.library !== undefined || file.settings.locks.has(lastName(call.callee) ?? "");
  return !isKnown && isInLargeApplication(file) && !calleeOf(file.project.whole.linted, call);
}

function leakOf(file: File, taking: Taking, hold: Hold | undefined): Leak | undefined {
  const { call, use } = taking;
  const escape = hold && escapeOf(file, { ...hold, name: use && lastName(use.object) });
  if (!escape) return undefined;
  const fails = escape.how === "failure";
  if (fails && use?.section && escape.hold.routine === hold.routine && !hold.routine.async) return undefined;
  const strays = strayReleasesOf(file, taking);
  if (fails && strays.some(isInCleanup)) return undefined;

  const name = lastName(call.callee) ?? "";
  // `lockAccount` and `orientation.lock` change a state, and nobody waits for that.
  const mayBeNoLock = !use && !hold.isPersonal && name.startsWith("lock") && !file.settings.locks.has(name);
  // Nobody is expected to ask for the lock after a teardown, or after a test has ended.
  const routine = enclosingRoutine(call);
  const isLastUse = isTeardownName(nameOfRoutine(routine)) || isTestBody(routine);
  return {
    kind: escape.hold.releases.length === 0 ? "neverReleased" : fails ? "heldAfterFailure" : "heldAfterExit",
    certainty: mayBeNoLock || isLastUse || mayExpire(file, taking) ? "plausible" : "sure",
    site: use?.section ? call.callee : call,
    subject: use?.call === call ? use.object : call.callee,
    related: escape.node,
    hold: escape.hold,
    use,
    // async-lock's `done` also tells the caller the outcome.
    isEntangled: strays.length > 0 || use?.section !== undefined,
  };
}

/** The locks that stay held on some way out of the code that took them. */
export function findLeakedLocks(file: File): Leak[] {
  if (!mayUseLocks(file)) return [];
  return [
    ...findTakings(file).map((taking) => leakOf(file, taking, holdOf(file, taking))),
    ...[...file.lockUses.values()].map((use) => leakOf(file, { call: use.call, use }, holdOfCallback(file, use))),
  ].filter((leak) => leak !== undefined);
}
