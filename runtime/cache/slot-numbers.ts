import { resized, type SlotData } from "./slots.ts";

/** A number for each slot. It takes no memory for as long as they are all the same. */
export class SlotNumbers implements SlotData {
  readonly #common: number;
  #each: Float64Array | undefined;
  #length = 0;

  constructor(common: number) {
    this.#common = common;
  }

  at(slot: number): number {
    return this.#each === undefined ? this.#common : this.#each[slot]!;
  }

  set(slot: number, value: number): void {
    if (this.#each === undefined && value === this.#common) return;
    (this.#each ??= new Float64Array(this.#length).fill(this.#common))[slot] = value;
  }

  resize(length: number): void {
    this.#length = length;
    this.#each &&= resized(this.#each, length);
  }

  move(from: number, to: number): void {
    this.set(to, this.at(from));
  }
}
