import { callsNamed } from "./callees.ts";
import { importOf, isRuntimeImport } from "./imports.ts";
import type { File } from "./file.ts";
import { memoized } from "../syntax/lookups.ts";
import { isFunction, lastName, propertyOf, receiverOf, unwrap, type CallNode, type Node } from "../syntax/nodes.ts";
import { lockTypeOf, type Library, type LockType } from "./lock-types.ts";

/** A call that surely takes a lock. The guards accept more, as they only ever silence a report. */
export interface LockUse {
  readonly call: CallNode;
  readonly type: LockType;
  /** The lock, or the owner given to the free `withLock`. */
  readonly object: Node;
  readonly key: Node | undefined;
  /** The function that runs under the lock. Without one, the caller must release it. */
  readonly section: Node | undefined;
  readonly method: Method;
}

export interface Method {
  /** The index of the function to run. Nothing if the call gives the lock to its caller. */
  readonly section?: number | "last";
  readonly keys?: "one" | "several" | "all";
  readonly mode?: "read" | "load";
  /** It never waits: it gives something falsy if the lock is held. */
  readonly isTry?: boolean;
}

type Methods = Readonly<Record<string, Method | undefined>>;

const RUNS: Method = { section: 0 };
const TAKES: Method = {};
const TRIES: Method = { isTry: true };
const RUNS_FOR_KEY: Method = { section: 1, keys: "one" };
const RUNS_LAST: Method = { section: "last" };

const READ_WRITE: Methods = {
  withReadLock: { section: 0, mode: "read" },
  readLock: { mode: "read" },
  tryReadLock: { mode: "read", isTry: true },
  withWriteLock: RUNS,
  writeLock: TAKES,
  tryWriteLock: TRIES,
};
const KEYED: Methods = {
  withLock: RUNS_FOR_KEY,
  withLocks: { section: 1, keys: "several" },
  withAllLocked: { section: 0, keys: "all" },
  lock: { keys: "one" },
  tryLock: { keys: "one", isTry: true },
  compute: RUNS_FOR_KEY,
  computeIfPresent: RUNS_FOR_KEY,
  computeIfAbsent: { section: 1, keys: "one", mode: "load" },
};
const METHODS: Readonly<Record<Library, Methods>> = {
  runtime: { withLock: RUNS, lock: TAKES, tryLock: TRIES, ...READ_WRITE },
  "async-mutex": { runExclusive: RUNS, acquire: TAKES },
  "async-lock": { acquire: RUNS_FOR_KEY },
  "await-lock": { acquireAsync: TAKES, tryAcquire: TRIES },
  "p-limit": {},
  "p-queue": { add: RUNS },
  "web-locks": { request: { section: "last", keys: "one" } },
};
/** For a lock known by its name: what runs a function if it is given one, and otherwise takes the lock. */
const COMMON_METHODS = new Set(
  "acquire acquireAsync lock wait take obtain enter runExclusive withLock inLock run use dispatch synchronize".split(
    " ",
  ),
);
const COMMON_TRIES = new Set(["tryAcquire", "tryLock"]);
const METHOD_NAMES = new Set([...COMMON_METHODS, ...[KEYED, ...Object.values(METHODS)].flatMap(Object.keys)]);
const MAY_USE_LOCKS = /lock(?<![bc]lock)|mutex|sema|p-limit|p-queue|Concurrent(Map|Cache)/i;

function methodOf({ library, maker }: LockType, call: CallNode, name: string): Method | undefined {
  if (library) {
    const methods = library === "runtime" && /^(Keyed|Concurrent)/.test(maker.name ?? "") ? KEYED : METHODS[library];
    return Object.hasOwn(methods, name) ? methods[name] : undefined;
  }
  if (!COMMON_METHODS.has(name) && !COMMON_TRIES.has(name)) return undefined;
  const isGivenFunction = call.arguments.some(isFunction) || !/^(acquire|lock|wait|take|obtain|enter|try)/.test(name);
  const keyed = call.arguments.length > Number(isGivenFunction) && !isFunction(call.arguments[0]);
  return { ...(isGivenFunction && RUNS_LAST), ...(keyed && { keys: "one" }), isTry: COMMON_TRIES.has(name) };
}

function useOf(call: CallNode, type: LockType, object: Node, method: Method, args = call.arguments): LockUse {
  const key = method.keys === "one" || method.keys === "several" ? args[0] : undefined;
  const section = method.section === "last" ? (args.findLast(isFunction) ?? args.at(-1)) : args[method.section ?? -1];
  if (type.library === "async-lock" && key?.type === "ArrayExpression") method = { ...method, keys: "several" };
  if (type.library === "web-locks" && args.length > 2) method = withWebOptions(method, args[1]);
  return { call, type, object, key, section, method };
}

function withWebOptions(method: Method, options: Node | undefined): Method {
  const mode = propertyOf(options, "mode");
  const isTry =
    options?.type !== "ObjectExpression" || ["ifAvailable", "steal"].some((name) => propertyOf(options, name));
  return {
    ...method,
    isTry,
    ...(mode && !(mode.type === "Literal" && mode.value === "exclusive") && { mode: "read" }),
  };
}

function findUse(file: File, call: CallNode): LockUse | undefined {
  const from = importOf(file, call.callee);
  const [owner, ...rest] = call.arguments;
  if (owner && from?.name === "withLock" && isRuntimeImport(file, from)) {
    const type = { library: "runtime", maker: { name: "withLock", from, call: undefined }, isExclusive: true } as const;
    return useOf(call, type, unwrap(owner), RUNS_FOR_KEY, rest);
  }
  const receiver = receiverOf(call);
  const type = receiver && lockTypeOf(file, receiver);
  const method = type && methodOf(type, call, lastName(call.callee) ?? "");
  if (method) return useOf(call, type, receiver, method);
  const limiter = lockTypeOf(file, call.callee);
  return limiter?.library === "p-limit" && limiter.maker.call
    ? useOf(call, limiter, unwrap(call.callee), RUNS)
    : undefined;
}

/** A quick look at the text, which spares most files the search. */
export const mayUseLocks = memoized(
  ({ source, settings }: File): boolean => settings.locks.size > 0 || MAY_USE_LOCKS.test(source.text),
);

/** The calls of a file that take a lock, in source order. */
export function findLockUses(file: File): ReadonlyMap<Node, LockUse> {
  const { source, outline } = file;
  if (!mayUseLocks(file)) return new Map();
  // A limiter and the free `withLock` are functions, and may have any name.
  const hasFunctions = /p-limit|withLock as|withLock:/.test(source.text);
  const names = hasFunctions ? outline.calledNames : METHOD_NAMES;
  const calls = new Set([...names].flatMap((name) => callsNamed(file, name)));
  const uses = [...calls].sort((a, b) => a.range[0] - b.range[0]).flatMap((call) => findUse(file, call) ?? []);
  return new Map(uses.map((use) => [use.call, use]));
}
