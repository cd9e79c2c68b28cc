import { checkFunction } from "../arguments.ts";
import { CallbackChain } from "./callback-chain.ts";
import { createLockHandle, type LockHandle } from "./lock-handle.ts";
import { lockObserver } from "./lock-observer.ts";
import { isThenable, type Awaitable } from "../thenable.ts";
import { checkWaitOptions, limitWait, type WaitOptions } from "./wait-options.ts";
import type { Place } from "./wait-queue.ts";

/** A request that could not be granted at once, or a chain of them. */
export interface Waiter<Claim> {
  readonly claim: Claim;
  /** Tells the caller that it now holds `claim`. */
  grant: () => void;
  /** Where it stands, while that is a single queue. */
  place: Place<Waiter<Claim>> | undefined;
}

/**
 * The life of a request, which is the same for every lock. A subclass decides whose turn it is, and what a claim
 * is: a key, say, or a number of permits.
 *
 * States: a request is waiting, holding or over. It may skip either of the first two, and never goes back.
 *
 * Invariants:
 * - A claim that was acquired or granted is released exactly once. A waiter is granted or withdrawn, never both.
 * - A grant only resolves a promise. No user code runs inside a lock's bookkeeping, the stack stays flat however long
 *   the queue, and a callback runs in its own caller's async context.
 *
 * Neighbours in line that exclude each other and cannot give up form a `CallbackChain`.
 * A chain is joined only while it is last in line, so it overtakes nobody and stops growing once granted.
 */
export abstract class LockCore<Claim> {
  /** Names what is waited for, in messages. */
  abstract describe(claim: Claim): string;
  /** Takes a waiter that has not been granted out of line, and serves those it held up. */
  protected abstract withdraw(waiter: Waiter<Claim>): void;
  /** Takes `claim` if that means no wait and overtakes nobody. */
  protected abstract tryAcquire(claim: Claim): boolean;
  /** Lines up a waiter for which `tryAcquire` has just failed, or throws and changes nothing. */
  protected abstract enqueue(waiter: Waiter<Claim>): void;
  /** The last waiter in line, if a request for `claim` may form a chain behind it, or join it if it is one. */
  protected abstract chainPartner(claim: Claim): Waiter<Claim> | undefined;
  /** Passes `claim` straight to those next in line, so that a newcomer cannot overtake. */
  protected abstract release(claim: Claim): void;

  withLock<T>(claim: Claim, fn: () => Awaitable<T>, options: WaitOptions | undefined): Promise<T> {
    try {
      checkFunction("fn", fn);
      if (options !== undefined) checkWaitOptions(options);
    } catch (error) {
      return Promise.reject(error);
    }
    if (lockObserver !== undefined) fn = lockObserver.observeHold(this, claim, fn);
    if (this.tryAcquire(claim)) return this.#runNow(claim, fn);
    const last = options === undefined && lockObserver === undefined && this.chainPartner(claim);
    return last ? this.#runInChain(claim, fn, last) : this.#runInTurn(claim, fn, options);
  }

  async lock(claim: Claim, options: WaitOptions | undefined): Promise<LockHandle> {
    checkWaitOptions(options);
    if (this.tryAcquire(claim)) return this.#createHandle(claim);
    const signal = options?.signal;
    await (lockObserver?.observeWait(this, claim, options) ?? this.waitForTurn(claim, options));
    if (!signal?.aborted) return this.#createHandle(claim);
    // The signal aborted between the grant and this turn.
    this.release(claim);
    throw signal.reason;
  }

  tryLock(claim: Claim): LockHandle | undefined {
    return this.tryAcquire(claim) ? this.#createHandle(claim) : undefined;
  }

  /** Resolves once `claim` is held. `tryAcquire` must just have failed. */
  waitForTurn(claim: Claim, options: WaitOptions | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      const waiter: Waiter<Claim> = { claim, grant: resolve, place: undefined };
      this.enqueue(waiter);
      if (options === undefined) return;
      const stop = limitWait(
        options,
        () => this.describe(claim),
        (reason) => {
          this.withdraw(waiter);
          reject(reason);
        },
      );
      waiter.grant = (): void => {
        stop();
        resolve();
      };
    });
  }

  #createHandle(claim: Claim): LockHandle {
    return createLockHandle(() => this.release(claim));
  }

  #runNow<T>(claim: Claim, fn: () => Awaitable<T>): Promise<T> {
    let result: Awaitable<T>;
    try {
      result = fn();
      if (isThenable(result)) {
        return Promise.resolve(result).then(
          (value) => {
            this.release(claim);
            return value;
          },
          (error: unknown) => {
            this.release(claim);
            throw error;
          },
        );
      }
    } catch (error) {
      this.release(claim);
      return Promise.reject(error);
    }
    this.release(claim);
    return Promise.resolve(result);
  }

  async #runInTurn<T>(claim: Claim, fn: () => Awaitable<T>, options: WaitOptions | undefined): Promise<T> {
    const signal = options?.signal;
    await (lockObserver?.observeWait(this, claim, options) ?? this.waitForTurn(claim, options));
    try {
      // The signal may have aborted between the grant and this turn.
      if (signal?.aborted) throw signal.reason;
      const result = fn();
      return isThenable(result) ? await result : result;
    } finally {
      this.release(claim);
    }
  }

  #runInChain<T>(claim: Claim, fn: () => Awaitable<T>, last: Waiter<Claim>): Promise<T> {
    if (last instanceof CallbackChain) return last.add(fn);
    const chain = new CallbackChain(claim, () => this.release(claim));
    this.enqueue(chain);
    return chain.add(fn);
  }
}
