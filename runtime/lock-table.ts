import { checkFunction, checkIterable, describe } from "./arguments.ts";
import { InFlightMap } from "./in-flight-map.ts";
import { createLockHandle, type LockHandle } from "./lock-handle.ts";
import { isThenable, type Awaitable } from "./thenable.ts";
import { checkWaitOptions, limitWait, type WaitOptions } from "./wait-options.ts";
import { WaitQueue, type Place } from "./wait-queue.ts";

/** Distinct keys, or `undefined` for the whole table. */
type Scope<K> = readonly K[] | undefined;

interface Request<K> {
  readonly scope: Scope<K>;
  /** Where it stands behind a whole-table request, until it is admitted. */
  gatePlace: Place<Request<K>> | undefined;
  /** Once admitted, its place in the queue of each key; `undefined` for a key that was free. */
  places: (Place<Request<K>> | undefined)[] | undefined;
  /** How many keys it still waits for. */
  missing: number;
  grant: () => void;
}

/**
 * Exclusive locks by key, behind `KeyedMutex`, the free `withLock` and `ConcurrentMap`.
 *
 * States: a key is idle (absent from `#held`), held (`null`), or held with a queue. The table is open, or closed by
 * one whole-table request, which is granted when no key is held; requests made meanwhile wait at `#gate`.
 *
 * Invariants:
 * - A request joins the queues of all its keys in one step. All queues thus agree on who came first, and the oldest
 *   request waits only for running holders: no order of keys can deadlock.
 * - A released key passes straight to its first waiter, so a newcomer cannot overtake.
 * - A grant only resolves a promise. No user code runs inside the table, the stack stays flat however long the
 *   queue, and a callback runs in its own caller's async context.
 */
export class LockTable<K> {
  readonly #held = new InFlightMap<K, WaitQueue<Request<K>> | null>();
  #closedBy: Request<K> | undefined;
  #gate: WaitQueue<Request<K>> | undefined;
  readonly #onIdle: (() => void) | undefined;

  /** `onIdle` is called whenever the last held key is released. */
  constructor(onIdle?: () => void) {
    this.#onIdle = onIdle;
  }

  withLock<T>(key: K, fn: () => Awaitable<T>, options: WaitOptions | undefined): Promise<T> {
    try {
      checkFunction("fn", fn);
      checkWaitOptions(options);
    } catch (error) {
      return Promise.reject(error);
    }
    if (this.#tryAcquire(key)) return runThenRelease(fn, () => this.#release(key));
    return this.#request([key], options, (release) => runThenRelease(fn, release));
  }

  async withLocks<T>(keys: Iterable<K>, fn: () => Awaitable<T>, options: WaitOptions | undefined): Promise<T> {
    checkIterable("keys", keys);
    return this.#withScope([...new Set(keys)], fn, options);
  }

  async withAllLocked<T>(fn: () => Awaitable<T>, options: WaitOptions | undefined): Promise<T> {
    return this.#withScope(undefined, fn, options);
  }

  async lock(key: K, options: WaitOptions | undefined): Promise<LockHandle> {
    checkWaitOptions(options);
    return this.tryLock(key) ?? this.#request([key], options, createLockHandle);
  }

  tryLock(key: K): LockHandle | undefined {
    return this.#tryAcquire(key) ? createLockHandle(() => this.#release(key)) : undefined;
  }

  #withScope<T>(scope: Scope<K>, fn: () => Awaitable<T>, options: WaitOptions | undefined): Promise<T> {
    checkFunction("fn", fn);
    checkWaitOptions(options);
    return this.#request(scope, options, (release) => runThenRelease(fn, release));
  }

  #tryAcquire(key: K): boolean {
    if (this.#closedBy !== undefined || this.#held.get(key) !== undefined) return false;
    this.#held.add(key, null);
    return true;
  }

  /** Calls `proceed` once all of `scope` is held, synchronously if it is free. */
  #request<T>(
    scope: Scope<K>,
    options: WaitOptions | undefined,
    proceed: (release: () => void) => Awaitable<T>,
  ): Promise<T> {
    let granted = false;
    const request: Request<K> = {
      scope,
      gatePlace: undefined,
      places: undefined,
      missing: 0,
      grant: () => (granted = true),
    };
    const leave = (): void => this.#leave(request);
    if (this.#closedBy === undefined) this.#admit(request);
    else request.gatePlace = (this.#gate ??= new WaitQueue()).push(request);
    if (granted) return Promise.resolve(proceed(leave));

    const signal = options?.signal;
    return new Promise<void>((resolve, reject) => {
      request.grant = resolve;
      if (options === undefined) return;
      const stop = limitWait(
        options,
        () => describeScope(scope),
        (reason) => {
          leave();
          reject(reason);
        },
      );
      request.grant = () => {
        stop();
        resolve();
      };
    }).then(() => {
      // The signal may have aborted between the grant and this turn.
      if (!signal?.aborted) return proceed(leave);
      leave();
      throw signal.reason;
    });
  }

  #admit(request: Request<K>): void {
    if (request.scope === undefined) {
      this.#closedBy = request;
      if (this.#held.size === 0) request.grant();
      return;
    }
    request.places = request.scope.map((key) => {
      if (this.#tryAcquire(key)) return undefined;
      let queue = this.#held.get(key);
      if (!queue) this.#held.replace(key, (queue = new WaitQueue()));
      request.missing++;
      return queue.push(request);
    });
    if (request.missing === 0) request.grant();
  }

  /** Gives back whatever the request has, be it locks or places in queues. */
  #leave(request: Request<K>): void {
    const { scope, gatePlace, places } = request;
    if (gatePlace?.queue) return gatePlace.queue.remove(gatePlace);
    if (scope === undefined) return this.#open();
    scope.forEach((key, index) => {
      const place = places?.[index];
      if (place?.queue) place.queue.remove(place);
      else this.#release(key);
    });
  }

  #open(): void {
    this.#closedBy = undefined;
    while (this.#closedBy === undefined) {
      const request = this.#gate?.shift();
      if (request === undefined) return;
      this.#admit(request);
    }
  }

  #release(key: K): void {
    const next = this.#held.get(key)?.shift();
    if (next !== undefined) {
      if (--next.missing === 0) next.grant();
      return;
    }
    this.#held.delete(key);
    if (this.#held.size > 0) return;
    this.#closedBy?.grant();
    this.#onIdle?.();
  }
}

function runThenRelease<T>(fn: () => Awaitable<T>, release: () => void): Promise<T> {
  let result: Awaitable<T>;
  try {
    result = fn();
    if (isThenable(result)) {
      return Promise.resolve(result).then(
        (value) => {
          release();
          return value;
        },
        (error: unknown) => {
          release();
          throw error;
        },
      );
    }
  } catch (error) {
    release();
    return Promise.reject(error);
  }
  release();
  return Promise.resolve(result);
}

function describeScope(scope: Scope<unknown>): string {
  if (scope === undefined) return "the lock on all keys";
  const shown = scope.slice(0, 10).map(describe).join(", ");
  return `the lock on ${shown}${scope.length > 10 ? ` and ${scope.length - 10} more` : ""}`;
}
