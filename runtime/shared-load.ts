import { isThenable, type Awaitable } from "./thenable.ts";
import { limitWait, type WaitOptions } from "./wait-options.ts";
import { WaitQueue } from "./wait-queue.ts";

interface Waiter<T> {
  readonly resolve: (value: T) => void;
  readonly reject: (reason: unknown) => void;
  stop: (() => void) | undefined;
}

/** Whatever starts loads and keeps their results. */
export interface LoadOwner<K, T> {
  /** The load has succeeded: stop offering it, and store the value unless the load was superseded. */
  loaded(load: SharedLoad<K, T>, value: T): void;
  /** The load has failed, or `loaded` has thrown: stop offering it. */
  failed(load: SharedLoad<K, T>): void;
  /** Names the load in a timeout's message. */
  describe(key: K): string;
}

/**
 * One run of a loader, and the callers who wait for it.
 *
 * States: pending, then settled. Only a pending load may be joined.
 * Guarantees: the owner hears of the outcome first; waiters resume in order; each has a promise of its own, so one
 * that gives up leaves nothing behind, and a failure that nobody waits for any more is no unhandled rejection.
 */
export class SharedLoad<K, T> {
  readonly key: K;
  readonly #owner: LoadOwner<K, T>;
  readonly #waiters = new WaitQueue<Waiter<T>>();

  constructor(owner: LoadOwner<K, T>, key: K) {
    this.#owner = owner;
    this.key = key;
  }

  join(options: WaitOptions | undefined): Promise<T> {
    return new Promise((resolve, reject) => {
      const place = this.#waiters.push({ resolve, reject, stop: undefined });
      if (options === undefined) return;
      place.waiter.stop = limitWait(
        options,
        () => this.#owner.describe(this.key),
        (reason) => {
          this.#waiters.remove(place);
          reject(reason);
        },
      );
    });
  }

  /** Calls the loader synchronously, with the caller as first waiter. */
  start(load: (key: K) => Awaitable<T>, options: WaitOptions | undefined): Promise<T> {
    const promise = this.join(options);
    try {
      const result = load(this.key);
      if (isThenable(result)) {
        Promise.resolve(result).then(
          (value) => this.#succeed(value),
          (error: unknown) => this.#fail(error),
        );
      } else {
        this.#succeed(result);
      }
    } catch (error) {
      this.#fail(error);
    }
    return promise;
  }

  #succeed(value: T): void {
    try {
      this.#owner.loaded(this, value);
    } catch (error) {
      return this.#fail(error);
    }
    for (let waiter; (waiter = this.#waiters.shift());) {
      waiter.stop?.();
      waiter.resolve(value);
    }
  }

  #fail(error: unknown): void {
    this.#owner.failed(this);
    for (let waiter; (waiter = this.#waiters.shift());) {
      waiter.stop?.();
      waiter.reject(error);
    }
  }
}
