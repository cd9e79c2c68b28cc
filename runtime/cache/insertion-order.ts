import { NO_INTEGERS, NONE, resized, type SlotData } from "./slots.ts";

/** Room for this many gaps at least, so that a tiny cache does not close them on every other write. */
const MIN_SPARE = 12;

/** Slots in the order in which they were added, with `NONE` for each that has been removed. */
class Log {
  readonly slots: Int32Array;
  length = 0;
  /** Whether an iterator may be holding a position in it. */
  hasBeenWalked = false;
  /** Once this is set, the log no longer changes. Its successor began with the same slots, less the gaps. */
  successor: Log | undefined;

  constructor(slots: Int32Array) {
    this.slots = slots;
  }

  /** Where `position` is in the successor. */
  withoutGaps(position: number): number {
    return this.slots.subarray(0, position).reduce((count, slot) => (slot === NONE ? count : count + 1), 0);
  }
}

/** The order in which a `Map` would list the entries. Adding and removing take constant time on average. */
export class InsertionOrder implements SlotData {
  #log = new Log(NO_INTEGERS);
  /** Where each slot is in the log. */
  #positions = NO_INTEGERS;

  add(slot: number): void {
    if (this.#log.length === this.#log.slots.length) this.#closeGaps();
    const log = this.#log;
    this.#positions[slot] = log.length;
    log.slots[log.length++] = slot;
  }

  remove(slot: number): void {
    this.#log.slots[this.#positions[slot]!] = NONE;
  }

  /** Like a `Map`'s iterator, it sees changes that are made meanwhile. */
  *slots(): Generator<number, undefined> {
    let log = this.#log;
    for (let position = 0; ; position++) {
      for (; log.successor !== undefined; log = log.successor) position = log.withoutGaps(position);
      if (position >= log.length) return;
      log.hasBeenWalked = true;
      const slot = log.slots[position]!;
      if (slot !== NONE) yield slot;
    }
  }

  resize(length: number): void {
    this.#positions = resized(this.#positions, length);
    this.#closeGaps();
  }

  move(from: number, to: number): void {
    this.#log.slots[(this.#positions[to] = this.#positions[from]!)] = to;
  }

  #closeGaps(): void {
    const old = this.#log;
    const positions = this.#positions;
    const capacity = positions.length + Math.max(positions.length >> 1, MIN_SPARE);
    const canReuse = !old.hasBeenWalked && old.slots.length === capacity;
    const log = canReuse ? old : (this.#log = old.successor = new Log(new Int32Array(capacity)));
    const { slots } = log;
    const { slots: oldSlots, length: oldLength } = old;
    let length = 0;
    for (let position = 0; position < oldLength; position++) {
      const slot = oldSlots[position]!;
      // Gaps fall at random, so a branch on them would often be mispredicted. The sign bit tells them instead.
      slots[length] = slot;
      length += ~slot >>> 31;
    }
    for (let position = 0; position < length; position++) positions[slots[position]!] = position;
    log.length = length;
  }
}
