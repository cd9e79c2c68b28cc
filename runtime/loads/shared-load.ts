import { lockObserver } from "../locks/lock-observer.ts";
import { limitWait, type WaitOptions } from "../locks/wait-options.ts";
import { WaitQueue } from "../locks/wait-queue.ts";
import { isThenable, type Awaitable } from "../thenable.ts";
import { runLoader, type Abort, type Loader } from "./abortable-protocol.ts";
import { OwnLoadCheck } from "./own-load-check.ts";

interface Waiter<T> {
  readonly resolve: (value: T) => void;
  readonly reject: (reason: unknown) => void;
  stop: (() => void) | undefined;
}

/** A loader that only waits for a batch. Its first caller must pass options. */
export interface BatchMember {
  /** The check to make on a call that joins now, if any. The batch has one for all its keys. */
  readonly batchCheck?: (() => OwnLoadCheck | undefined) | undefined;
}

/** Whatever starts loads and keeps their results. */
export interface LoadOwner<K, T, Store = undefined> {
  /** The load has succeeded: stop offering it, and store the value unless the load was superseded. */
  loaded(load: SharedLoad<K, T, Store>, value: T): void;
  /** The load has failed or been aborted, or `loaded` has thrown: stop offering it. */
  failed(load: SharedLoad<K, T, Store>): void;
  /** Names the load in error messages. */
  describe(key: K): string;
}

/**
 * One run of a loader, and the callers who wait for it.
 *
 * States: pending, then settled. Only a pending load may be joined.
 * Guarantees: the owner hears of the outcome first; waiters resume in order; each has a promise of its own, so one
 * that gives up leaves nothing behind, and a failure that nobody waits for any more is no unhandled rejection.
 * An abortable loader is aborted when its last waiter gives up.
 */
export class SharedLoad<K, T, Store = undefined> {
  readonly key: K;
  /** What the owner lists it under. */
  readonly id: unknown;
  /** Where the owner is to put the result. */
  readonly store: Store;
  readonly #owner: LoadOwner<K, T, Store>;
  #waiters: WaitQueue<Waiter<T>> | undefined;
  /** Set only if the loader is abortable and its first caller can give up. */
  #abort: Abort | undefined;
  /** True while the loader's synchronous part runs. A call that joins then comes from within the loader. */
  #isStarting = false;
  /** It slows a load and its callers, so it is made only for such a call, or while deadlocks are being detected. */
  #ownLoadCheck: OwnLoadCheck | undefined;
  #batchCheck: BatchMember["batchCheck"];

  constructor(owner: LoadOwner<K, T, Store>, key: K, id: unknown, store: Store) {
    this.#owner = owner;
    this.key = key;
    this.id = id;
    this.store = store;
  }

  join(options: WaitOptions | undefined): Promise<T> {
    const joined = this.#wait(options);
    if (this.#isStarting) this.#ownLoadCheck ??= new OwnLoadCheck();
    const check = this.#batchCheck?.() ?? this.#ownLoadCheck;
    return check?.refuseIfAwaited(joined, this.#owner.describe(this.key)) ?? joined;
  }

  /** Calls the loader synchronously, with the caller as first waiter. */
  start(load: Loader<K, T> & BatchMember, options: WaitOptions | undefined): Promise<T> {
    // A caller who cannot give up needs no place in the queue, and most loads have no other.
    if (options === undefined) return this.#run(load);
    const promise = this.#wait(options);
    this.#batchCheck = load.batchCheck;
    this.#run((key) => runLoader(load, key, (abort) => (this.#abort = abort))).catch(() => {});
    return promise;
  }

  #wait(options: WaitOptions | undefined): Promise<T> {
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
          if (waiters.size > 0 || this.#abort === undefined) return;
          this.#owner.failed(this);
          this.#abort(reason);
        },
      );
    });
  }

  #run(load: (key: K) => Awaitable<T>): Promise<T> {
    let result: Awaitable<T>;
    try {
      if (lockObserver !== undefined) this.#ownLoadCheck = new OwnLoadCheck();
      this.#isStarting = true;
      result = load(this.key);
      this.#isStarting = false;
      if (isThenable(result)) {
        return (this.#ownLoadCheck?.follow(result) ?? Promise.resolve(result)).then(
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
