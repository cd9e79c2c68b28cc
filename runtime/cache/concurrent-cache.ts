import { checkFunction, checkIterable } from "../arguments.ts";
import type { LockHandle } from "../locks/lock-handle.ts";
import { PendingUpdates } from "../map/pending-updates.ts";
import { Snapshot } from "../map/snapshot.ts";
import { getOrInsertComputed, holds, merge, putIfAbsent, type Store } from "../map/store.ts";
import { isThenable, type Awaitable } from "../thenable.ts";
import { checkWaitOptions, type WaitOptions } from "../locks/wait-options.ts";
import { EntryTable } from "./entry-table.ts";
import type { Entry } from "./entry.ts";
import { KeyedSnapshot } from "./keyed-snapshot.ts";
import {
  checkCacheOptions,
  checkEntryOptions,
  type CacheOptions,
  type EntryOptions,
  type WeakCacheOptions,
} from "./options.ts";

/** Counts since the cache was made. */
export interface CacheStats {
  /** The calls of `get`, `fetch`, `computeIfAbsent`, `getOrInsert` and `getOrInsertComputed` that found a value. */
  readonly hits: number;
  readonly misses: number;
  /** The runs of a loader, refreshes included. */
  readonly loads: number;
  /** The loads that threw or rejected. */
  readonly failures: number;
  /** The entries that left by size, expiry or collection. */
  readonly evictions: number;
}

/** Runs a call that gives a promise, and turns a bad argument into a rejection. */
function rejecting<T>(call: () => Promise<T>): Promise<T> {
  try {
    return call();
  } catch (error) {
    return Promise.reject(error);
  }
}

/**
 * The operations of a `ConcurrentMap`, on entries that may leave: by a bound, by age, or with what they refer to.
 *
 * Work in flight is kept apart from the entries, so it is never evicted. A write or a deletion supersedes it, as in
 * the map. An eviction does not: it says nothing of whether a result is out of date.
 * Guarantee: the listener runs only between operations. The atomic ones read through `#store`, which removes nothing.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as for `Map` and `ConcurrentMap`
export class ConcurrentCache<K = any, V = any> {
  readonly #options: WeakCacheOptions<K, V>;
  readonly #keyOf: ((key: K) => unknown) | undefined;
  readonly #table: EntryTable<K, V>;
  readonly #store: Store<K, V>;
  #updates: PendingUpdates<K, V> | undefined;
  #hits = 0;
  #misses = 0;
  #loads = 0;
  #failures = 0;

  constructor(options?: CacheOptions<K, V>);
  constructor(options: WeakCacheOptions<K, V>);
  constructor(given: CacheOptions<K, V> | WeakCacheOptions<K, V> = {}) {
    checkCacheOptions(given as WeakCacheOptions<K, V>);
    const options = (this.#options = { ...given } as WeakCacheOptions<K, V>);
    const table = (this.#table = new EntryTable(options));
    this.#keyOf = options.keyOf;
    this.#store = {
      has: (key) => {
        const entry = table.stored(this.#idOf(key));
        return entry !== undefined && table.isLive(entry);
      },
      get: (key) => {
        const entry = table.stored(this.#idOf(key));
        return entry !== undefined && table.use(entry) ? table.valueOf(entry) : undefined;
      },
      set: (key, value) => this.set(key, value),
      delete: (key) => this.delete(key),
    };
  }

  /** The number of live entries. With weak or soft entries, counting takes linear time. */
  get size(): number {
    this.purge();
    return this.#table.size;
  }

  get [Symbol.toStringTag](): string {
    return "ConcurrentCache";
  }

  /** The stored value. It never loads or waits. */
  get(key: K): V | undefined {
    const table = this.#table;
    const entry = table.stored(this.#idOf(key));
    if (entry !== undefined && table.use(entry)) {
      this.#hits++;
      return table.valueOf(entry);
    }
    this.#misses++;
    if (entry !== undefined) this.#bury(entry);
    return undefined;
  }

  /** It does not count as a use of the entry. */
  has(key: K): boolean {
    const entry = this.#table.stored(this.#idOf(key));
    if (entry === undefined || this.#table.isLive(entry)) return entry !== undefined;
    this.#bury(entry);
    return false;
  }

  set(key: K, value: V, options?: EntryOptions): this {
    if (options !== undefined) checkEntryOptions(options);
    const id = this.#idOf(key);
    this.#table.write(id, key, value, options);
    this.#updates?.noteWrite(id);
    this.#table.notify();
    return this;
  }

  delete(key: K): boolean {
    const id = this.#idOf(key);
    const wasThere = this.#table.delete(id);
    this.#updates?.noteWrite(id);
    this.#table.notify();
    return wasThere;
  }

  clear(): void {
    this.#clear();
  }

  /** Takes every entry and leaves the cache empty, in one step. For the listener and for work in flight it is a `clear`. */
  drain(): Map<K, V> {
    const entries = new Map<K, V>();
    this.#clear((key, value) => entries.set(key, value));
    return entries;
  }

  /** Frees the expired and collected entries now. They are invisible either way. */
  purge(): void {
    this.#table.removeDead();
    this.#table.notify();
  }

  stats(): CacheStats {
    return {
      hits: this.#hits,
      misses: this.#misses,
      loads: this.#loads,
      failures: this.#failures,
      evictions: this.#table.evictions,
    };
  }

  /** `computeIfAbsent` with the `load` option. It also starts the refresh of a value that is due for one. */
  fetch(key: K, options?: WaitOptions): Promise<V> {
    const { load } = this.#options;
    if (load === undefined)
      return Promise.reject(new TypeError("fetch needs the load option. Without it, use computeIfAbsent."));
    return this.#getOrLoad(key, load, options, this.#options.refreshAfterWrite);
  }

  /** As `ConcurrentMap`'s: overlapping callers share one `load`, and a write or deletion during it wins. */
  computeIfAbsent(key: K, load: (key: K) => V | PromiseLike<V>, options?: WaitOptions): Promise<V> {
    return this.#getOrLoad(key, load, options, undefined);
  }

  /** As `ConcurrentMap`'s: `fn` runs one call at a time for each key, and again if a write lands meanwhile. */
  compute(key: K, fn: (value: V | undefined, key: K) => V | PromiseLike<V>, options?: WaitOptions): Promise<V>;
  compute(
    key: K,
    fn: (value: V | undefined, key: K) => V | undefined | PromiseLike<V | undefined>,
    options?: WaitOptions,
  ): Promise<V | undefined>;
  compute(
    key: K,
    fn: (value: V | undefined, key: K) => V | undefined | PromiseLike<V | undefined>,
    options?: WaitOptions,
  ): Promise<V | undefined> {
    return rejecting(() => {
      this.#table.checkKey(key);
      return this.#pending().compute(key, fn, false, options, this.#idOf(key));
    });
  }

  computeIfPresent(
    key: K,
    fn: (value: V, key: K) => V | undefined | PromiseLike<V | undefined>,
    options?: WaitOptions,
  ): Promise<V | undefined> {
    const update = fn as (value: V | undefined, key: K) => V | undefined;
    return rejecting(() => this.#pending().compute(key, update, true, options, this.#idOf(key)));
  }

  merge(key: K, value: V, combine: (current: V, value: V) => V): V;
  merge(key: K, value: V, combine: (current: V, value: V) => V | undefined): V | undefined;
  merge(key: K, value: V, combine: (current: V, value: V) => V | undefined): V | undefined {
    return merge(this.#store, key, value, combine);
  }

  putIfAbsent(key: K, value: V): V | undefined {
    return putIfAbsent(this.#store, key, value);
  }

  replace(key: K, expected: V, next: V): boolean {
    if (!holds(this.#store, key, expected)) return false;
    this.set(key, next);
    return true;
  }

  remove(key: K, expected: V): boolean {
    return holds(this.#store, key, expected) && this.delete(key);
  }

  getOrInsert(key: K, value: V): V {
    return this.getOrInsertComputed(key, () => value);
  }

  getOrInsertComputed(key: K, create: (key: K) => V): V {
    checkFunction("create", create);
    let isMiss = false;
    const value = getOrInsertComputed(this.#store, key, (stored) => {
      isMiss = true;
      this.#misses++;
      return create(stored);
    });
    if (!isMiss) this.#hits++;
    return value;
  }

  /** A copy of the live entries, which it holds strongly. Unlike the map's, it takes linear time. */
  snapshot(): ReadonlyMap<K, V> {
    const entries = new Map(this);
    return this.#keyOf ? new KeyedSnapshot(entries, this.#keyOf) : new Snapshot({ entries });
  }

  withLock<T>(key: K, fn: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return rejecting(() => this.#pending().locks.withLock(this.#idOf(key), fn, options));
  }

  withLocks<T>(keys: Iterable<K>, fn: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return rejecting(() => {
      checkIterable("keys", keys);
      return this.#pending().locks.withLocks(
        Array.from(keys, (key) => this.#idOf(key)),
        fn,
        options,
      );
    });
  }

  withAllLocked<T>(fn: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return this.#pending().locks.withAllLocked(fn, options);
  }

  lock(key: K, options?: WaitOptions): Promise<LockHandle> {
    return rejecting(() => this.#pending().locks.lock(this.#idOf(key), options));
  }

  // Walking the entries is no use of them.

  *entries(): MapIterator<[K, V]> {
    const table = this.#table;
    for (const entry of table.live()) yield [table.keyOf(entry), table.valueOf(entry)];
  }

  *keys(): MapIterator<K> {
    for (const entry of this.#table.live()) yield this.#table.keyOf(entry);
  }

  *values(): MapIterator<V> {
    for (const entry of this.#table.live()) yield this.#table.valueOf(entry);
  }

  [Symbol.iterator](): MapIterator<[K, V]> {
    return this.entries();
  }

  forEach(callback: (value: V, key: K, cache: this) => void, thisArgument?: unknown): void {
    checkFunction("callback", callback);
    for (const [key, value] of this) callback.call(thisArgument, value, key, this);
  }

  #idOf(key: K): unknown {
    const keyOf = this.#keyOf;
    return keyOf === undefined ? key : keyOf(key);
  }

  #pending(): PendingUpdates<K, V> {
    return (this.#updates ??= new PendingUpdates(this.#store));
  }

  #bury(entry: Entry<K, V>): void {
    this.#table.removeIfDead(entry);
    this.#table.notify();
  }

  #clear(take?: (key: K, value: V) => void): void {
    this.#table.clear(take);
    this.#updates?.noteClear();
    this.#table.notify();
  }

  #getOrLoad(
    key: K,
    load: (key: K) => Awaitable<V>,
    options: WaitOptions | undefined,
    refreshAge: number | undefined,
  ): Promise<V> {
    const table = this.#table;
    try {
      checkFunction("load", load);
      if (options !== undefined) checkWaitOptions(options);
      const id = this.#idOf(key);
      const entry = table.stored(id);
      if (entry === undefined || !table.use(entry)) {
        table.checkKey(key);
        this.#misses++;
        return this.#pending().load(key, () => this.#count(load, key), options, id);
      }
      this.#hits++;
      const value = table.valueOf(entry);
      const isDue =
        refreshAge !== undefined && entry.timing !== undefined && table.now() - entry.timing.writtenAt >= refreshAge;
      // After a failure the old value stays, and the next `fetch` tries again.
      if (isDue && !this.#pending().isLoading(id))
        this.#pending()
          .load(key, () => this.#count(load, key), undefined, id)
          .catch(() => {});
      return Promise.resolve(value);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  #count(load: (key: K) => Awaitable<V>, key: K): Awaitable<V> {
    const fail = (error: unknown): never => {
      this.#failures++;
      throw error;
    };
    this.#loads++;
    try {
      const result = load(key);
      return isThenable(result) ? Promise.resolve(result).then(undefined, fail) : result;
    } catch (error) {
      return fail(error);
    }
  }
}
