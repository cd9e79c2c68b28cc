import { checkCount, checkFunction, wrongType } from "../arguments.ts";
import { checkOptionNames } from "../option-names.ts";
import type { Awaitable } from "../thenable.ts";

export type RemovalCause = "explicit" | "replaced" | "size" | "expired" | "collected";
export type Strength = "strong" | "weak" | "soft";

/** Milliseconds: one number for all entries, or a function that gives each its own. */
export type Lifetime<K, V> = number | ((value: V, key: K) => number);

interface CommonOptions<K, V> {
  /** The most entries to keep. */
  readonly maxSize?: number | undefined;
  /** The most that the weights of all entries may add up to. */
  readonly maxWeight?: number | undefined;
  readonly weigh?: ((value: V, key: K) => number) | undefined;
  readonly expireAfterWrite?: Lifetime<K, V> | undefined;
  readonly expireAfterAccess?: Lifetime<K, V> | undefined;
  /** From this age on, `fetch` gives the stored value and loads a new one in the background. */
  readonly refreshAfterWrite?: number | undefined;
  /** Gives what to compare in place of a key, such as a string made of its parts. */
  readonly keyOf?: ((key: K) => unknown) | undefined;
  /** What `fetch` calls for an absent key. */
  readonly load?: ((key: K) => V | PromiseLike<V>) | undefined;
  /** What `fetchAll` calls, once, for its absent keys. It gives `[key, value]` pairs, such as a `Map`. */
  readonly loadAll?: ((keys: K[]) => Awaitable<Iterable<readonly [K, V]>>) | undefined;
  /** Hears of each refresh that fails. By default the error goes to `console.error`. */
  readonly onRefreshError?: ((key: K, error: unknown) => unknown) | undefined;
  /** A clock in milliseconds that never goes back. `performance.now` by default. */
  readonly now?: (() => number) | undefined;
}

export interface CacheOptions<K, V> extends CommonOptions<K, V> {
  readonly keys?: "strong" | undefined;
  readonly values?: "strong" | undefined;
  /** Called once for each value that leaves, when the operation that removed it is complete. */
  readonly onRemoval?: ((key: K, value: V, cause: RemovalCause) => unknown) | undefined;
}

export interface WeakCacheOptions<K, V> extends CommonOptions<K, V> {
  readonly keys?: Strength | undefined;
  readonly values?: Strength | undefined;
  /** As for strong entries, but whatever has been collected is `undefined`. */
  readonly onRemoval?: ((key: K | undefined, value: V | undefined, cause: RemovalCause) => unknown) | undefined;
}

/** Lifetimes for one entry, in place of the cache's own. */
export interface EntryOptions {
  readonly expireAfterWrite?: number | undefined;
  readonly expireAfterAccess?: number | undefined;
  /** A key that is present keeps the life it has left. Lifetimes then apply only to a new entry. */
  readonly keepExpiry?: boolean | undefined;
}

type Check = (name: string, value: unknown) => void;

function checkPositive(name: string, value: unknown): void {
  if (typeof value !== "number") throw wrongType(name, "a number", value);
  if (!(value > 0)) throw new RangeError(`${name} must be more than 0, but is ${value}`);
}

/** For what a user's function returns, and for a single entry, where 0 has a use. */
export function checkAmount(name: string, value: unknown): number {
  if (typeof value !== "number") throw wrongType(name, "a number", value);
  if (!(value >= 0)) throw new RangeError(`${name} must be 0 or more, but is ${value}`);
  return value;
}

export function lifetimeOf<K, V>(name: string, lifetime: Lifetime<K, V> | undefined, key: K, value: V): number {
  return typeof lifetime === "function"
    ? checkAmount(`the result of ${name}`, lifetime(value, key))
    : (lifetime ?? Infinity);
}

function checkBound(name: string, value: unknown): void {
  checkPositive(name, value);
  if (value === Infinity) throw new RangeError(`${name} must be finite. Leave it out for no bound.`);
}

function checkLifetime(name: string, value: unknown): void {
  if (typeof value !== "function") checkPositive(name, value);
}

function checkStrength(name: string, value: unknown): void {
  if (value !== "strong" && value !== "weak" && value !== "soft")
    throw wrongType(name, '"strong", "weak" or "soft"', value);
}

const CACHE_CHECKS: Readonly<Record<keyof WeakCacheOptions<never, never>, Check>> = {
  maxSize: (name, value) => checkCount(name, value, 1),
  maxWeight: checkBound,
  weigh: checkFunction,
  expireAfterWrite: checkLifetime,
  expireAfterAccess: checkLifetime,
  refreshAfterWrite: checkPositive,
  keys: checkStrength,
  values: checkStrength,
  keyOf: checkFunction,
  load: checkFunction,
  loadAll: checkFunction,
  onRemoval: checkFunction,
  onRefreshError: checkFunction,
  now: checkFunction,
};
const CACHE_OPTIONS = /* @__PURE__ */ Object.keys(CACHE_CHECKS) as (keyof typeof CACHE_CHECKS)[];
const ENTRY_OPTIONS: readonly (keyof EntryOptions)[] = ["expireAfterWrite", "expireAfterAccess", "keepExpiry"];

/** Spelled out, as it may run on every write. */
export function checkEntryOptions(options: EntryOptions): void {
  checkOptionNames(options, ENTRY_OPTIONS);
  const { expireAfterWrite, expireAfterAccess, keepExpiry = false } = options;
  if (expireAfterWrite !== undefined) checkAmount("expireAfterWrite", expireAfterWrite);
  if (expireAfterAccess !== undefined) checkAmount("expireAfterAccess", expireAfterAccess);
  if (typeof keepExpiry !== "boolean") throw wrongType("keepExpiry", "true or false", keepExpiry);
}

export function checkCacheOptions<K, V>(options: WeakCacheOptions<K, V>): void {
  checkOptionNames(options, CACHE_OPTIONS);
  for (const name of CACHE_OPTIONS) {
    const value = options[name];
    if (value !== undefined) CACHE_CHECKS[name](name, value);
  }
  const { maxSize, maxWeight, weigh, expireAfterWrite, refreshAfterWrite, keys = "strong", keyOf, load } = options;
  const refuse = (reason: string): never => {
    throw new TypeError(reason);
  };
  if (maxSize !== undefined && maxWeight !== undefined)
    refuse("maxSize and maxWeight exclude each other: give one bound");
  if (maxWeight !== undefined && !weigh) refuse("maxWeight needs weigh, to give each entry's weight");
  if (weigh && maxWeight === undefined) refuse("weigh needs maxWeight, or else the weights bound nothing");
  if (keyOf && keys !== "strong")
    refuse(
      `keyOf and keys: "${keys}" exclude each other: a key that is compared by value can be made again at any time`,
    );
  if (options.onRefreshError && refreshAfterWrite === undefined)
    refuse("onRefreshError needs refreshAfterWrite, or else nothing is refreshed");
  if (refreshAfterWrite === undefined) return;
  if (!load) refuse("refreshAfterWrite needs load, to get the new value");
  if (typeof expireAfterWrite === "number" && refreshAfterWrite >= expireAfterWrite) {
    throw new RangeError(
      `refreshAfterWrite (${refreshAfterWrite}) must be less than expireAfterWrite (${expireAfterWrite}), or no entry lives to be refreshed`,
    );
  }
}
