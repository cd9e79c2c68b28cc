import { isComputingMethod } from "../models/collections.ts";
import {
  isAcquireName,
  isEntryName,
  isLockName,
  isPoolName,
  isPromptLockName,
  isQueueName,
  isReleaseName,
  isSharingName,
} from "../models/conventions.ts";
import { apiNamed } from "../models/libraries.ts";
import {
  type CallNode,
  isCall,
  isReturned,
  isWaitedFor,
  lastName,
  type Node,
  propertyOf,
  receiverOf,
  type Routine,
} from "../syntax/nodes.ts";
import type { File } from "./file.ts";
import { isCounting, letsOneIn } from "./lock-types.ts";
import { apiOf, makerOf } from "./makers.ts";

/** Whether a call lets one holder in at a time. */
export type Exclusion = "yes" | "maybe" | "no";

function exclusionOf(isOne: boolean | undefined): Exclusion {
  return isOne === undefined ? "maybe" : isOne ? "yes" : "no";
}

/** Judges the object that a call goes to by how it was made. */
function exclusionOfObject(file: File, node: Node): Exclusion | undefined {
  const maker = makerOf(file, node);
  const { name, call } = maker;
  if (name !== undefined && file.settings.locks.has(name)) return "yes";
  if (call && isCounting(maker)) return exclusionOf(letsOneIn(file, call, 1));
  return isLockName(name) || (maker.known?.api.lock && !maker.known.api.collection) ? "yes" : undefined;
}

function isNamedInSettings(file: File, call: CallNode): boolean {
  const { locks } = file.settings;
  const receiver = receiverOf(call);
  const name = lastName(call.callee);
  return locks.size > 0 && (locks.has(name ?? "") || locks.has(`${receiver && lastName(receiver)}.${name}`));
}

/** For a call that is given a function: whether it runs that function under a lock. Nothing if it is no lock at all. */
export function exclusionOfCallback(file: File, call: CallNode): Exclusion | undefined {
  if (isNamedInSettings(file, call)) return "yes";
  const name = lastName(call.callee);
  const receiver = receiverOf(call);
  if (apiNamed(name).runs === "locked") return "yes";
  // A call's own weight and options count too.
  const { type, method } = file.at(call).lockUses.get(call) ?? {};
  if (type?.library && (type.isExclusive === false || (method?.weight !== undefined && type.maker.call)))
    return exclusionOf(type.isExclusive);
  const given = apiOf(file, call.callee)?.gives;
  // It gives a function that runs the one that it was given, under a limit.
  if (typeof given === "object" && given.lock?.permits) return exclusionOf(letsOneIn(file, call, 1));
  const made = exclusionOfObject(file, call.callee) ?? (receiver && exclusionOfObject(file, receiver));
  if (made) return made;

  const mode = call.arguments.map((argument) => propertyOf(argument, "mode")).find(Boolean);
  if (mode?.type === "Literal" && mode.value === "shared") return "no";
  if (isLockName(name) || isQueueName(name) || isSharingName(name) || isComputingMethod(name)) return "yes";
  const receiverName = receiver && lastName(receiver);
  if (isLockName(receiverName) || isSharingName(receiverName)) return "yes";
  return isQueueName(receiverName) || name === "limit" ? "maybe" : undefined;
}

/** For a call that is given no function: whether it takes a lock that the caller releases. */
export function exclusionOfAcquire(file: File, call: CallNode): Exclusion | undefined {
  const name = lastName(call.callee);
  if (isNamedInSettings(file, call)) return "yes";
  const isAcquire = isAcquireName(name);
  if ((!isAcquire && !isEntryName(name)) || isReleaseName(name)) return undefined;
  const receiver = receiverOf(call);
  const receiverName = receiver && lastName(receiver);
  // `getLock(key)` may only look the lock up.
  if (!isPromptLockName(name) && !isWaitedFor(call) && !isReturned(call)) return undefined;
  const made = receiver && exclusionOfObject(file, receiver);
  if (made) return made;
  const names = receiver ? [receiverName, makerOf(file, receiver).name] : [];
  if (isLockName(name) || isLockName(receiverName) || (name === "wait" && names.some(isQueueName))) return "yes";
  return isAcquire && !isPoolName(name) && !names.some(isPoolName) ? "yes" : undefined;
}

/** A call of a function that `lazy`, `once` or `memoize` made. */
export function isMemoised(file: File, call: CallNode): boolean {
  return isWaitedFor(call) && isSharingName(makerOf(file, call.callee).name);
}

export function isRelease(call: CallNode): boolean {
  return isReleaseName(lastName(call.callee));
}

/** `@synchronized`, `@guarded()`, `@memoize`. */
export function hasLockDecorator(file: File, routine: Routine): boolean {
  const holder = routine.parent;
  if (holder?.type !== "MethodDefinition" && holder?.type !== "PropertyDefinition") return false;
  // ESLint's own parser gives no `decorators`.
  return (holder.decorators ?? []).some(({ expression }) => {
    const name = lastName(isCall(expression) ? expression.callee : expression);
    return file.settings.locks.has(name ?? "") || isLockName(name) || isQueueName(name) || isSharingName(name);
  });
}
