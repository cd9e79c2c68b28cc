import { NO_FLOATS, NO_INTEGERS, NONE, resized, type SlotData } from "./slots.ts";

/** Slots in a binary heap, with the earliest time on top. */
export class DeadlineHeap implements SlotData {
  #size = 0;
  // These two are indexed by position in the heap.
  #slots = NO_INTEGERS;
  #times = NO_FLOATS;
  /** Each slot's position plus 1, so that the zeros of a grown array mean "not in the heap". */
  #places = NO_INTEGERS;

  get firstSlot(): number {
    return this.#size === 0 ? NONE : this.#slots[0]!;
  }

  get firstTime(): number {
    return this.#size === 0 ? Infinity : this.#times[0]!;
  }

  /** Adds the slot, or else brings its time forward. It never puts a time back. */
  bringForward(slot: number, time: number): void {
    const position = this.#places[slot]! - 1;
    if (position === NONE) this.#rise(slot, time, this.#size++);
    else if (time < this.#times[position]!) this.#rise(slot, time, position);
  }

  postponeFirst(time: number): void {
    this.#sink(this.#slots[0]!, time, 0);
  }

  remove(slot: number): void {
    const position = this.#places[slot]! - 1;
    if (position === NONE) return;
    this.#places[slot] = 0;
    const last = --this.#size;
    if (last === position) return;
    const time = this.#times[last]!;
    if (time < this.#times[position]!) this.#rise(this.#slots[last]!, time, position);
    else this.#sink(this.#slots[last]!, time, position);
  }

  resize(length: number): void {
    this.#slots = resized(this.#slots, length);
    this.#times = resized(this.#times, length);
    this.#places = resized(this.#places, length);
  }

  move(from: number, to: number): void {
    const place = (this.#places[to] = this.#places[from]!);
    if (place !== 0) this.#slots[place - 1] = to;
  }

  #rise(slot: number, time: number, position: number): void {
    while (position > 0) {
      const parent = (position - 1) >> 1;
      if (this.#times[parent]! <= time) break;
      this.#put(this.#slots[parent]!, this.#times[parent]!, position);
      position = parent;
    }
    this.#put(slot, time, position);
  }

  #sink(slot: number, time: number, position: number): void {
    const times = this.#times;
    for (let child = 2 * position + 1; child < this.#size; child = 2 * position + 1) {
      if (child + 1 < this.#size && times[child + 1]! < times[child]!) child++;
      if (times[child]! >= time) break;
      this.#put(this.#slots[child]!, times[child]!, position);
      position = child;
    }
    this.#put(slot, time, position);
  }

  #put(slot: number, time: number, position: number): void {
    this.#slots[position] = slot;
    this.#times[position] = time;
    this.#places[slot] = position + 1;
  }
}
