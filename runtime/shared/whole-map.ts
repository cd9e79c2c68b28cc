import type { MapParts } from "./core.ts";
import { integerOfHash } from "./hash.ts";
import {
  CELL_WORDS,
  CLEARING,
  COUNT,
  hashOfTag,
  HEAP_LOCK,
  LOCK,
  REGION,
  REGION_SIZE,
  segmentAt,
  SIZE,
  VERSION,
} from "./layout.ts";
import { RecordBuffer } from "./record.ts";

/** The operations on more than one key. Segments are locked in order, so two of them cannot deadlock. */
export class WholeMap {
  readonly #parts: MapParts;
  readonly #segments: readonly number[];
  readonly #record = new RecordBuffer();

  constructor(parts: MapParts) {
    this.#parts = parts;
    this.#segments = Array.from({ length: parts.heap.segments }, (_, index) => segmentAt(index));
  }

  size(): number {
    const { heap } = this.#parts;
    return this.#withAllLocked(() =>
      this.#segments.reduce((sum, segment) => sum + (heap.words[segment + COUNT] as number), 0),
    );
  }

  clear(): void {
    this.#withAllLocked(() => this.#clear());
  }

  /** All entries at one instant. They are decoded once the locks are free. */
  take(clears: boolean): Map<unknown, unknown> {
    const copies = this.#withAllLocked(() => {
      const all = this.#segments.map((segment) => this.#copyLocked(segment));
      if (clears) this.#clear();
      return all;
    });
    const entries = new Map<unknown, unknown>();
    for (const [index, copy] of copies.entries()) {
      if (copy === undefined) continue;
      for (const cell of this.#parts.format.cellsOf(copy, 0))
        entries.set(this.#keyAt(copy, cell, index), this.#valueAt(copy, cell));
    }
    return entries;
  }

  /** Each segment is copied when the walk gets to it. A key never changes its segment, so none is met twice. */
  *walk(): Generator<[unknown, unknown], undefined> {
    for (const [index, segment] of this.#segments.entries()) {
      const copy = this.#copy(segment);
      if (copy === undefined) continue;
      for (const cell of this.#parts.format.cellsOf(copy, 0))
        yield [this.#keyAt(copy, cell, index), this.#valueAt(copy, cell)];
    }
  }

  /** Frees the locks of threads that have ended, and mends what they were doing. */
  recover(ended: ReadonlySet<number>): void {
    const { heap, locks, regions } = this.#parts;
    if (locks.takeOver(HEAP_LOCK, ended)) locks.unlock(HEAP_LOCK);
    // A clear holds every lock while its flag is up. Of two threads that watch one worker, the one that gets the first
    // lock completes it, and the other leaves the rest alone.
    const held: number[] = [];
    for (const segment of this.#segments) {
      if (held.length === 0 && segment !== this.#segments[0] && Atomics.load(heap.words, CLEARING) === 1) return;
      if (locks.takeOver(segment + LOCK, ended)) held.push(segment);
    }
    const isClearing = held.length > 0 && Atomics.load(heap.words, CLEARING) === 1;
    for (const segment of held) Atomics.or(heap.words, segment + VERSION, 1);
    if (isClearing) this.#empty();
    for (const segment of held) {
      regions.recount(segment);
      Atomics.add(heap.words, segment + VERSION, 1);
      locks.unlock(segment + LOCK);
    }
  }

  #withAllLocked<T>(act: () => T): T {
    const { locks } = this.#parts;
    let held = 0;
    try {
      for (const segment of this.#segments) {
        locks.lock(segment + LOCK);
        held++;
      }
      return act();
    } finally {
      for (const segment of this.#segments.slice(0, held)) locks.unlock(segment + LOCK);
    }
  }

  /** Readers are held up first, so that none sees one segment empty and afterwards another still full. */
  #clear(): void {
    const { words } = this.#parts.heap;
    for (const segment of this.#segments) Atomics.add(words, segment + VERSION, 1);
    Atomics.store(words, CLEARING, 1);
    this.#empty();
    for (const segment of this.#segments) Atomics.add(words, segment + VERSION, 1);
  }

  #empty(): void {
    for (const segment of this.#segments) this.#parts.regions.publish(segment, 0, 0, 0);
    Atomics.store(this.#parts.heap.words, CLEARING, 0);
  }

  #copyLocked(segment: number): Int32Array | undefined {
    const { heap } = this.#parts;
    const region = heap.regionOf(segment);
    return region === 0 ? undefined : heap.words.slice(region, region + (heap.words[region + SIZE] as number));
  }

  /** It never blocks on the lock: the holder may be in a long callback, or dead, and then nothing changes. */
  #copy(segment: number): Int32Array | undefined {
    const { locks } = this.#parts;
    for (
      let since: number | undefined;
      !locks.tryLock(segment + LOCK);
      locks.pause(segment + LOCK, (since ??= performance.now()))
    ) {
      const copy = this.#tryCopy(segment);
      if (copy !== false) return copy;
    }
    try {
      return this.#copyLocked(segment);
    } finally {
      locks.unlock(segment + LOCK);
    }
  }

  /** Loads in rising order, so a slot comes before the cell that it leads to, and that before its record. */
  #tryCopy(segment: number): Int32Array | undefined | false {
    const { heap } = this.#parts;
    const version = Atomics.load(heap.words, segment + VERSION);
    const isCurrent = (): boolean => (version & 1) === 0 && Atomics.load(heap.words, segment + VERSION) === version;
    const region = Atomics.load(heap.words, segment + REGION);
    const size = Atomics.load(heap.words, segment + REGION_SIZE);
    if (!isCurrent()) return false;
    const words = heap.cover(region + size);
    const copy = new Int32Array(size);
    for (let at = 0; at < size; at++) copy[at] = Atomics.load(words, region + at);
    return isCurrent() && (region === 0 ? undefined : copy);
  }

  #keyAt(copy: Int32Array, cell: number, segmentIndex: number): unknown {
    const { hasStringKeys, seeds } = this.#parts.format;
    if (hasStringKeys) return this.#record.copyFrom(copy, cell + CELL_WORDS).text();
    return integerOfHash(hashOfTag(copy[cell - 1] as number, segmentIndex), seeds[0] as number, seeds[1] as number);
  }

  #valueAt(copy: Int32Array, cell: number): unknown {
    const { codec } = this.#parts;
    const word = copy[cell] as number;
    return codec ? codec.decode(this.#record.copyFrom(copy, word)) : word;
  }
}
