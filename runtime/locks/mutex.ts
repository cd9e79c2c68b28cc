import type { LockHandle } from "./lock-handle.ts";
import { readLockOptions, type LockOptions } from "./lock-options.ts";
import { PermitPool } from "./permit-pool.ts";
import type { WaitOptions } from "./wait-options.ts";

/**
 * One exclusive lock.
 *
 * It is free or held, and has waiters only while held. They are served in order.
 * It is not re-entrant: a holder that waits for it again waits for ever.
 */
export class Mutex {
  readonly #pool: PermitPool;

  constructor(options?: LockOptions) {
    const { maxWaiters, label } = readLockOptions("mutex", options);
    this.#pool = new PermitPool(1, "fixed", maxWaiters, () => label);
  }

  /** Vue makes no proxy of an object with a tag of its own. A proxy could not reach the private fields. */
  get [Symbol.toStringTag](): string {
    return "Mutex";
  }

  /** Runs `fn` once while holding the mutex, synchronously if it is free. */
  withLock<T>(fn: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return this.#pool.withLock(1, fn, options);
  }

  /** Waits for the mutex, and holds it until the handle is released. */
  lock(options?: WaitOptions): Promise<LockHandle> {
    return this.#pool.lock(1, options);
  }

  /** Takes the mutex if it is free, and otherwise returns `undefined`. */
  tryLock(): LockHandle | undefined {
    return this.#pool.tryLock(1);
  }

  /** Whether `tryLock()` would fail. */
  isLocked(): boolean {
    return !this.#pool.canAcquire(1);
  }

  /** How many calls wait for the mutex. */
  waiterCount(): number {
    return this.#pool.waiterCount;
  }
}
