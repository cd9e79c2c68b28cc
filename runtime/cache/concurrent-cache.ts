import { checkFunction, rejecting } from "../arguments.ts";
import type { LockHandle } from "../locks/lock-handle.ts";
import type { WaitOptions } from "../locks/wait-options.ts";
import { PendingUpdates } from "../map/pending-updates.ts";
import { Snapshot } from "../map/snapshot.ts";
import { holds } from "../map/store.ts";
import { sameValueZero } from "../same-value-zero.ts";
import { EntryStore, type EntryWriter } from "./entry-store.ts";
import { EntryTable } from "./entry-table.ts";
import { KeyedSnapshot } from "./keyed-snapshot.ts";
import { Loading } from "./loading.ts";
import {
  checkCacheOptions,
  checkEntryOptions,
  type CacheOptions,
  type EntryOptions,
  type WeakCacheOptions,
} from "./options.ts";
import { Counts, type CacheStats } from "./stats.ts";

/**
 * The operations of a `ConcurrentMap`, on entries that may leave: by a bound, by age, or with what they refer to.
 *
 * Work in flight is kept apart from the entries, so it is never evicted. A write or a deletion supersedes it, as in
 * the map. An eviction does not: it says nothing of whether a result is out of date.
 * Guarantee: the listener runs only between operations. The atomic ones go through an `EntryStore`.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- as for `Map` and `ConcurrentMap`
export class ConcurrentCache<K = any, V = any> {
  readonly #options: WeakCacheOptions<K, V>;
  readonly #keyOf: ((key: K) => unknown) | undefined;
  readonly #table: EntryTable<K, V>;
  // These two are made on first use, so that a cache which is only read and written pays nothing for them.
  #updates: PendingUpdates<K, V> | undefined;
  #loading: Loading<K, V> | undefined;
  readonly #counts = new Counts();
  /** The operation that is calling `set` or `delete`. It cannot pass itself, as a subclass may override those. */
  #caller: EntryStore<K, V> | undefined;
  readonly #writer: EntryWriter<K, V> = {
    set: (entry, value) => this.#write(entry, value),
    delete: (entry) => this.#callAs(entry, "delete") as boolean,
  };

  constructor(options?: CacheOptions<K, V>);
  constructor(options: WeakCacheOptions<K, V>);
  constructor(given: CacheOptions<K, V> | WeakCacheOptions<K, V> = {}) {
    checkCacheOptions(given as WeakCacheOptions<K, V>);
    const options = (this.#options = { ...given } as WeakCacheOptions<K, V>);
    this.#table = new EntryTable(options);
    this.#keyOf = options.keyOf;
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
    const slot = table.find(this.#idOf(key));
    if (slot !== undefined && table.use(slot)) {
      this.#counts.hits++;
      return table.valueAt(slot);
    }
    this.#counts.misses++;
    if (slot !== undefined) table.removeIfDead(slot);
    return undefined;
  }

  /** As `get`, but it counts neither as a use of the entry nor in `stats`. */
  peek(key: K): V | undefined {
    const slot = this.#table.findLive(this.#idOf(key));
    return slot === undefined ? undefined : this.#table.valueAt(slot);
  }

  /** It does not count as a use of the entry. */
  has(key: K): boolean {
    const slot = this.#table.find(this.#idOf(key));
    return slot !== undefined && !this.#table.removeIfDead(slot);
  }

  /** The milliseconds that the entry has left if nothing touches it: perhaps `Infinity`, or `undefined` if absent. */
  expiresIn(key: K): number | undefined {
    const slot = this.#table.findLive(this.#idOf(key));
    return slot === undefined ? undefined : Math.max(0, this.#table.deadlineAt(slot) - this.#table.now());
  }

  set(key: K, value: V, options?: EntryOptions): this {
    const caller = this.#caller && this.#takeCaller(key);
    if (options !== undefined) checkEntryOptions(options);
    const id = caller === undefined ? this.#idOf(key) : caller.id;
    this.#table.write(id, key, value, options, caller);
    this.#finishWrite(id);
    return this;
  }

  delete(key: K): boolean {
    const caller = this.#takeCaller(key);
    const id = caller === undefined ? this.#idOf(key) : caller.id;
    const wasThere = this.#table.delete(id);
    this.#finishWrite(id);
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
    this.#table.finish();
  }

  stats(): CacheStats {
    return { ...this.#counts, evictions: this.#table.evictions };
  }

  /** `computeIfAbsent` with the `load` option. It also starts the refresh of a value that is due for one. */
  fetch(key: K, options?: WaitOptions): Promise<V> {
    return this.#loader().fetch(key, options);
  }

  /** Fetches several keys, the absent ones by one call of `loadAll` if there is that option. */
  fetchAll(keys: Iterable<K>, options?: WaitOptions): Promise<Map<K, V>> {
    return this.#loader().fetchAll(keys, options);
  }

  /** As `ConcurrentMap`'s: overlapping callers share one `load`, and a write or deletion during it wins. */
  computeIfAbsent(key: K, load: (key: K) => V | PromiseLike<V>, options?: WaitOptions): Promise<V> {
    return this.#loader().computeIfAbsent(key, load, options);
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
      const entry = this.#open(key, this.#idOf(key), "new");
      return this.#pending().compute(entry, key, entry.id, fn, false, options);
    });
  }

  computeIfPresent(
    key: K,
    fn: (value: V, key: K) => V | undefined | PromiseLike<V | undefined>,
    options?: WaitOptions,
  ): Promise<V | undefined> {
    const update = fn as (value: V | undefined, key: K) => V | undefined;
    return rejecting(() => {
      const entry = this.#open(key, this.#idOf(key), "new");
      // Even if the old value has left, its reload may bring in what this call was meant to update.
      this.#loading?.refreshes?.cancel(entry.id);
      return this.#pending().compute(entry, key, entry.id, update, true, options);
    });
  }

  merge(key: K, value: V, combine: (current: V, value: V) => V, options?: EntryOptions): V;
  merge(key: K, value: V, combine: (current: V, value: V) => V | undefined, options?: EntryOptions): V | undefined;
  merge(key: K, value: V, combine: (current: V, value: V) => V | undefined, options?: EntryOptions): V | undefined {
    checkFunction("combine", combine);
    if (options !== undefined) checkEntryOptions(options);
    const entry = this.#open(key, this.#idOf(key));
    entry.options = options;
    const current = entry.get();
    const next = entry.foundSlot === undefined ? value : combine(current as V, value);
    if (next === undefined) entry.delete();
    else this.#write(entry, next);
    return next;
  }

  putIfAbsent(key: K, value: V): V | undefined {
    const id = this.#idOf(key);
    const slot = this.#table.findAndUse(id);
    if (slot !== undefined) return this.#table.valueAt(slot);
    this.#open(key, id).set(key, value);
    return undefined;
  }

  replace(key: K, expected: V, next: V): boolean {
    const entry = this.#openIfHolding(key, expected);
    entry?.set(key, next);
    return entry !== undefined;
  }

  remove(key: K, expected: V): boolean {
    return this.#openIfHolding(key, expected)?.delete() ?? false;
  }

  getOrInsert(key: K, value: V): V {
    return this.getOrInsertComputed(key, () => value);
  }

  getOrInsertComputed(key: K, create: (key: K) => V): V {
    checkFunction("create", create);
    const id = this.#idOf(key);
    const slot = this.#table.findAndUse(id);
    if (slot !== undefined) {
      this.#counts.hits++;
      return this.#table.valueAt(slot);
    }
    this.#counts.misses++;
    // As in a `Map`, the callback gets the key as it will be stored, which turns -0 into 0.
    const value = create(key === 0 ? (0 as K) : key);
    this.#open(key, id, "new").set(key, value);
    return value;
  }

  /** A copy of the live entries, which it holds strongly. Unlike the map's, it takes linear time. */
  snapshot(): ReadonlyMap<K, V> {
    return this.#keyOf ? new KeyedSnapshot(this.#table, this.#keyOf) : new Snapshot({ entries: new Map(this) });
  }

  withLock<T>(key: K, fn: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return rejecting(() => this.#pending().locks.withLock(this.#idOf(key), fn, options));
  }

  withLocks<T>(keys: Iterable<K>, fn: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return this.#pending().locks.withLocks(keys, fn, options, (key) => this.#idOf(key as K));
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
    for (const slot of table.live()) yield [table.keyAt(slot), table.valueAt(slot)];
  }

  *keys(): MapIterator<K> {
    for (const slot of this.#table.live()) yield this.#table.keyAt(slot);
  }

  *values(): MapIterator<V> {
    for (const slot of this.#table.live()) yield this.#table.valueAt(slot);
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
    return (this.#updates ??= new PendingUpdates());
  }

  #loader(): Loading<K, V> {
    return (this.#loading ??= new Loading({
      options: this.#options,
      table: this.#table,
      updates: this.#pending(),
      counts: this.#counts,
      idOf: (key) => this.#idOf(key),
      open: (key, id, returnedValue) => this.#open(key, id, returnedValue),
    }));
  }

  #open(key: K, id: unknown, returnedValue?: "old" | "new"): EntryStore<K, V> {
    return new EntryStore(this.#table, this.#writer, key, id, returnedValue);
  }

  #openIfHolding(key: K, expected: V): EntryStore<K, V> | undefined {
    const entry = this.#open(key, this.#idOf(key));
    if (holds(entry, key, expected)) return entry;
    this.#updates?.noteOutdated(entry.id, expected);
    return undefined;
  }

  #write(entry: EntryStore<K, V>, value: V): void {
    if (this.set !== ConcurrentCache.prototype.set) return void this.#callAs(entry, "set", value);
    this.#table.write(entry.id, entry.key, value, entry.options, entry);
    this.#finishWrite(entry.id);
  }

  #callAs(caller: EntryStore<K, V>, method: "set" | "delete", value?: V): unknown {
    const { key, options } = caller;
    const outer = this.#caller;
    this.#caller = caller;
    try {
      if (method === "delete") return this.delete(key);
      return options === undefined ? this.set(key, value as V) : this.set(key, value as V, options);
    } finally {
      this.#caller = outer;
    }
  }

  #takeCaller(key: K): EntryStore<K, V> | undefined {
    const caller = this.#caller;
    if (caller === undefined || !sameValueZero(caller.key, key)) return undefined;
    this.#caller = undefined;
    return caller;
  }

  #finishWrite(id: unknown): void {
    this.#updates?.noteWrite(id);
    this.#loading?.refreshes?.cancel(id);
    this.#table.finish();
  }

  #clear(take?: (key: K, value: V) => void): void {
    this.#table.clear(take);
    this.#updates?.noteClear();
    this.#loading?.refreshes?.cancelAll();
    this.#table.finish();
  }
}
