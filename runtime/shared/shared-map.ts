import { checkFunction, checkOptions, describe, wrongType } from "../arguments.ts";
import { sameValueZero } from "../same-value-zero.ts";
import { Snapshot } from "../map/snapshot.ts";
import { checkInt32, CODECS, type KeyKind, type ValueKind } from "./codecs.ts";
import { Core } from "./core.ts";
import { EntryFormat } from "./entry-format.ts";
import { checkTimeout, createHandle, openHandle, type SharedMapHandle, type SharedMapOptions } from "./handle.ts";
import { seedsOf } from "./hash.ts";
import { Heap } from "./heap.ts";
import { kernelFor, type Kernel } from "./kernel/kernel.ts";
import { ABSENT, UNDECIDED } from "./kernel/protocol.ts";
import { LOCK } from "./layout.ts";
import { wordsOf } from "./memory.ts";
import type { NestedWorkers } from "./nested-workers.ts";
import { Regions } from "./regions.ts";
import { nameOf, ownerNumberFor } from "./threads.ts";
import { watchWorker, type WatchedWorker } from "./watch.ts";
import { WholeMap } from "./whole-map.ts";
import { WordLocks } from "./word-locks.ts";

interface Types {
  int32: number;
  float64: number;
  string: string;
  bytes: Uint8Array;
  json: unknown;
}

/** What an update gives to leave the entry as it is. */
const KEEP = Symbol("keep");

/** The maps, by their names, whose callbacks this thread is in. Two objects can be attached to one map. */
const inCallback: string[] = [];

/**
 * A hash map in shared memory, for several threads. Each operation is synchronous and atomic. See core.ts for how.
 *
 * Keys and values are copied in and out. A callback runs under the lock of its key's segment, so it should be short.
 */
export class SharedMap<K extends number | string = number | string, V = unknown> {
  readonly handle: SharedMapHandle<K, V>;
  readonly #values: ValueKind;
  readonly #name: string;
  readonly #nestedWorkers: NestedWorkers;
  readonly #locks: WordLocks;
  readonly #core: Core;
  readonly #kernel: Kernel | undefined;
  readonly #whole: WholeMap;

  private constructor(handle: SharedMapHandle<K, V>, timeout: number | undefined) {
    const { memory, nestedWorkers, keys, values } = openHandle(handle);
    const header = wordsOf(memory);
    timeout ??= handle.timeout;
    checkTimeout(timeout);
    const locks = new WordLocks(header, ownerNumberFor(header), timeout);
    const heap = new Heap(memory, locks);
    const codec = CODECS[values];
    const format = new EntryFormat(keys === "string", codec !== undefined, seedsOf(header));
    const parts = { heap, locks, regions: new Regions(heap, locks, format), format, codec };
    this.handle = handle;
    this.#values = values;
    this.#name = nameOf(header);
    this.#nestedWorkers = nestedWorkers;
    this.#locks = locks;
    this.#core = new Core(parts);
    this.#kernel = kernelFor(parts);
    this.#whole = new WholeMap(parts);
  }

  /** For `"json"`, annotate the result to give the values a type: `const map: SharedMap<string, User> = …`. */
  static create<Keys extends KeyKind, Values extends ValueKind, V extends Types[Values] = Types[Values]>(
    options: SharedMapOptions<Keys, Values>,
  ): SharedMap<Types[Keys], V> {
    return new SharedMap(createHandle(options) as SharedMapHandle<Types[Keys], V>, undefined);
  }

  /** The same map, in this thread. `timeout` replaces the one that it was created with, for this object. */
  static attach<K extends number | string, V>(
    handle: SharedMapHandle<K, V>,
    options?: { readonly timeout?: number | undefined },
  ): SharedMap<K, V> {
    if (options !== undefined) checkOptions("{ timeout }", options);
    return new SharedMap(handle, options?.timeout);
  }

  /** It takes every lock for a moment, to be exact. */
  get size(): number {
    this.#checkOutsideCallback();
    return this.#whole.size();
  }

  get(key: K): V | undefined {
    const found = this.#kernel === undefined ? UNDECIDED : this.#kernel.read(key);
    if (found !== UNDECIDED) return found === ABSENT ? undefined : (found as V);
    this.#core.select(key);
    return this.#core.read(true) as V | undefined;
  }

  has(key: K): boolean {
    const found = this.#kernel === undefined ? UNDECIDED : this.#kernel.read(key);
    if (found !== UNDECIDED) return found !== ABSENT;
    this.#core.select(key);
    return this.#core.read(false) !== undefined;
  }

  set(key: K, value: V): this {
    if (this.#tryWrite(key, value, 0) === UNDECIDED) this.#setLocked(key, value);
    return this;
  }

  delete(key: K): boolean {
    const lock = this.#lock(key);
    try {
      return this.#core.remove();
    } finally {
      this.#locks.unlock(lock);
    }
  }

  /** Adds to a number, which counts as 0 if it is absent, and gives the sum. One that overflows int32 is refused. */
  add(this: SharedMap<K, number>, key: K, delta: number): number {
    const sum = this.#tryWrite(key, delta, 1);
    return sum === UNDECIDED ? this.#addLocked(key, delta) : sum;
  }

  /** Stores `value` if the key is absent. Gives the value that was already there, or else `undefined`. */
  putIfAbsent(key: K, value: V): V | undefined {
    this.#core.encode(value);
    let found: V | undefined;
    this.#update(key, (current) => {
      found = current;
      return current === undefined ? value : KEEP;
    });
    return found;
  }

  /** Stores `next` if the key holds `expected`. Bytes compare by content, and JSON by its text. */
  replace(key: K, expected: V, next: V): boolean {
    this.#core.encode(next);
    return this.#swap(key, expected, next);
  }

  remove(key: K, expected: V): boolean {
    return this.#swap(key, expected, undefined);
  }

  /** Stores and gives `value` if the key is absent, else `combine(current, value)`; `undefined` removes the entry. */
  merge(key: K, value: V, combine: (current: V, value: V) => V): V;
  merge(key: K, value: V, combine: (current: V, value: V) => V | undefined): V | undefined;
  merge(key: K, value: V, combine: (current: V, value: V) => V | undefined): V | undefined {
    checkFunction("combine", combine);
    this.#core.encode(value);
    return this.#update(key, (current) => (current === undefined ? value : combine(current, value)));
  }

  /** Replaces the value with the result of `fn`, which runs exactly once; `undefined` removes the entry. */
  compute(key: K, fn: (value: V | undefined, key: K) => V): V;
  compute(key: K, fn: (value: V | undefined, key: K) => V | undefined): V | undefined;
  compute(key: K, fn: (value: V | undefined, key: K) => V | undefined): V | undefined {
    checkFunction("fn", fn);
    return this.#update(key, (current) => fn(current, key));
  }

  computeIfPresent(key: K, fn: (value: V, key: K) => V | undefined): V | undefined {
    checkFunction("fn", fn);
    return this.#update(key, (current) => (current === undefined ? KEEP : fn(current, key)));
  }

  /** Gives the value, after storing `load(key)` if the key is absent. Of several threads, one runs `load`. */
  computeIfAbsent(key: K, load: (key: K) => V): V {
    checkFunction("load", load);
    this.#checkOutsideCallback();
    const found = this.get(key);
    return (
      found === undefined ? this.#update(key, (current) => (current === undefined ? load(key) : KEEP)) : found
    ) as V;
  }

  clear(): void {
    this.#checkOutsideCallback();
    this.#whole.clear();
  }

  /** Takes every entry and leaves the map empty, in one step. */
  drain(): Map<K, V> {
    this.#checkOutsideCallback();
    return this.#whole.take(true) as Map<K, V>;
  }

  /** A copy of the entries as they were at one instant. */
  snapshot(): ReadonlyMap<K, V> {
    this.#checkOutsideCallback();
    return new Snapshot({ entries: this.#whole.take(false) as Map<K, V> });
  }

  /** In no set order. It gives each key at most once, and every key that is there from its start to its end. */
  entries(): MapIterator<[K, V]> {
    return this.#whole.walk() as Generator<[K, V], undefined>;
  }

  *keys(): MapIterator<K> {
    for (const [key] of this) yield key;
  }

  *values(): MapIterator<V> {
    for (const [, value] of this) yield value;
  }

  [Symbol.iterator](): MapIterator<[K, V]> {
    return this.entries();
  }

  forEach(callback: (value: V, key: K, map: this) => void, thisArgument?: unknown): void {
    checkFunction("callback", callback);
    for (const [key, value] of this) callback.call(thisArgument, value, key, this);
  }

  /**
   * Frees whatever the worker and its own watched workers hold when it ends. That needs a turn of this thread's event
   * loop. The map is kept alive until then, or until you call the function that this gives.
   */
  watch(worker: WatchedWorker): () => void {
    const recover = (owners: ReadonlySet<number>): void => this.#whole.recover(owners);
    return watchWorker(worker, { name: this.#name, nestedWorkers: this.#nestedWorkers, recover });
  }

  #checkOutsideCallback(): void {
    if (inCallback.length > 0 && inCallback.includes(this.#name)) {
      throw new Error(
        "A callback of a SharedMap has re-entered it. It holds a lock, so it may only get, has and iterate.",
      );
    }
  }

  #tryWrite(key: K, value: unknown, adds: 0 | 1): number {
    return this.#kernel === undefined || inCallback.length > 0 ? UNDECIDED : this.#kernel.write(key, value, adds);
  }

  #setLocked(key: K, value: V): void {
    const core = this.#core;
    const word = core.encode(value);
    const lock = this.#lock(key);
    try {
      core.put(core.find(), word);
    } finally {
      this.#locks.unlock(lock);
    }
  }

  #addLocked(key: K, delta: number): number {
    if (this.#values === "int32") checkInt32("delta", delta);
    else if (this.#values !== "float64")
      throw new TypeError(`add needs "int32" or "float64" values, but they are ${describe(this.#values)}`);
    else if (typeof delta !== "number") throw wrongType("delta", "a number", delta);
    const core = this.#core;
    const lock = this.#lock(key);
    try {
      const place = core.find();
      const sum = place > 0 ? (core.valueAt(place) as number) + delta : delta;
      core.put(place, core.encode(sum));
      return sum;
    } finally {
      this.#locks.unlock(lock);
    }
  }

  /** Selects the key, and gives the lock that it has taken for it. */
  #lock(key: K): number {
    this.#checkOutsideCallback();
    this.#core.select(key);
    const lock = this.#core.segment + LOCK;
    this.#locks.lock(lock);
    return lock;
  }

  #swap(key: K, expected: V, next: V | undefined): boolean {
    const equals = CODECS[this.#values]?.equals ?? sameValueZero;
    let isHeld = false;
    this.#update(key, (current) => {
      isHeld = current !== undefined && equals(current, expected);
      return isHeld ? next : KEEP;
    });
    return isHeld;
  }

  /** Gives the value that the key has afterwards. */
  #update(key: K, change: (current: V | undefined) => V | undefined | typeof KEEP): V | undefined {
    const core = this.#core;
    const lock = this.#lock(key);
    try {
      inCallback.push(this.#name);
      const place = core.find();
      const current = place > 0 ? (core.valueAt(place) as V) : undefined;
      const next = change(current);
      if (next === KEEP) return current;
      const word = next === undefined ? 0 : core.encode(next);
      // The callback may have read other keys.
      core.select(key);
      if (next !== undefined) core.put(place, word);
      else if (place > 0) core.remove();
      return next;
    } finally {
      inCallback.pop();
      this.#locks.unlock(lock);
    }
  }
}
