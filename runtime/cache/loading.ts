import { checkFunction, checkIterable } from "../arguments.ts";
import { RUN_ABORTABLE, type Abort, type Loader } from "../loads/abortable-protocol.ts";
import { checkWaitOptions, limitWait, type WaitOptions } from "../locks/wait-options.ts";
import type { PendingUpdates } from "../map/pending-updates.ts";
import { isThenable, type Awaitable } from "../thenable.ts";
import { BatchLoad, LEFT_OUT, type BatchLoader } from "./batch-load.ts";
import type { OpenEntry } from "./entry-store.ts";
import type { EntryTable } from "./entry-table.ts";
import type { WeakCacheOptions } from "./options.ts";
import { Refreshes } from "./refreshes.ts";
import type { Counts } from "./stats.ts";

/** The parts of its cache that loading works with. */
export interface CacheParts<K, V> {
  readonly options: WeakCacheOptions<K, V>;
  readonly table: EntryTable<K, V>;
  readonly updates: PendingUpdates<K, V>;
  readonly counts: Counts;
  readonly idOf: (key: K) => unknown;
  readonly open: OpenEntry<K, V>;
}

/** A stand-in for a loader of either kind, which counts its runs and failures. */
function counted<K, V>(load: Loader<K, V>, counts: Counts): Loader<K, V> {
  const run = load[RUN_ABORTABLE];
  const plain = (key: K): Awaitable<V> => count(load, key, counts);
  if (run === undefined) return plain;
  const abortable = (key: K, onStart: (abort: Abort) => void): Promise<V> =>
    count(() => run(key, onStart), key, counts) as Promise<V>;
  return Object.assign(plain, { [RUN_ABORTABLE]: abortable });
}

function count<K, V>(load: (key: K) => Awaitable<V>, key: K, counts: Counts): Awaitable<V> {
  const fail = (error: unknown): never => {
    counts.failures++;
    throw error;
  };
  counts.loads++;
  try {
    const result = load(key);
    return isThenable(result) ? Promise.resolve(result).then(undefined, fail) : result;
  } catch (error) {
    return fail(error);
  }
}

/** The calls of a cache that give a stored value, or else load it. */
export class Loading<K, V> {
  readonly refreshes: Refreshes<K, V> | undefined;
  readonly #cache: CacheParts<K, V>;
  readonly #load: Loader<K, V> | undefined;
  readonly #loadAll: BatchLoader<K, V> | undefined;

  constructor(cache: CacheParts<K, V>) {
    const { options, table, counts, open } = cache;
    this.#cache = cache;
    this.#load = options.load && counted(options.load, counts);
    this.#loadAll = options.loadAll && counted(options.loadAll, counts);
    if (options.refreshAfterWrite !== undefined) this.refreshes = new Refreshes(table, open, this.#load!, options);
  }

  fetch(key: K, options: WaitOptions | undefined): Promise<V> {
    try {
      const load = this.#load;
      if (load === undefined) throw new TypeError("fetch needs the load option. Without it, use computeIfAbsent.");
      if (options !== undefined) checkWaitOptions(options);
      const id = this.#cache.idOf(key);
      return this.#stored(key, id, this.refreshes) ?? this.#loadOne(key, id, load, options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  computeIfAbsent(key: K, load: Loader<K, V>, options: WaitOptions | undefined): Promise<V> {
    try {
      checkFunction("load", load);
      if (options !== undefined) checkWaitOptions(options);
      const id = this.#cache.idOf(key);
      return this.#stored(key, id, undefined) ?? this.#loadOne(key, id, counted(load, this.#cache.counts), options);
    } catch (error) {
      return Promise.reject(error);
    }
  }

  async fetchAll(keys: Iterable<K>, options: WaitOptions | undefined): Promise<Map<K, V>> {
    const { idOf, table } = this.#cache;
    if (!this.#load && !this.#loadAll) throw new TypeError("fetchAll needs the load or the loadAll option");
    checkIterable("keys", keys);
    checkWaitOptions(options);
    const asked = Array.from(keys, (key) => (table.checkKey(key), { key, id: idOf(key) }));

    // One signal ends all the waits, also when one of them fails, so that abortable loads learn of it.
    const leave = new AbortController();
    const stop = limitWait(
      options ?? {},
      () => `the load of ${asked.length} keys`,
      (reason) => leave.abort(reason),
    );
    try {
      const batch = this.#loadAll && new BatchLoad(this.#loadAll, idOf);
      const wait = { signal: leave.signal };
      const results = new Map<unknown, Promise<V | typeof LEFT_OUT>>();
      for (const { key, id } of asked) if (!results.has(id)) results.set(id, this.#fetchPart(key, id, batch, wait));
      void batch?.run();
      const values = await Promise.all(results.values());
      const byId = new Map(Array.from(results.keys(), (id, index) => [id, values[index]]));
      return new Map(asked.flatMap(({ key, id }) => (byId.get(id) === LEFT_OUT ? [] : [[key, byId.get(id) as V]])));
    } catch (error) {
      leave.abort(error);
      throw error;
    } finally {
      stop();
    }
  }

  async #fetchPart(
    key: K,
    id: unknown,
    batch: BatchLoad<K, V> | undefined,
    wait: WaitOptions,
  ): Promise<V | typeof LEFT_OUT> {
    try {
      // An earlier key's loader may have aborted the call.
      checkWaitOptions(wait);
      return await (this.#stored(key, id, this.refreshes) ??
        this.#join(key, id, batch?.loaderFor(id) ?? this.#load!, wait));
    } catch (error) {
      if (error === LEFT_OUT) return LEFT_OUT;
      throw error;
    }
  }

  /** Counts a hit or a miss, and gives nothing for a miss. */
  #stored(key: K, id: unknown, refreshes: Refreshes<K, V> | undefined): Promise<V> | undefined {
    const { table, counts } = this.#cache;
    const slot = table.findAndUse(id);
    if (slot === undefined) {
      table.checkKey(key);
      counts.misses++;
      return undefined;
    }
    counts.hits++;
    const value = table.valueAt(slot);
    refreshes?.startIfDue(slot, key, id);
    return Promise.resolve(value);
  }

  /** A caller who has joined a batch that leaves the key out goes on with its own loader, in the time that is left. */
  #loadOne(key: K, id: unknown, load: Loader<K, V>, options: WaitOptions | undefined): Promise<V> {
    if (this.#loadAll === undefined) return this.#join(key, id, load, options);
    const deadline = performance.now() + (options?.timeout ?? Infinity);
    return this.#join(key, id, load, options).catch((error: unknown) => {
      if (error !== LEFT_OUT) throw error;
      const rest = options && { signal: options.signal, timeout: Math.max(0, Math.ceil(deadline - performance.now())) };
      checkWaitOptions(rest);
      const entry = this.#cache.open(key, id, undefined);
      const value = entry.get();
      return entry.foundSlot !== undefined ? (value as V) : this.#loadOne(key, id, load, rest);
    });
  }

  #join(key: K, id: unknown, load: Loader<K, V>, options: WaitOptions | undefined): Promise<V> {
    const { updates, open } = this.#cache;
    // The old value is gone, and a reload of it that is still running may never end.
    this.refreshes?.cancel(id);
    return updates.load(open(key, id, "new"), key, id, load, options);
  }
}
