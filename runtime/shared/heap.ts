import {
  HEAP_LOCK,
  MAX_BYTES,
  NEAR_LIMIT,
  PENDING,
  REGION,
  REGION_SIZE,
  SEGMENT_COUNT,
  segmentAt,
  SIZE,
} from "./layout.ts";
import { growMemory, wordsOf, type Memory } from "./memory.ts";
import type { WordLocks } from "./word-locks.ts";

/** The memory grows by at least this share. */
const GROWTH = 0.25;
/** Once regions reach past this share of the limit, writes check whether they fit. */
const NEAR_LIMIT_SHARE = 0.25;

/**
 * The memory as one thread sees it, and the room in it.
 *
 * It keeps no list of free space: what is free is whatever no segment names as its region or its pending one. So a
 * thread that dies while allocating leaves nothing to mend.
 */
export class Heap {
  /** The memory as far as this thread has needed it. `cover` renews it. */
  words: Int32Array;
  readonly memory: Memory;
  readonly maxBytes: number;
  readonly segments: number;
  /** The words that regions can have, at most. */
  readonly room: number;
  readonly #locks: WordLocks;

  constructor(memory: Memory, locks: WordLocks) {
    this.memory = memory;
    this.#locks = locks;
    this.words = wordsOf(memory);
    this.maxBytes = this.words[MAX_BYTES] as number;
    this.segments = this.words[SEGMENT_COUNT] as number;
    this.room = Math.floor(this.maxBytes / 4) - segmentAt(this.segments);
  }

  /** A view that reaches up to `end`, which some thread has allocated. */
  cover(end: number): Int32Array {
    if (end > this.words.length) this.words = wordsOf(this.memory, end);
    return this.words;
  }

  /** For the holder of a segment's lock: its region, after which `words` reaches all of it. */
  regionOf(segment: number): number {
    const region = this.words[segment + REGION] as number;
    this.cover(region + (this.words[segment + REGION_SIZE] as number));
    return region;
  }

  whileLocked<T>(act: () => T): T {
    this.#locks.lock(HEAP_LOCK);
    try {
      return act();
    } finally {
      this.#locks.unlock(HEAP_LOCK);
    }
  }

  /**
   * Makes the lowest gap of `size` words the pending region of a locked segment, or gives 0. The heap must be locked.
   * With `keepsSpare`, its top must stay free for the largest region, so that every region can still be moved.
   */
  allocate(segment: number, size: number, keepsSpare: boolean): number {
    let start = segmentAt(this.segments);
    const limit = start + this.room;
    const extents = this.#extents();
    for (const [from, to] of extents)
      if (from - start < size) start = Math.max(start, to);
      else break;
    const end = Math.max(start + size, extents.at(-1)?.[1] ?? 0);
    const spare = keepsSpare ? Math.max(size, ...extents.map(([from, to]) => to - from)) : 0;
    if (end + spare > limit) return 0;

    if (end > NEAR_LIMIT_SHARE * limit) Atomics.store(this.words, NEAR_LIMIT, 1);
    const words = this.#grow(start + size);
    Atomics.store(words, start + SIZE, size);
    Atomics.store(words, segment + PENDING, start);
    return start;
  }

  #extents(): (readonly [from: number, to: number])[] {
    const extents: (readonly [number, number])[] = [];
    for (let index = 0; index < this.segments; index++) {
      // In this order, as a pending region becomes the segment's before it stops being pending.
      for (const field of [PENDING, REGION]) {
        const from = Atomics.load(this.words, segmentAt(index) + field);
        if (from !== 0) extents.push([from, from + Atomics.load(this.cover(from + 1), from + SIZE)]);
      }
    }
    return extents.sort((a, b) => a[0] - b[0]);
  }

  #grow(end: number): Int32Array {
    const { length } = this.cover(end);
    if (end > length) growMemory(this.memory, 4 * length, 4 * Math.max(end, length * (1 + GROWTH)), this.maxBytes);
    return this.cover(end);
  }
}
