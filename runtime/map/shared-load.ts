import { isThenable, type Awaitable } from "../thenable.ts";
import { limitWait, type WaitOptions } from "../locks/wait-options.ts";
import { WaitQueue } from "../locks/wait-queue.ts";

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
  /** What the owner lists it under. */
  readonly id: unknown;
  readonly #owner: LoadOwner<K, T>;
  #waiters: WaitQueue<Waiter<T>> | undefined;

  constructor(owner: LoadOwner<K, T>, key: K, id: unknown) {
    this.#owner = owner;
    this.id = id;
    this.key = key;
  }

  join(options: WaitOptions | undefined): Promise<T> {
    const waiters = (this.#waiters ??= new WaitQueue());
    return new Promise((resolve, reject) => {
      const place = waiters.push({ resolve, reject, stop: undefined });
      if (options === undefined) return;
      place.waiter.stop = limitWait(
        options,
        () => this.#owner.describe(this.key),
        (reason) => {
          waiters.remove(place);
          reject(reason);
        },
      );
    });
  }

  /** Calls the loader synchronously, with the caller as first waiter. */
  start(load: (key: K) => Awaitable<T>, options: WaitOptions | undefined): Promise<T> {
    // A caller who cannot give up needs no place in the queue, and most loads have no other.
    if (options === undefined) return this.#run(load);
    const promise = this.join(options);
    this.#run(load).catch(() => {});
    return promise;
  }

  #run(load: (key: K) => Awaitable<T>): Promise<T> {
    let result: Awaitable<T>;
    try {
      result = load(this.key);
      if (isThenable(result)) {
        return Promise.resolve(result).then(
          (value) => this.#succeed(value),
          (error: unknown) => this.#fail(error),
        );
      }
    } catch (error) {
      return new Promise(() => this.#fail(error));
    }
    return new Promise((resolve) => resolve(this.#succeed(result)));
  }

  #succeed(value: T): T {
    try {
      this.#owner.loaded(this, value);
    } catch (error) {
      this.#fail(error);
    }
    if (this.#waiters !== undefined) wake(this.#waiters, "resolve", value);
    return value;
  }

  #fail(error: unknown): never {
    this.#owner.failed(this);
    if (this.#waiters !== undefined) wake(this.#waiters, "reject", error);
    throw error;
  }
}

/** Settles the waiters one microtask from now, which puts them behind the caller who holds the load's own promise. */
function wake<T>(waiters: WaitQueue<Waiter<T>>, method: "resolve" | "reject", outcome: unknown): void {
  // Not `queueMicrotask`, which some fake timers replace.
  void Promise.resolve().then(() => {
    for (let waiter; (waiter = waiters.shift());) {
      waiter.stop?.();
      waiter[method](outcome as T);
    }
  });
}
