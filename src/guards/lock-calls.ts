import type { File } from "../file.ts";
import {
  isCall,
  isReturned,
  isWaitedFor,
  lastName,
  propertyOf,
  receiverOf,
  unwrap,
  type CallNode,
  type Node,
  type Routine,
} from "../syntax/nodes.ts";
import { hasWord } from "../syntax/words.ts";

/** Whether a call lets one holder in at a time. */
export type Exclusion = "yes" | "maybe" | "no";

const isLockName = hasWord(
  "locks?|locked|mutex(es)?|exclusive(ly)?|synchroni[sz]ed?|serial(ly)?|seriali[sz]ed|sequential(ly)?|critical|atomic(ally)?|semaphore|sema?|guarded",
);
const isQueueName = hasWord(
  "enqueue|queued?|seriali[sz]e|in order|in turn|one at a time|transaction|transact|throttler|limiter",
);
const isSharingName = hasWord(
  "once|memo|memoi[sz]ed?|shared promise|singleton|single flight|singleflight|dedupe?|deduplicate|coalesce|lazy",
);
const isAcquireName = hasWord(
  "^(try )?(acquire|lock)|^(get|obtain|take|request|grab|wait for|read|write) (.+ )?(lock|mutex)$",
);
const isEntryName = hasWord("^wait$|^take$|^enter$|^obtain$|^hold$");
const isReleaseName = hasWord("release|unlock|leave");
const isPoolName = hasWord("pool|token|connection|client");
const isLimiterName = hasWord("^p? ?limit$|limit function|^p queue$|semaphore|^sema$|bottleneck|^throat$");
const RUNTIME_METHODS = new Set(["compute", "computeIfAbsent", "computeIfPresent"]);
const LIMITER_MODULES = new Map([
  ["p-limit", "pLimit"],
  ["p-queue", "PQueue"],
]);

/** The call that made an object, and its class or factory: `new Mutex()`, `pLimit(1)`. */
function makerOf(file: File, node: Node): { name: string | undefined; call?: CallNode } {
  const place = file.places.ofExpression(node);
  const { type, values } = place ? file.places.declarationOf(place) : { type: undefined, values: [node] };
  const call = values.map(unwrap).find(isCall);
  if (call) return { name: libraryName(file, call.callee), call };
  return { name: type?.type === "TSTypeReference" ? lastName(type.typeName) : undefined };
}

/** A default import can have any name, so the module decides. */
function libraryName(file: File, callee: Node): string | undefined {
  const binding = file.variables.bindingOf(callee);
  const declaration = binding?.variable.defs[0]?.parent;
  const required = isCall(binding?.initial) ? binding.initial.arguments[0] : undefined;
  const from = declaration?.type === "ImportDeclaration" ? declaration.source : required;
  return (from?.type === "Literal" ? LIMITER_MODULES.get(String(from.value)) : undefined) ?? lastName(callee);
}

function exclusionOfLimiter(file: File, name: string | undefined, call: CallNode): Exclusion {
  const options = call.arguments.find(({ type }) => type === "ObjectExpression");
  let limit = propertyOf(options, "concurrency") ?? propertyOf(options, "maxConcurrent");
  if (call.arguments[0] !== options) limit ??= call.arguments[0];
  // A PQueue has no limit by default; a semaphore without a count is binary.
  if (!limit) return name === "PQueue" || name === "Bottleneck" ? "no" : "maybe";
  limit = file.variables.bindingOf(limit)?.initial ?? limit;
  return limit.type !== "Literal" ? "maybe" : limit.value === 1 ? "yes" : "no";
}

/** Judges the object that a call goes to by how it was made. */
function exclusionOfObject(file: File, node: Node): Exclusion | undefined {
  const { name, call } = makerOf(file, node);
  if (name !== undefined && file.settings.locks.has(name)) return "yes";
  if (call && isLimiterName(name)) return exclusionOfLimiter(file, name, call);
  return isLockName(name) ? "yes" : undefined;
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
  if (name === "limitFunction") return exclusionOfLimiter(file, name, call);
  const made = exclusionOfObject(file, call.callee) ?? (receiver && exclusionOfObject(file, receiver));
  if (made) return made;

  const mode = call.arguments.map((argument) => propertyOf(argument, "mode")).find(Boolean);
  if (mode?.type === "Literal" && mode.value === "shared") return "no";
  if (isLockName(name) || isQueueName(name) || isSharingName(name) || RUNTIME_METHODS.has(name ?? "")) return "yes";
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
  if (!/^(try|acquire|lock)/.test(name ?? "") && !isWaitedFor(call) && !isReturned(call)) return undefined;
  const made = receiver && exclusionOfObject(file, receiver);
  if (made) return made;
  if (isLockName(name) || isLockName(receiverName) || (name === "wait" && isQueueName(receiverName))) return "yes";
  return isAcquire && !isPoolName(name) && !isPoolName(receiverName) ? "yes" : undefined;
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
