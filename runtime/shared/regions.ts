import type { EntryFormat, Replacement } from "./entry-format.ts";
import type { Heap } from "./heap.ts";
import {
  CAPACITY,
  COUNT,
  INITIAL_SLOTS,
  LIVE,
  LOCK,
  MAX_LOAD,
  NEAR_LIMIT,
  PENDING,
  REGION,
  REGION_CAPACITY,
  REGION_SIZE,
  segmentAt,
  SIZE,
  TABLE,
  TOP,
  USED,
  VERSION,
} from "./layout.ts";
import { SharedMapFullError } from "./shared-map-full-error.ts";
import type { WordLocks } from "./word-locks.ts";

/** The share of the heap that contents may take, or else a map that is nearly full would copy itself for each write. */
const MAX_FILL = 0.9;
/** Beside all regions there must be room for two of the largest: its next region, and the heap's spare. */
const COPIES_OF_LARGEST = 2;
/** What even a region of one entry has beyond that entry's share: an empty slot, and one for rounding. */
const EXTRA_SLOTS = 2;

// Slack is the room that a new region gets beyond its contents, as a share of them.
const NO_SLACK = 0;
/** While room is plentiful, a region doubles. */
const FULL_SLACK = 1;
/** The most that a region keeps when the heap is packed. */
const PACKED_SLACK = 0.5;
/** The share of the free room that is given out as slack. The rest is left as gaps, for regions to move to. */
const SLACK_SHARE = 1 / 3;

// While room is plentiful, a small segment gets at least this much, so that it is not copied every few writes.
const LEAST_SLOTS = 32;
const LEAST_RECORD_WORDS = 1024;
/** Each of those allowances is at most this share of a segment's part of the heap. */
const ALLOWANCE_SHARE = 1 / 8;

/** What a write adds to its segment. */
export interface Change {
  readonly entries: number;
  /** Outside the table. It is negative if a value gets shorter. */
  readonly words: number;
  /** A value to replace as a part of the move, so that no region has to hold both. Ask anew after each move. */
  readonly replacement?: () => Replacement;
}

const NO_CHANGE: Change = { entries: 0, words: 0 };

interface Dimensions {
  readonly capacity: number;
  readonly size: number;
}

/**
 * Moves segments to new regions: to grow them, to drop their tombstones and old records, and to close the gaps
 * between them. A region is never changed in place, so a move is either complete or has not happened.
 */
export class Regions {
  readonly #heap: Heap;
  readonly #locks: WordLocks;
  readonly #format: EntryFormat;

  constructor(heap: Heap, locks: WordLocks, format: EntryFormat) {
    this.#heap = heap;
    this.#locks = locks;
    this.#format = format;
  }

  /** Refuses a write that would make the contents larger than `maxBytes` allows. */
  checkFits(segment: number, growth: number): void {
    // A hint that comes late only lets one more write in, into room that is already allocated.
    if (growth <= 0 || this.#heap.words[NEAR_LIMIT] === 0) return;
    if (this.#wordsNeeded(segment, growth) > MAX_FILL * this.#heap.room)
      throw new SharedMapFullError(this.#heap.maxBytes);
  }

  /** Gives a locked segment a region with room for a write. If there is none, it throws and the entries are as before. */
  makeRoom(segment: number, change: Change): void {
    const heap = this.#heap;
    const needed = this.#wordsNeeded(segment, change.words + change.entries * this.#format.tableWordsPerEntry);
    // Each region gets a share of what is free, so ever fewer moves are needed as the limit comes near.
    const slack = Math.min(FULL_SLACK, SLACK_SHARE * Math.max(0, heap.room / needed - 1));
    if (this.#tryMove(segment, change, slack)) return;
    if (needed <= heap.room) this.#pack(segment, Math.min(slack, PACKED_SLACK));
    if (this.#tryMove(segment, change, slack) || this.#tryMove(segment, change, NO_SLACK)) return;
    const grows = change.entries > 0 || change.words > 0;
    if (grows || !this.#compact(segment, change, slack)) throw new SharedMapFullError(heap.maxBytes);
  }

  /** Makes a region the segment's, or with 0 empties it. The version must be odd. */
  publish(segment: number, region: number, count: number, liveWords: number): void {
    const { words } = this.#heap;
    Atomics.store(words, segment + REGION, region);
    Atomics.store(words, segment + PENDING, 0);
    Atomics.store(words, segment + REGION_SIZE, region && (words[region + SIZE] as number));
    Atomics.store(words, segment + REGION_CAPACITY, region && (words[region + CAPACITY] as number));
    words[segment + COUNT] = words[segment + USED] = count;
    words[segment + LIVE] = liveWords;
    words[segment + TOP] = region && this.#tableEndOf(words[region + CAPACITY] as number) + liveWords;
  }

  /** Counts again what a thread that died with a segment's lock may have left half counted. */
  recount(segment: number): void {
    const heap = this.#heap;
    const region = heap.regionOf(segment);
    // The header's copy of the size may still be that of the region before.
    const words = heap.cover(region && region + (heap.cover(region + TABLE)[region + SIZE] as number));
    const cells = region === 0 ? [] : this.#format.cellsOf(words, region);
    const liveWords = cells.reduce((total, cell) => total + this.#format.liveWordsAt(words, region, cell), 0);
    this.publish(segment, region, cells.length, liveWords);
    if (region === 0) return;
    // Taken as full, so that the next write that needs room starts from a clean region.
    words[segment + USED] = words[region + CAPACITY] as number;
    words[segment + TOP] = words[region + SIZE] as number;
  }

  #tableEndOf(capacity: number): number {
    return TABLE + this.#format.slotWords * capacity;
  }

  /** The least room for the map, once one segment has grown. Other segments' counts are only estimates. */
  #wordsNeeded(grown: number, growth: number): number {
    const { words, segments } = this.#heap;
    const { tableWordsPerEntry } = this.#format;
    const fixedWords = this.#tableEndOf(EXTRA_SLOTS);
    let total = 0;
    let largest = 0;
    for (let index = 0; index < segments; index++) {
      const segment = segmentAt(index);
      const contents = tableWordsPerEntry * (words[segment + COUNT] as number) + (words[segment + LIVE] as number);
      const size = fixedWords + contents + (segment === grown ? growth : 0);
      total += size;
      largest = Math.max(largest, size);
    }
    return total + COPIES_OF_LARGEST * largest;
  }

  #dimensionsFor(segment: number, change: Change, slack: number): Dimensions {
    const { words, room, segments } = this.#heap;
    const isRoomy = slack === FULL_SLACK && words[NEAR_LIMIT] === 0;
    const { hasStringKeys, hasValueRecords, slotWords } = this.#format;
    const allowance = isRoomy ? Math.floor((ALLOWANCE_SHARE * room) / segments) : 0;
    const expectedSlots = isRoomy ? (words[INITIAL_SLOTS] as number) : 0;
    const leastSlots = Math.max(expectedSlots, Math.min(LEAST_SLOTS, Math.floor(allowance / slotWords)));
    const leastRecords = hasStringKeys || hasValueRecords ? Math.min(LEAST_RECORD_WORDS, allowance) : 0;
    const slots = ((words[segment + COUNT] as number) + change.entries) / MAX_LOAD;
    const records = (words[segment + LIVE] as number) + change.words;
    const capacity = Math.max(Math.ceil(slots * (1 + slack)) + 1, leastSlots);
    return { capacity, size: this.#tableEndOf(capacity) + Math.ceil(Math.max(records * (1 + slack), leastRecords)) };
  }

  /** Moves a segment, if that leaves the heap its spare. */
  #tryMove(segment: number, change: Change, slack: number): boolean {
    const heap = this.#heap;
    const dimensions = this.#dimensionsFor(segment, change, slack);
    const region = heap.whileLocked(() => heap.allocate(segment, dimensions.size, true));
    return this.#moveTo(segment, region, dimensions, change);
  }

  /** Shrinks the regions, and slides them down. One whose lock is held stays: waiting for it could deadlock. */
  #pack(own: number, slack: number): void {
    const heap = this.#heap;
    const places = Array.from({ length: heap.segments }, (_, index) => segmentAt(index))
      .map((segment) => [segment, Atomics.load(heap.words, segment + REGION)] as const)
      .sort((a, b) => a[1] - b[1]);
    for (const [segment] of places) {
      if (segment !== own && !this.#locks.tryLock(segment + LOCK)) continue;
      try {
        if (heap.words[segment + COUNT] === 0) this.#switchTo(segment, 0, 0);
        else this.#compact(segment, NO_CHANGE, slack);
      } finally {
        if (segment !== own) this.#locks.unlock(segment + LOCK);
      }
    }
  }

  /**
   * Moves a segment that does not grow to a region that is no larger and no higher. If no gap below is wide enough, it
   * goes by way of the spare. The heap stays locked, so that no other thread finds the spare taken.
   */
  #compact(segment: number, change: Change, slack: number): boolean {
    const heap = this.#heap;
    const before = heap.regionOf(segment);
    const wanted = this.#dimensionsFor(segment, change, slack);
    const capacity = Math.min(wanted.capacity, heap.words[before + CAPACITY] as number);
    const dimensions = { capacity, size: Math.min(wanted.size, heap.words[before + SIZE] as number) };
    const move = (next: Change): boolean =>
      this.#moveTo(segment, heap.allocate(segment, dimensions.size, false), dimensions, next);
    return heap.whileLocked(() => {
      if (!move(change)) return false;
      if (heap.regionOf(segment) > before) move(NO_CHANGE);
      return true;
    });
  }

  /** Fills a pending region and makes it the segment's. A region of 0 is an allocation that has failed. */
  #moveTo(segment: number, region: number, { capacity, size }: Dimensions, change: Change): boolean {
    if (region === 0) return false;
    const old = this.#heap.regionOf(segment);
    const { words } = this.#heap;
    const liveWords = (words[segment + LIVE] as number) + (change.replacement ? change.words : 0);
    const contents = new Int32Array(this.#tableEndOf(capacity) + liveWords);
    contents[SIZE] = size;
    contents[CAPACITY] = capacity;
    if (old !== 0) this.#format.copyEntries(words, old, contents, change.replacement?.());
    // A reader that is late may still be loading from here, so these stores too are atomic.
    for (let at = CAPACITY; at < contents.length; at++)
      if (words[region + at] !== contents[at]) Atomics.store(words, region + at, contents[at] as number);
    this.#switchTo(segment, region, liveWords);
    return true;
  }

  #switchTo(segment: number, region: number, liveWords: number): void {
    const { words } = this.#heap;
    Atomics.add(words, segment + VERSION, 1);
    this.publish(segment, region, words[segment + COUNT] as number, liveWords);
    Atomics.add(words, segment + VERSION, 1);
  }
}
