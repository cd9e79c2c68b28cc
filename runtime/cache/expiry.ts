import { DeadlineHeap } from "./deadline-heap.ts";
import { ExpiryTimer } from "./expiry-timer.ts";
import { SlotNumbers } from "./slot-numbers.ts";
import { NO_FLOATS, NONE, resized, type SlotData } from "./slots.ts";

/**
 * When each entry was written and when it expires, and a timer for the first to do so.
 *
 * Invariant: a slot with a finite deadline is in the heap, under a time no later than that deadline. So a use or a
 * rewrite costs no heap operation, and an entry that turns out to live longer is sorted again when it comes to the top.
 */
export class Expiry implements SlotData {
  readonly #heap = new DeadlineHeap();
  readonly #timer: ExpiryTimer;
  #deadlines = NO_FLOATS;
  /** How long each entry lives after a use. `Infinity` if a use makes no difference. */
  readonly #afterAccess: SlotNumbers;
  /** The time beyond which no use prolongs an entry. */
  readonly #useLimits = new SlotNumbers(Infinity);
  #writeTimes: Float64Array | undefined;

  /** `purge` is to call `nextExpired` until that gives nothing. */
  constructor(keepsWriteTimes: boolean, usualAfterAccess: number, purge: () => void) {
    this.#afterAccess = new SlotNumbers(usualAfterAccess);
    this.#writeTimes = keepsWriteTimes ? NO_FLOATS : undefined;
    this.#timer = new ExpiryTimer(purge);
  }

  /** `Infinity` for an entry that never expires. */
  deadlineAt(slot: number): number {
    return this.#deadlines[slot]!;
  }

  /** Only with `keepsWriteTimes`. */
  writeTimeAt(slot: number): number {
    return this.#writeTimes![slot]!;
  }

  noteWrite(slot: number, now: number, afterWrite: number, afterAccess: number): void {
    if (this.#writeTimes !== undefined) this.#writeTimes[slot] = now;
    this.#afterAccess.set(slot, afterAccess);
    this.#useLimits.set(slot, afterAccess === Infinity ? Infinity : now + afterWrite);
    this.#deadlines[slot] = now + Math.min(afterWrite, afterAccess);
    this.watch(slot, now);
  }

  /** Makes sure that the entry is found once its deadline has passed. */
  watch(slot: number, now: number): void {
    const deadline = this.#deadlines[slot]!;
    if (deadline === Infinity) return this.#heap.remove(slot);
    this.#heap.bringForward(slot, deadline);
    this.#timer.schedule(this.#heap.firstTime, now);
  }

  noteUse(slot: number, now: number): void {
    const afterAccess = this.#afterAccess.at(slot);
    if (afterAccess === Infinity) return;
    const deadline = Math.min(this.#useLimits.at(slot), now + afterAccess);
    if (deadline > this.#deadlines[slot]!) this.#deadlines[slot] = deadline;
  }

  remove(slot: number): void {
    this.#heap.remove(slot);
  }

  /** The slot of an entry whose time has come, or `NONE`. The entry stays until it is removed. */
  nextExpired(now: number): number {
    const heap = this.#heap;
    while (heap.firstTime <= now) {
      const deadline = this.#deadlines[heap.firstSlot]!;
      if (deadline <= now) return heap.firstSlot;
      heap.postponeFirst(deadline);
    }
    this.#timer.schedule(heap.firstTime, now);
    return NONE;
  }

  resize(length: number): void {
    const oldLength = this.#deadlines.length;
    this.#deadlines = resized(this.#deadlines, length).fill(Infinity, oldLength);
    this.#writeTimes &&= resized(this.#writeTimes, length);
    this.#afterAccess.resize(length);
    this.#useLimits.resize(length);
    this.#heap.resize(length);
  }

  move(from: number, to: number): void {
    this.#deadlines[to] = this.#deadlines[from]!;
    if (this.#writeTimes !== undefined) this.#writeTimes[to] = this.#writeTimes[from]!;
    this.#afterAccess.move(from, to);
    this.#useLimits.move(from, to);
    this.#heap.move(from, to);
  }
}
