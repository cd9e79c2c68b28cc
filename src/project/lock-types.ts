import { isRuntimeImport } from "./imports.ts";
import type { File } from "./file.ts";
import { makerOf, type Maker } from "./makers.ts";
import { lastName, propertyOf, unwrap, type CallNode, type Node } from "../syntax/nodes.ts";
import { hasWord } from "../syntax/words.ts";

export type Library = "runtime" | "async-mutex" | "async-lock" | "await-lock" | "p-limit" | "p-queue" | "web-locks";

/** What an object is, if it is a lock. */
export interface LockType {
  /** Nothing for a lock that is known by its name alone. */
  readonly library: Library | undefined;
  readonly maker: Maker;
  /** Whether it lets one holder in at a time. Nothing if that depends on a number that we cannot see. */
  readonly isExclusive: boolean | undefined;
}

const LIBRARIES: readonly unknown[] = ["async-mutex", "async-lock", "await-lock", "p-limit", "p-queue"];
const RUNTIME_LOCKS = /^(Mutex|KeyedMutex|Semaphore|ReadWriteLock|ConcurrentMap|ConcurrentCache)$/;

const isLockNoun = hasWord("locks?$|mutex(es)?|semaphore|sema?$");
const isCountingName = hasWord("semaphore|^sema?$|^p? ?limit$|limit function|^p queue$|bottleneck|^throat$");

function libraryOf(file: File, { name, from }: Maker): Library | undefined {
  if (from && isRuntimeImport(file, from)) return RUNTIME_LOCKS.test(name ?? "") ? "runtime" : undefined;
  return LIBRARIES.includes(from?.module) ? (from?.module as Library) : undefined;
}

/** Whether a class or factory makes something that lets some number of holders in. */
export function isCounting(file: File, maker: Maker): boolean {
  const library = libraryOf(file, maker);
  return library === "p-limit" || library === "p-queue" || isCountingName(maker.name);
}

/** Whether the call that makes a semaphore or limiter gives it a limit of 1. Nothing if we cannot tell. */
export function hasLimitOfOne(file: File, maker: Maker, call: CallNode): boolean | undefined {
  const options = call.arguments.find(({ type }) => type === "ObjectExpression");
  let limit = propertyOf(options, "concurrency") ?? propertyOf(options, "maxConcurrent");
  if (call.arguments[0] !== options) limit ??= call.arguments[0];
  // These two have no limit by default.
  if (!limit)
    return libraryOf(file, maker) === "p-queue" || /^(PQueue|Bottleneck)$/.test(maker.name ?? "") ? false : undefined;
  limit = file.variables.bindingOf(limit)?.initial ?? limit;
  return limit.type === "Literal" ? limit.value === 1 : undefined;
}

export function lockTypeOf(file: File, object: Node): LockType | undefined {
  let maker = makerOf(file, object);
  // async-mutex's `withTimeout(mutex, ms)` is the same lock with a deadline.
  const wrapped = maker.from?.module === "async-mutex" && maker.name === "withTimeout" && maker.call?.arguments[0];
  if (wrapped) maker = makerOf(file, wrapped);

  const library = isWebLocks(object) ? "web-locks" : libraryOf(file, maker);
  const isNamed = isLockNoun(maker.name) || isLockNoun(lastName(object)) || file.settings.locks.has(maker.name ?? "");
  if (!library && !isNamed) return undefined;
  const counts = isCounting(file, maker) || (maker.name === undefined && isCountingName(lastName(object)));
  return { library, maker, isExclusive: counts ? maker.call && hasLimitOfOne(file, maker, maker.call) : true };
}

function isWebLocks(object: Node): boolean {
  const node = unwrap(object);
  return node.type === "MemberExpression" && lastName(node) === "locks" && lastName(node.object) === "navigator";
}
