import { ownCalleeOf } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import type { LockUse } from "../../project/lock-uses.ts";
import { memoized } from "../../syntax/lookups.ts";
import {
  consumerOf,
  enclosingRoutine,
  isCall,
  isWaitedFor,
  lastName,
  nameOfRoutine,
  type Node,
  unwrap,
} from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { ownNodes } from "../../syntax/traverse.ts";
import type { Traces } from "../../tasks/traces.ts";
import type { Fault } from "../fault.ts";
import { routinesThrough, tracesThrough } from "./lock-traces.ts";
import {
  attemptsUnder,
  handleOf,
  handleTakenBy,
  isCalledToRelease,
  isInCleanup,
  isUsing,
  ownReleasesOf,
} from "./releases.ts";

export interface MissingWait extends Fault<"notAwaited" | "releasedBeforeDone"> {
  readonly use: LockUse;
  /** Some caller holds a lock here, so that waiting could deadlock. */
  readonly isUnderLock: boolean;
}

function spellingOf({ object, call }: LockUse): string {
  return `${plainTextOf(object)}.${lastName(call.callee)}`;
}

const awaitedSpellings = memoized((file: File) => {
  const awaited = [...file.lockUses.values()].filter(({ section, call }) => !section && isWaitedFor(call));
  return new Set(awaited.map((use) => spellingOf(use)));
});

/** Whether taking the lock gives a promise: by its library, its source, or how the file takes it elsewhere. */
function isAsynchronous(file: File, use: LockUse): boolean {
  return (
    use.type.library !== undefined ||
    ownCalleeOf(file, use.call)?.async === true ||
    awaitedSpellings(file).has(spellingOf(use))
  );
}

/** Whether the function goes on as if it had the lock. One that only starts to take it may be closing a gate for others. */
function actsAsHolder(file: File, use: LockUse): boolean {
  const { call } = use;
  const routine = enclosingRoutine(call);
  const handle = handleOf(call);
  if (handle) {
    const mentions = file.variables.referencesTo(handle);
    const releases = (mention: Node): boolean =>
      isCalledToRelease(mention) || (consumerOf(mention)?.type === "AwaitExpression" && isInCleanup(mention));
    return isUsing(handle) || (mentions.length > 0 && mentions.every(releases));
  }
  if (consumerOf(call)?.type !== "ExpressionStatement" || nameOfRoutine(routine) === "constructor") return false;
  return use.type.traits.handle === "object" || ownReleasesOf(file, use).some(({ range }) => range[0] > call.range[1]);
}

/** The code that ends with the lock's release: the block of a `try`, or what follows a `using`. */
function heldBlocksOf(file: File, use: LockUse): Node[] {
  const handle = handleTakenBy(use);
  const scope = isUsing(handle) ? handle?.parent?.parent?.parent : undefined;
  return scope ? [scope] : attemptsUnder(file, use).map(({ block }) => block);
}

/** Where a block has done other work under the lock, its last call may be left outside on purpose. */
function isMeantToBeLocked(file: File, use: LockUse, work: Node): boolean {
  const { outline } = file;
  const callee = isCall(work) ? ownCalleeOf(file, work) : undefined;
  const waitsBefore = ownNodes(heldBlocksOf(file, use)).some(
    ({ type, range }) => type === "AwaitExpression" && range[0] > use.call.range[1] && range[1] <= work.range[0],
  );
  return !waitsBefore || (callee !== undefined && outline.writesIn(callee).length > 0);
}

const routinesTakingLocks = memoized((file: File) => routinesThrough(file, [...file.lockUses.keys()]));

/** `try { return work() } finally { release() }` lets go at the first wait inside `work`. */
function unawaitedResultsOf(file: File, use: LockUse): Node[] {
  const { outline } = file;
  const returned = ownNodes(heldBlocksOf(file, use)).flatMap((node) =>
    node.type === "ReturnStatement" && node.argument && node.range[0] > use.call.range[1]
      ? [unwrap(node.argument)]
      : [],
  );
  return returned.filter((node) => {
    const callee = isCall(node) ? ownCalleeOf(file, node) : undefined;
    if (!callee?.async || callee.generator || outline.summaryOf(callee).waits.length === 0) return false;
    // Work that takes a lock itself has to run outside this one.
    return !routinesTakingLocks(file).has(callee);
  });
}

/** The locks that are not yet held, or no longer, for want of an `await`. */
export function findMissingWaits(file: File, traces: Traces): MissingWait[] {
  const faults = new Map<Node, MissingWait>();
  for (const use of file.lockUses.values()) {
    const { call, section, method, object } = use;
    if (section || method.isTry) continue;
    const fault = { subject: object, related: call, use };
    if (isWaitedFor(call)) {
      for (const site of unawaitedResultsOf(file, use)) {
        const certainty = isMeantToBeLocked(file, use, site) ? "sure" : "plausible";
        faults.set(site, { ...fault, kind: "releasedBeforeDone", certainty, site, isUnderLock: false });
      }
    } else if (actsAsHolder(file, use) && isAsynchronous(file, use)) {
      const isUnderLock = tracesThrough(file, traces, [call]).some(({ acquisitions }) =>
        acquisitions.some((each) => each.use === use && each.held.length > 0),
      );
      faults.set(call, { ...fault, kind: "notAwaited", certainty: "sure", site: call, isUnderLock });
    }
  }
  return [...faults.values()];
}
