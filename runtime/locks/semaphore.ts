import { checkCount, checkOptions } from "../arguments.ts";
import type { LockHandle } from "./lock-handle.ts";
import { readLockOptions, type LockOptions } from "./lock-options.ts";
import { PermitPool } from "./permit-pool.ts";
import type { WaitOptions } from "./wait-options.ts";

export interface PermitOptions {
  /** How many permits to take, from 1 to as many as the semaphore has. The default is 1. */
  readonly permits?: number | undefined;
}

/**
 * A lock that several may hold, up to a number of permits.
 *
 * Each permit is available or held. A request takes all its permits in one step, and requests are served in order:
 * one that needs many is not overtaken by later ones that need few.
 */
export class Semaphore {
  readonly #pool: PermitPool;

  constructor(permits: number, options?: LockOptions) {
    checkCount("permits", permits, 1);
    const { maxWaiters, label } = readLockOptions("semaphore", options);
    this.#pool = new PermitPool(
      permits,
      "resizable",
      maxWaiters,
      (count) => `${count} permit${count > 1 ? "s" : ""} of ${label}`,
    );
  }

  /** As in `Mutex`, this keeps Vue from making a proxy. */
  get [Symbol.toStringTag](): string {
    return "Semaphore";
  }

  /** Runs `fn` once while holding the permits, synchronously if there is no need to wait. */
  withLock<T>(fn: () => T | PromiseLike<T>, options?: PermitOptions & WaitOptions): Promise<T> {
    try {
      return this.#pool.withLock(this.#permitsIn(options), fn, options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Waits for the permits, and holds them until the handle is released. */
  lock(options?: PermitOptions & WaitOptions): Promise<LockHandle> {
    try {
      return this.#pool.lock(this.#permitsIn(options), options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** Takes the permits if they are available and nobody is waiting, and otherwise returns `undefined`. */
  tryLock(options?: PermitOptions): LockHandle | undefined {
    return this.#pool.tryLock(this.#permitsIn(options));
  }

  /** Whether `tryLock()` would fail. */
  isLocked(): boolean {
    return !this.#pool.canAcquire(1);
  }

  /** How many permits nobody holds. A waiter that needs more than these keeps them from later requests. */
  availablePermits(): number {
    return this.#pool.available;
  }

  /** How many calls wait for permits. */
  waiterCount(): number {
    return this.#pool.waiterCount;
  }

  /** How many permits there are, held or not. */
  totalPermits(): number {
    return this.#pool.total;
  }

  /**
   * Changes the number of permits. New ones go to the waiters at once. Holders keep theirs, even beyond a smaller
   * total, and a waiter that asked for more than the new total runs alone when its turn comes.
   */
  resize(permits: number): void {
    checkCount("permits", permits, 1);
    this.#pool.resize(permits);
  }

  #permitsIn(options: PermitOptions | undefined): number {
    if (options === undefined) return 1;
    checkOptions("an object such as { permits }", options);
    const { permits = 1 } = options;
    checkCount("permits", permits, 1, this.#pool.total);
    return permits;
  }
}
