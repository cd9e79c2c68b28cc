import { checkFunction, checkIterable, isObject, wrongType } from "../arguments.ts";
import type { LockHandle } from "../locks/lock-handle.ts";
import { PendingUpdates } from "./pending-updates.ts";
import { withoutProxy } from "./reactive.ts";
import { copyOf, Snapshot, type SnapshotSource } from "./snapshot.ts";
import { getOrInsertComputed, holds, merge, putIfAbsent } from "./store.ts";
import { checkWaitOptions, type WaitOptions } from "../locks/wait-options.ts";

/**
 * A `Map` with atomic operations, for state that overlapping async tasks share. Reads and plain writes never wait.
 *
 * The entries are those of the underlying `Map` and nothing else: work in flight is kept apart, and only while it
 * lasts. Every write passes through `set`, `delete` or `clear`, which first detach the current snapshot and supersede
 * the work in flight on that key. So a snapshot never changes, and a slow result never replaces a newer write.
 *
 * In Vue's reactive state `this` is a proxy, except in those three. Entries are read and written through it, so that
 * Vue sees them change, while the private fields are those of the map behind it.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a bare `new Map()` is a `Map<any, any>` too
export class ConcurrentMap<K = any, V = any> extends Map<K, V> {
  /** Made on first use, so that a map used as a plain one pays nothing for it. */
  #updates: PendingUpdates<K, V> | undefined;
  /** The snapshot that still reads this map's own entries. */
  #shared: (SnapshotSource<K, V> & { view?: Snapshot<K, V> }) | undefined;

  constructor(entries?: Iterable<readonly [K, V]> | null) {
    // Given the entries, `Map` would call `set` before the fields above exist.
    super();
    if (entries === undefined || entries === null) return;
    checkIterable("entries", entries);
    for (const entry of entries) {
      if (!isObject(entry)) throw wrongType("each of entries", "a [key, value] pair", entry);
      this.set(entry[0], entry[1]);
    }
  }

  override set(key: K, value: V): this {
    if (this.#shared !== undefined) this.#detachSnapshot();
    this.#updates?.noteWrite(key);
    return super.set(key, value);
  }

  override delete(key: K): boolean {
    if (this.#shared !== undefined && super.has(key)) this.#detachSnapshot();
    this.#updates?.noteWrite(key);
    return super.delete(key);
  }

  override clear(): void {
    if (super.size > 0) this.#detachSnapshot();
    this.#updates?.noteClear();
    super.clear();
  }

  /**
   * Gives the value of `key`, loading and storing it if the key is absent. Overlapping callers share one `load`;
   * a failure reaches them all and is not stored. A write during the load wins: the waiters still get the result,
   * but it is not stored and later callers do not join it.
   */
  computeIfAbsent(key: K, load: (key: K) => V | PromiseLike<V>, options?: WaitOptions): Promise<V> {
    try {
      checkFunction("load", load);
      if (options !== undefined) checkWaitOptions(options);
      const value = this.get(key);
      if (value !== undefined || this.has(key)) return Promise.resolve(value as V);
    } catch (error) {
      return Promise.reject(error);
    }
    return ConcurrentMap.#pending(this).load(this, key, ConcurrentMap.#asStored(this, key), load, options);
  }

  /**
   * Replaces the value of `key` with the result of `fn`, one call at a time for each key; `undefined` removes the
   * entry. If a plain write lands while `fn` is running, `fn` runs again, so side effects belong in `withLock`.
   */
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
    return ConcurrentMap.#pending(this).compute(this, key, ConcurrentMap.#asStored(this, key), fn, false, options);
  }

  /** As `compute`, but gives `undefined` without calling `fn` if the key is absent when its turn comes. */
  computeIfPresent(
    key: K,
    fn: (value: V, key: K) => V | undefined | PromiseLike<V | undefined>,
    options?: WaitOptions,
  ): Promise<V | undefined> {
    const update = fn as (value: V | undefined, key: K) => V | undefined;
    return ConcurrentMap.#pending(this).compute(this, key, ConcurrentMap.#asStored(this, key), update, true, options);
  }

  /** Stores and returns `value` if the key is absent, else `combine(current, value)`; `undefined` removes the entry. */
  merge(key: K, value: V, combine: (current: V, value: V) => V): V;
  merge(key: K, value: V, combine: (current: V, value: V) => V | undefined): V | undefined;
  merge(key: K, value: V, combine: (current: V, value: V) => V | undefined): V | undefined {
    return merge(this, key, value, combine);
  }

  /** Stores `value` if the key is absent. Returns the value that was already there, or else `undefined`. */
  putIfAbsent(key: K, value: V): V | undefined {
    return putIfAbsent(this, key, value);
  }

  /** Stores `next` if the key holds `expected`, and tells whether it did. */
  replace(key: K, expected: V, next: V): boolean {
    if (!ConcurrentMap.#holds(this, key, expected)) return false;
    this.set(key, next);
    return true;
  }

  /** Deletes the key if it holds `expected`, and tells whether it did. */
  remove(key: K, expected: V): boolean {
    return ConcurrentMap.#holds(this, key, expected) && this.delete(key);
  }

  // The next two also hide the native methods of newer engines, which write without calling `set`.

  /** Gives the value of `key`, after storing `value` if the key is absent. */
  getOrInsert(key: K, value: V): V {
    if (!this.has(key)) this.set(key, value);
    return this.get(key) as V;
  }

  /** Gives the value of `key`, after storing `create(key)` if the key is absent. */
  getOrInsertComputed(key: K, create: (key: K) => V): V {
    return getOrInsertComputed(this, key, create);
  }

  /** Takes every entry and leaves the map empty, in one step. For work in flight it counts as a `clear`. */
  drain(): Map<K, V> {
    const entries = copyOf(ConcurrentMap.#own(this));
    this.clear();
    return entries;
  }

  /** A view of the entries as they are now, in constant time. The next write, if there is one, copies them once. */
  snapshot(): ReadonlyMap<K, V> {
    const map = ConcurrentMap.#own(this);
    // Opening an iterator tells Vue that the caller depends on every entry.
    if (map !== this) this.values();
    const shared = (map.#shared ??= { entries: map });
    return (shared.view ??= new Snapshot(shared));
  }

  /** Runs `fn` once, apart from other lock holders and computes on `key`, and synchronously if there are none. */
  withLock<T>(key: K, fn: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return ConcurrentMap.#pending(this).locks.withLock(ConcurrentMap.#asStored(this, key), fn, options);
  }

  /** As `withLock`, for several keys. No order of keys can deadlock, and repeats are ignored. */
  withLocks<T>(keys: Iterable<K>, fn: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return ConcurrentMap.#pending(this).locks.withLocks(keys, fn, options, (key) =>
      ConcurrentMap.#asStored(this, key as K),
    );
  }

  /** As `withLock`, for every key, present or not. */
  withAllLocked<T>(fn: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return ConcurrentMap.#pending(this).locks.withAllLocked(fn, options);
  }

  /** Waits for the lock on `key`, and holds it until the handle is released. */
  lock(key: K, options?: WaitOptions): Promise<LockHandle> {
    return ConcurrentMap.#pending(this).locks.lock(ConcurrentMap.#asStored(this, key), options);
  }

  // MobX throws on a subclass of `Map`, unless it takes it for one of its own. It then keeps the map as it is, and its
  // `toJS` copies the entries. A tag of our own would do that too, but would stop Vue from watching the entries.

  protected get isMobXAtom(): boolean {
    return true;
  }

  protected get isMobXObservableMap(): boolean {
    return true;
  }

  static #pending<K, V>(map: ConcurrentMap<K, V>): PendingUpdates<K, V> {
    return (ConcurrentMap.#own(map).#updates ??= new PendingUpdates());
  }

  /** The map itself, where `map` may be a proxy of it. */
  static #own<K, V>(map: ConcurrentMap<K, V>): ConcurrentMap<K, V> {
    return #updates in map ? map : withoutProxy(map);
  }

  /** A key or value as `map` would store it. A proxy of Vue's strips the proxies from what it is given. */
  static #asStored<T>(map: object, value: T): T {
    return #updates in map ? value : withoutProxy(value);
  }

  static #holds<K, V>(map: ConcurrentMap<K, V>, key: K, expected: V): boolean {
    const self = ConcurrentMap.#own(map);
    const id = ConcurrentMap.#asStored(map, key);
    const value = ConcurrentMap.#asStored(map, expected);
    if (holds(self, id, value)) return true;
    self.#updates?.noteOutdated(id, value);
    return false;
  }

  #detachSnapshot(): void {
    if (this.#shared === undefined) return;
    this.#shared.entries = copyOf(this);
    this.#shared = undefined;
  }
}
