import type { TSESTree } from "@typescript-eslint/utils";
import { isHandBackName, isListeningName, isReleaseName } from "../../models/conventions.ts";
import { apiNamed } from "../../models/libraries.ts";
import { callsNamed } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import type { LockUse } from "../../project/lock-uses.ts";
import { groupBy, memoized, NONE } from "../../syntax/lookups.ts";
import {
  type CallNode,
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  isCall,
  lastName,
  type Node,
  receiverOf,
  type Routine,
  unwrap,
} from "../../syntax/nodes.ts";
import { byRoutine, functionsAround } from "../../syntax/routines.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { isFailureHandler } from "../../tasks/failures.ts";

/** A call that gives a lock to its caller: the lock's own method, or a function of this file that wraps it. */
export interface Taking {
  readonly call: CallNode;
  /** Nothing for a lock that is known only by the names of its functions. */
  readonly use: LockUse | undefined;
}

/** The mentions of releasing methods by the text of their object, and the calls of releasing functions under "". */
const releasesByObject = memoized((file: File, isKnownLock: boolean) => {
  const { outline } = file;
  const releases = outline.calledNames
    .filter((name) => isReleaseName(name) || (isKnownLock && isHandBackName(name)))
    .flatMap((name) => [
      ...(outline.members.get(name) ?? []),
      ...callsNamed(file, name).filter((call) => !receiverOf(call)),
    ]);
  return groupBy(releases, (node): string => (isCall(node) ? "" : plainTextOf(node.object)));
});

/** The calls that release the lock by way of its object, or for a free function by a name like its own. */
export function releasesOn(file: File, { call, use }: Taking): readonly Node[] {
  const object = use?.object ?? receiverOf(call);
  return releasesByObject(file, use !== undefined).get(object ? plainTextOf(object) : "") ?? NONE;
}

/** Those of `releasesOn` that stand in the function which takes the lock. */
export function ownReleasesOf(file: File, use: LockUse): readonly Node[] {
  return byRoutine(releasesOn(file, { call: use.call, use })).get(enclosingRoutine(use.call)) ?? NONE;
}

/** The variable that takes what a call gives. async-mutex's semaphore gives `[count, release]`. */
export function handleOf(result: Node): Node | undefined {
  let user = consumerOf(result);
  if (user?.type === "ConditionalExpression" || user?.type === "LogicalExpression") user = consumerOf(user);
  const target =
    user?.type === "VariableDeclarator"
      ? user.id
      : user?.type === "AssignmentExpression"
        ? unwrap(user.left)
        : undefined;
  return target?.type === "ArrayPattern" ? (target.elements[1] ?? undefined) : target;
}

export function isCalledToRelease(mention: Node): boolean {
  const member = consumerOf(mention);
  return callOf(mention) !== undefined || (member?.type === "MemberExpression" && isReleaseName(lastName(member)));
}

export function isUsing(handle: Node | undefined): boolean {
  const declaration = handle?.parent?.parent;
  return declaration?.type === "VariableDeclaration" && declaration.kind.endsWith("using");
}

export function isInCleanup(node: Node): boolean {
  for (let inner: Node | undefined = node; inner?.parent; inner = inner.parent) {
    const { parent } = inner;
    const isFinally =
      parent.type === "TryStatement"
        ? parent.finalizer === inner
        : isCall(parent) && lastName(parent.callee) === "finally";
    if (isFinally || isFailureHandler(inner)) return true;
  }
  return false;
}

const functionsCalling = memoized((file: File, name: string) => new Set(callsNamed(file, name).map(enclosingRoutine)));
const releasesOutside = memoized((takers: ReadonlySet<Routine>, releases: readonly Node[]) =>
  releases.filter((release) => !functionsAround(release).some((fn) => takers.has(fn))),
);

/** The releases of a lock that stand in functions which do not take it, and so end the hold of other code. */
export function strayReleasesOf(file: File, taking: Taking): readonly Node[] {
  return releasesOutside(functionsCalling(file, lastName(taking.call.callee) ?? ""), releasesOn(file, taking));
}

const hasListener = memoized((file: File, releases: readonly Node[]) =>
  releases.some((release) => {
    const routine = enclosingRoutine(release);
    const user = consumerOf(routine);
    const name = isCall(user) ? lastName(user.callee) : user?.type === "AssignmentExpression" && lastName(user.left);
    const { runs } = apiNamed(name || "");
    const isListener = isListeningName(name || "") || runs === "timer" || runs === "interval";
    return isListener && ![...file.lockUses.keys()].some((call) => contains(routine, call));
  }),
);

/** Whether a listener or a timer releases the lock. It then serves as a signal, and its holder may wait for it. */
export function isReleasedByEvent(file: File, use: LockUse): boolean {
  return hasListener(file, releasesOn(file, { call: use.call, use }));
}

/** The `try` statement whose `finally` makes a release, whatever else happens. */
export function attemptEndedBy(release: Node): TSESTree.TryStatement | undefined {
  const call = callOf(release) ?? callOf(consumerOf(release) ?? release);
  const user = call && consumerOf(call);
  const block = (user?.type === "AwaitExpression" ? consumerOf(user) : user)?.parent;
  const attempt = block?.parent;
  return attempt?.type === "TryStatement" && attempt.finalizer === block ? attempt : undefined;
}

/** The `try` statements of the function that takes a lock, whose `finally` releases it. */
export function attemptsUnder(file: File, use: LockUse): TSESTree.TryStatement[] {
  const handle = handleTakenBy(use);
  const releases = [...(handle ? file.variables.referencesTo(handle) : []), ...ownReleasesOf(file, use)];
  return releases
    .flatMap((release) => attemptEndedBy(release) ?? [])
    .filter((attempt) => enclosingRoutine(attempt) === enclosingRoutine(use.call));
}

/** The variable that takes a lock's handle, with or without an `await`. */
export function handleTakenBy({ call }: LockUse): Node | undefined {
  const user = consumerOf(call);
  return handleOf(user?.type === "AwaitExpression" || user?.type === "YieldExpression" ? user : call);
}
