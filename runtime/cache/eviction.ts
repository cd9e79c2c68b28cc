import { RecentEvictions } from "./recent-evictions.ts";
import { NO_BYTES, NO_FLOATS, NO_INTEGERS, NONE, resized, type SlotData } from "./slots.ts";

const MAX_HITS = 2;

// The share of the room that the probation queue is given.
const FIRST_SHARE = 0.1;
const MIN_SHARE = 0.02;
const MAX_SHARE = 0.9;
// By how many entries' room one sign moves that share. Shrinking is quicker, so that steady traffic settles low.
const GROW_STEP = 4;
const SHRINK_STEP = 5;
/** In a cache with fewer entries, a step is as large a share as it would be with this many. */
const MIN_STEP_BASE = 500;
/** After this many evictions in a row, with no entry that had a hit there, probation counts as fruitless. */
const FRUITLESS_AFTER = 256;

// Where the two links of a slot are in `#links`, counted from `slot << 1`.
const OLDER = 0;
const NEWER = 1;

class Queue {
  oldest = NONE;
  newest = NONE;
  weight = 0;
  evicted = new RecentEvictions();
}

/**
 * Chooses what to evict, by S3-FIFO (Yang and others, SOSP 2023) with a probation queue whose size adapts.
 *
 * A new entry is on probation. If it gets to the end of that queue without a hit it is evicted, so a scan passes
 * through without disturbing the rest. With a hit, or on coming back soon after that, it joins the main queue.
 * There each hit buys one more round, up to two. A hit only counts: it moves nothing.
 *
 * A key that comes back soon is also a sign that the queue which evicted it was too short, and that queue gains room,
 * as in ARC (Megiddo and Modha, FAST 2003). So when other keys become popular, the cache behaves as LRU for a while.
 *
 * A loop over more keys than fit gives the same sign, but there LRU gets no hits at all. It shows in a probation queue
 * that is fruitless. That queue then shrinks and remembers more keys, so that a part of the loop settles in the main one.
 *
 * Invariant: each slot that was added is in one queue, and a queue's weight is the sum of its slots'.
 */
export class EvictionPolicy implements SlotData {
  readonly capacity: number;
  readonly #probation = new Queue();
  readonly #main = new Queue();
  #probationShare = FIRST_SHARE;
  #count = 0;
  #evictionsSinceHit = 0;
  #evictedWhileFruitless = new RecentEvictions();
  #links = NO_INTEGERS;
  /** Each slot's fingerprint, which is negated while the slot is in the main queue. */
  #fingerprints = NO_INTEGERS;
  /** Each slot's hits since the policy last looked at it. */
  #hits = NO_BYTES;
  /** Absent where every entry weighs 1. */
  #weights: Float64Array | undefined;

  constructor(capacity: number, isWeighed: boolean) {
    this.capacity = capacity;
    this.#weights = isWeighed ? NO_FLOATS : undefined;
  }

  noteHit(slot: number): void {
    const hits = this.#hits;
    if (hits[slot]! < MAX_HITS) hits[slot]!++;
  }

  weightAt(slot: number): number {
    return this.#weights === undefined ? 1 : this.#weights[slot]!;
  }

  hasRoomFor(weight: number): boolean {
    return this.#probation.weight + this.#main.weight + weight <= this.capacity;
  }

  /** Takes out the entry that is to leave next, and gives its slot. There must be one. */
  evict(): number {
    const probation = this.#probation;
    const main = this.#main;
    const hits = this.#hits;
    const probationRoom = this.#probationShare * this.capacity;
    for (;;) {
      const isProbation = main.oldest === NONE || (probation.weight >= probationRoom && probation.oldest !== NONE);
      const queue = isProbation ? probation : main;
      const slot = queue.oldest;
      this.#unlink(queue, slot);
      if (hits[slot] === 0) {
        const fingerprint = Math.abs(this.#fingerprints[slot]!);
        queue.evicted.add(fingerprint, (this.#count >> 2) + 1);
        if (isProbation && this.#evictionsSinceHit < FRUITLESS_AFTER) this.#evictionsSinceHit++;
        else if (isProbation) this.#evictedWhileFruitless.add(fingerprint, this.#count);
        this.#count--;
        return slot;
      }
      if (isProbation) {
        this.#evictionsSinceHit = hits[slot] = 0;
        this.#fingerprints[slot]! *= -1;
      } else hits[slot]!--;
      this.#push(main, slot);
    }
  }

  add(slot: number, fingerprint: number, weight: number): void {
    this.#count++;
    this.#hits[slot] = 0;
    if (this.#weights !== undefined) this.#weights[slot] = weight;
    const isFruitless = this.#evictionsSinceHit === FRUITLESS_AFTER;
    let queue = this.#probation;
    if (queue.evicted.has(fingerprint)) {
      this.#adapt(isFruitless ? -GROW_STEP : GROW_STEP);
      queue = this.#main;
    } else if (this.#main.evicted.has(fingerprint)) this.#adapt(-SHRINK_STEP);
    else if (isFruitless && this.#evictedWhileFruitless.has(fingerprint)) queue = this.#main;
    this.#fingerprints[slot] = queue === this.#main ? -fingerprint : fingerprint;
    this.#push(queue, slot);
  }

  remove(slot: number): void {
    this.#count--;
    this.#unlink(this.#queueOf(slot), slot);
  }

  /** Starts afresh on which keys come back, and on how the room is shared. */
  forgetTraffic(): void {
    this.#probationShare = FIRST_SHARE;
    this.#evictionsSinceHit = 0;
    this.#evictedWhileFruitless = new RecentEvictions();
    this.#probation.evicted = new RecentEvictions();
    this.#main.evicted = new RecentEvictions();
  }

  resize(length: number): void {
    this.#links = resized(this.#links, length << 1);
    this.#fingerprints = resized(this.#fingerprints, length);
    this.#hits = resized(this.#hits, length);
    this.#weights &&= resized(this.#weights, length);
  }

  move(from: number, to: number): void {
    const links = this.#links;
    links.copyWithin(to << 1, from << 1, (from + 1) << 1);
    this.#fingerprints[to] = this.#fingerprints[from]!;
    this.#hits[to] = this.#hits[from]!;
    if (this.#weights !== undefined) this.#weights[to] = this.#weights[from]!;
    const queue = this.#queueOf(to);
    this.#link(queue, links[(to << 1) | OLDER]!, to);
    this.#link(queue, to, links[(to << 1) | NEWER]!);
  }

  #adapt(step: number): void {
    const share = this.#probationShare + step / Math.max(this.#count, MIN_STEP_BASE);
    this.#probationShare = share < MIN_SHARE ? MIN_SHARE : share > MAX_SHARE ? MAX_SHARE : share;
  }

  #queueOf(slot: number): Queue {
    return this.#fingerprints[slot]! > 0 ? this.#probation : this.#main;
  }

  #push(queue: Queue, slot: number): void {
    this.#links[(slot << 1) | NEWER] = NONE;
    this.#link(queue, queue.newest, slot);
    queue.newest = slot;
    queue.weight += this.weightAt(slot);
  }

  #unlink(queue: Queue, slot: number): void {
    const links = this.#links;
    this.#link(queue, links[(slot << 1) | OLDER]!, links[(slot << 1) | NEWER]!);
    // Fractions leave a rounding error, which must not outlive the entries.
    queue.weight = queue.oldest === NONE ? 0 : queue.weight - this.weightAt(slot);
  }

  /** Makes two slots neighbours. `NONE` stands for an end of the queue. */
  #link(queue: Queue, older: number, newer: number): void {
    if (older === NONE) queue.oldest = newer;
    else this.#links[(older << 1) | NEWER] = newer;
    if (newer === NONE) queue.newest = older;
    else this.#links[(newer << 1) | OLDER] = older;
  }
}
