import { checkFunction, describe } from "../arguments.ts";
import { InFlightMap } from "./in-flight-map.ts";
import { LockTable } from "../locks/lock-table.ts";
import { SharedLoad, type LoadOwner } from "./shared-load.ts";
import { isThenable, type Awaitable } from "../thenable.ts";
import { checkWaitOptions, timedOut, type WaitOptions } from "../locks/wait-options.ts";
import { setOrDelete, type Store } from "./store.ts";

/** Far more than any contention causes. It turns a callback that writes its own key from a hang into an error. */
const MAX_ATTEMPTS = 100_000;

/**
 * The loads, computes and locks in flight on one store.
 *
 * States: a key may have one current load, and one running compute, which holds the key's lock. Loads take no lock.
 * Invariant: a key is in `#loads` or `#unwritten` only if it has not been written since that work began. The store
 * upholds this by calling `noteWrite` or `noteClear` on every write, those made from here included.
 * A store that compares keys by something else passes that as `id`, and uses it for `noteWrite` and the locks too.
 * Guarantee: a result is stored in the same step that finds its key still listed, so it never replaces a newer write.
 */
export class PendingUpdates<K, V> implements LoadOwner<K, V> {
  readonly locks = new LockTable<unknown>();
  readonly #store: Store<K, V>;
  readonly #loads = new InFlightMap<unknown, SharedLoad<K, V>>();
  readonly #unwritten = new InFlightMap<unknown, true>();

  constructor(store: Store<K, V>) {
    this.#store = store;
  }

  noteWrite(id: unknown): void {
    this.#loads.delete(id);
    this.#unwritten.delete(id);
  }

  noteClear(): void {
    this.#loads.clear();
    this.#unwritten.clear();
  }

  isLoading(id: unknown): boolean {
    return this.#loads.get(id) !== undefined;
  }

  /** Joins the current load of a key, or starts one. */
  load(key: K, load: (key: K) => Awaitable<V>, options: WaitOptions | undefined, id: unknown): Promise<V> {
    const current = this.#loads.get(id);
    if (current !== undefined) return current.join(options);
    const started = new SharedLoad(this, key, id);
    this.#loads.add(id, started);
    return started.start(load, options);
  }

  loaded(load: SharedLoad<K, V>, value: V): void {
    if (this.#retire(load)) this.#store.set(load.key, value);
  }

  failed(load: SharedLoad<K, V>): void {
    this.#retire(load);
  }

  /** False if a write has superseded the load. */
  #retire(load: SharedLoad<K, V>): boolean {
    return this.#loads.get(load.id) === load && this.#loads.delete(load.id);
  }

  describe(key: K): string {
    return `the load of ${describe(key)}`;
  }

  compute(
    key: K,
    fn: (value: V | undefined, key: K) => Awaitable<V | undefined>,
    onlyIfPresent: boolean,
    options: WaitOptions | undefined,
    id: unknown,
  ): Promise<V | undefined> {
    try {
      checkFunction("fn", fn);
      checkWaitOptions(options);
    } catch (error) {
      return Promise.reject(error);
    }
    const store = this.#store;
    const { signal, timeout = Infinity } = options ?? {};
    const deadline = timeout === Infinity ? Infinity : performance.now() + timeout;

    const update = async (): Promise<V | undefined> => {
      try {
        for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
          // Read first, as an entry of a cache can expire between two looks.
          const current = store.get(key);
          if (onlyIfPresent && current === undefined && !store.has(key)) return undefined;
          this.#unwritten.add(id, true);
          const result = fn(current, key);
          const next = isThenable(result) ? await result : result;
          if (this.#unwritten.delete(id)) return setOrDelete(store, key, next);
          // Starting over is waiting too: for a gap between plain writes.
          if (signal?.aborted) throw signal.reason;
          if (performance.now() >= deadline) throw timedOut(timeout, `writes to ${describe(key)} to pause`);
        }
        throw new Error(
          `The key ${describe(key)} was written during each of ${MAX_ATTEMPTS} runs of fn. Does fn write it?`,
        );
      } finally {
        this.#unwritten.delete(id);
      }
    };
    return this.locks.withLock(id, update, options);
  }
}
