import { CappedLockTable } from "./capped-lock-table.ts";
import type { LockHandle } from "./lock-handle.ts";
import { readLockOptions, type LockOptions } from "./lock-options.ts";
import { LockTable } from "./lock-table.ts";
import type { WaitOptions } from "./wait-options.ts";

/**
 * One exclusive lock for each key. Keys compare as `Map` keys do.
 *
 * A key is idle or held. Its waiters are served in order, and nothing is kept for it while it is idle.
 * Locks are not re-entrant: a holder that waits for its own key waits for ever.
 */
export class KeyedMutex<K = unknown> {
  readonly #locks: LockTable<K>;

  constructor(options?: LockOptions) {
    const { maxWaiters, label } = readLockOptions("lock", options);
    this.#locks = maxWaiters === Infinity ? new LockTable(label) : new CappedLockTable(label, maxWaiters);
  }

  /** As in `Mutex`, this keeps Vue from making a proxy. */
  get [Symbol.toStringTag](): string {
    return "KeyedMutex";
  }

  /** Runs `fn` once while holding `key`, synchronously if the key is free. */
  withLock<T>(key: K, fn: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return this.#locks.withLock(key, fn, options);
  }

  /** Runs `fn` once while holding all of `keys`. No order of keys can deadlock, and repeats are ignored. */
  withLocks<T>(keys: Iterable<K>, fn: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return this.#locks.withLocks(keys, fn, options);
  }

  /** Waits for `key`, and holds it until the handle is released. */
  lock(key: K, options?: WaitOptions): Promise<LockHandle> {
    return this.#locks.lock(key, options);
  }

  /** Takes `key` if it is free, and otherwise returns `undefined`. */
  tryLock(key: K): LockHandle | undefined {
    return this.#locks.tryLock(key);
  }

  /** Whether `tryLock(key)` would fail. */
  isLocked(key: K): boolean {
    return this.#locks.isLocked(key);
  }

  /** How many calls wait for `key`. */
  waiterCount(key: K): number {
    const queue = this.#locks.queueOf(key);
    return queue ? queue.size + queue.chained : 0;
  }
}
