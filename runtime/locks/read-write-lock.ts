import type { LockHandle } from "./lock-handle.ts";
import { readLockOptions, type LockOptions } from "./lock-options.ts";
import { PermitPool } from "./permit-pool.ts";
import type { WaitOptions } from "./wait-options.ts";

// A reader takes one permit, and a writer all: more than there can be readers, yet a small integer to the engine.
const READ = 1;
const WRITE = 0x3fffffff;

/**
 * A lock that many readers or one writer may hold.
 *
 * It is free, read-locked or write-locked. Requests are served in order, neighbouring readers together, so neither
 * side starves. It is not re-entrant: a reader that asks again waits behind any writer that waits for it.
 */
export class ReadWriteLock {
  readonly #pool: PermitPool;

  constructor(options?: LockOptions) {
    const { maxWaiters, label } = readLockOptions("read-write lock", options);
    this.#pool = new PermitPool(
      WRITE,
      "fixed",
      maxWaiters,
      (side) => `${side === READ ? "read" : "write"} access to ${label}`,
    );
  }

  /** As in `Mutex`, this keeps Vue from making a proxy. */
  get [Symbol.toStringTag](): string {
    return "ReadWriteLock";
  }

  /** Runs `fn` once, apart from writers, and synchronously if none holds the lock or waits for it. */
  withReadLock<T>(fn: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return this.#pool.withLock(READ, fn, options);
  }

  /** Runs `fn` once, apart from readers and other writers, and synchronously if the lock is free. */
  withWriteLock<T>(fn: () => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    return this.#pool.withLock(WRITE, fn, options);
  }

  /** Waits for earlier writers, and keeps later ones out until the handle is released. */
  readLock(options?: WaitOptions): Promise<LockHandle> {
    return this.#pool.lock(READ, options);
  }

  /** Waits for all earlier requests, and keeps later ones out until the handle is released. */
  writeLock(options?: WaitOptions): Promise<LockHandle> {
    return this.#pool.lock(WRITE, options);
  }

  /** Takes the lock for reading if no writer holds it or waits for it, and otherwise returns `undefined`. */
  tryReadLock(): LockHandle | undefined {
    return this.#pool.tryLock(READ);
  }

  /** Takes the lock for writing if it is free, and otherwise returns `undefined`. */
  tryWriteLock(): LockHandle | undefined {
    return this.#pool.tryLock(WRITE);
  }

  /** Whether any reader holds the lock. */
  isReadLocked(): boolean {
    return this.#pool.available > 0 && this.#pool.available < WRITE;
  }

  /** Whether a writer holds the lock. */
  isWriteLocked(): boolean {
    return this.#pool.available === 0;
  }

  /** How many calls wait, readers and writers together. */
  waiterCount(): number {
    return this.#pool.waiterCount;
  }
}
