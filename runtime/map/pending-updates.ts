import { checkFunction, describe } from "../arguments.ts";
import { InFlightMap } from "../in-flight-map.ts";
import type { Loader } from "../loads/abortable-protocol.ts";
import { SharedLoad, type LoadOwner } from "../loads/shared-load.ts";
import { LockTable } from "../locks/lock-table.ts";
import { checkWaitOptions, timedOut, type WaitOptions } from "../locks/wait-options.ts";
import { isThenable, type Awaitable } from "../thenable.ts";
import { setOrDelete, type Store } from "./store.ts";

/** Far more than any contention causes. It turns a callback that writes its own key from a hang into an error. */
const MAX_ATTEMPTS = 100_000;

type KeyLoad<K, V> = SharedLoad<K, V, Store<K, V>>;

/**
 * The loads, computes and locks in flight on one collection. Each call names the store through which it is to read
 * and write, as that may be a reactive proxy of the collection.
 *
 * States: a key may have one current load, and one running compute, which holds the key's lock. Loads take no lock.
 * Invariant: a key is in `#loads` or `#computing` only if it has not been written since that work began. The store
 * upholds this by calling `noteWrite` or `noteClear` on every write, those made from here included.
 * A store that compares keys by something else passes that as `id`, and uses it for `noteWrite` and the locks too.
 * Guarantee: a result is stored in the same step that finds its key still listed, so it never replaces a newer write.
 */
export class PendingUpdates<K, V> implements LoadOwner<K, V, Store<K, V>> {
  readonly locks = new LockTable<unknown>();
  readonly #loads = new InFlightMap<unknown, KeyLoad<K, V>>();
  readonly #computing = new InFlightMap<unknown, true>();
  /** Results that a load is not to store, as a `replace` or `remove` has meanwhile called them out of date. */
  #outdated: WeakMap<KeyLoad<K, V>, Set<V>> | undefined;

  noteWrite(id: unknown): void {
    this.#loads.delete(id);
    this.#computing.delete(id);
  }

  noteClear(): void {
    this.#loads.clear();
    this.#computing.clear();
  }

  /** A `replace` or `remove` has not found `expected`. A load in flight must not bring that value in behind it. */
  noteOutdated(id: unknown, expected: V): void {
    const load = this.#loads.get(id);
    if (load === undefined) return;
    const outdated = (this.#outdated ??= new WeakMap());
    outdated.set(load, (outdated.get(load) ?? new Set<V>()).add(expected));
  }

  /** Joins the current load of a key, or starts one. */
  load(store: Store<K, V>, key: K, id: unknown, load: Loader<K, V>, options: WaitOptions | undefined): Promise<V> {
    const current = this.#loads.get(id);
    if (current !== undefined) return current.join(options);
    const started = new SharedLoad(this, key, id, store);
    this.#loads.add(id, started);
    return started.start(load, options);
  }

  loaded(load: KeyLoad<K, V>, value: V): void {
    if (this.#retire(load) && !this.#outdated?.get(load)?.has(value)) load.store.set(load.key, value);
  }

  failed(load: KeyLoad<K, V>): void {
    this.#retire(load);
  }

  /** False if a write has superseded the load. */
  #retire(load: KeyLoad<K, V>): boolean {
    return this.#loads.get(load.id) === load && this.#loads.delete(load.id);
  }

  describe(key: K): string {
    return `the load of ${describe(key)}`;
  }

  compute(
    store: Store<K, V>,
    key: K,
    id: unknown,
    fn: (value: V | undefined, key: K) => Awaitable<V | undefined>,
    onlyIfPresent: boolean,
    options: WaitOptions | undefined,
  ): Promise<V | undefined> {
    try {
      checkFunction("fn", fn);
      checkWaitOptions(options);
    } catch (error) {
      return Promise.reject(error);
    }
    const { signal, timeout = Infinity } = options ?? {};
    const deadline = timeout === Infinity ? Infinity : performance.now() + timeout;

    const update = async (): Promise<V | undefined> => {
      try {
        for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
          // Read first, as an entry of a cache can expire between two looks.
          const current = store.get(key);
          if (onlyIfPresent && current === undefined && !store.has(key)) {
            // A load in flight may have read what this call was meant to update.
            this.#loads.delete(id);
            return undefined;
          }
          this.#computing.add(id, true);
          const result = fn(current, key);
          const next = isThenable(result) ? await result : result;
          // What `fn` was given must not come back once a listener may have disposed of it.
          if (this.#computing.delete(id) && !store.hasLostEntry?.()) return setOrDelete(store, key, next);
          // Starting over is waiting too: for a gap between plain writes.
          if (signal?.aborted) throw signal.reason;
          if (performance.now() >= deadline) throw timedOut(timeout, `writes to ${describe(key)} to pause`);
        }
        throw new Error(
          `The key ${describe(key)} was written during each of ${MAX_ATTEMPTS} runs of fn. Does fn write it?`,
        );
      } finally {
        this.#computing.delete(id);
      }
    };
    return this.locks.withLock(id, update, options);
  }
}
