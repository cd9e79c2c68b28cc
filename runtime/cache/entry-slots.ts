import { IdIndex } from "./id-index.ts";
import { InsertionOrder } from "./insertion-order.ts";
import type { SlotData } from "./slots.ts";

/** V8 makes typed arrays of up to 64 bytes on its own heap, which is far quicker. */
const FIRST_LENGTH = 4;
const SECOND_LENGTH = 64;
/** Fewer slots than this are not worth giving back. */
const MIN_COMPACTED = 1024;

/**
 * The id, key and value in each slot, and which slots are in use.
 *
 * Invariant: a slot below `#ids.length` is either in the index and the order, or in `#free`, and a free one refers to nothing.
 * An entry changes its slot only in `compact`.
 */
export class EntrySlots {
  size = 0;
  readonly #ids: unknown[] = [];
  readonly #values: unknown[] = [];
  /** Only where keys differ from their ids. */
  readonly #keys: unknown[] | undefined;
  #free: number[] = [];
  readonly #index = new IdIndex(this.#ids);
  readonly #order = new InsertionOrder();
  readonly #followers: SlotData[] = [this.#index, this.#order];
  /** How many slots the followers have room for. */
  #length = 0;
  readonly #maxLength: number;

  /** `maxLength` is the most entries there will be. */
  constructor(maxLength: number, keepsKeys: boolean) {
    this.#maxLength = maxLength;
    this.#keys = keepsKeys ? [] : undefined;
  }

  /** Keeps `data` in step with the slots from now on. */
  attach<T extends SlotData>(data: T): T {
    this.#followers.push(data);
    if (this.#length > 0) data.resize(this.#length);
    return data;
  }

  find(id: unknown): number | undefined {
    return this.#index.find(id);
  }

  /** As `find`, and quicker right after a miss of the same id, or if it is still in `lastSlot`. */
  findAgain(id: unknown, lastSlot: number | undefined): number | undefined {
    // A free slot has `undefined` for an id.
    if (lastSlot !== undefined && id !== undefined && this.#ids[lastSlot] === id) return lastSlot;
    return this.#index.findAgain(id);
  }

  /** In the order in which they were added. Like a `Map`'s iterator, it sees changes that are made meanwhile. */
  inUse(): Iterable<number> {
    return this.#order.slots();
  }

  idAt(slot: number): unknown {
    return this.#ids[slot];
  }

  fingerprintAt(slot: number): number {
    return this.#index.fingerprintAt(slot);
  }

  keyAt(slot: number): unknown {
    return (this.#keys ?? this.#ids)[slot];
  }

  valueAt(slot: number): unknown {
    return this.#values[slot];
  }

  setValue(slot: number, value: unknown): void {
    this.#values[slot] = value;
  }

  /** `id` must be absent. */
  add(id: unknown, key: unknown, value: unknown): number {
    const slot = this.#free.pop() ?? this.#newSlot();
    this.#enter(slot, id, key, value);
    return slot;
  }

  /** As `remove` and then `add`, in the same slot. */
  reuse(slot: number, id: unknown, key: unknown, value: unknown): void {
    this.#leave(slot);
    this.#enter(slot, id, key, value);
  }

  remove(slot: number): void {
    this.#leave(slot);
    this.#fill(slot, undefined, undefined, undefined);
    this.#free.push(slot);
  }

  /** Gives memory back once three quarters of the slots are free. It takes constant time for each earlier removal. */
  compact(): void {
    const freeCount = this.#free.length;
    if (freeCount >= MIN_COMPACTED && freeCount >= 3 * this.size) this.#pack();
  }

  #pack(): void {
    const { size } = this;
    const targets = this.#free.filter((slot) => slot < size);
    for (const from of this.#order.slots()) {
      if (from < size) continue;
      const to = targets.pop()!;
      this.#fill(to, this.#ids[from], this.keyAt(from), this.#values[from]);
      for (const data of this.#followers) data.move(from, to);
    }
    this.#free = [];
    this.#ids.length = this.#values.length = size;
    if (this.#keys !== undefined) this.#keys.length = size;
    this.#resize(size);
  }

  #enter(slot: number, id: unknown, key: unknown, value: unknown): void {
    this.size++;
    this.#fill(slot, id, key, value);
    this.#index.add(slot);
    this.#order.add(slot);
  }

  #leave(slot: number): void {
    this.size--;
    this.#index.remove(slot);
    this.#order.remove(slot);
  }

  #fill(slot: number, id: unknown, key: unknown, value: unknown): void {
    // A `Map` stores -0 as 0.
    this.#ids[slot] = id === 0 ? 0 : id;
    this.#values[slot] = value;
    if (this.#keys !== undefined) this.#keys[slot] = key === 0 ? 0 : key;
  }

  #newSlot(): number {
    const slot = this.#ids.length;
    if (slot < this.#length) return slot;
    this.#resize(Math.min(slot === 0 ? FIRST_LENGTH : Math.max(2 * slot, SECOND_LENGTH), this.#maxLength));
    return slot;
  }

  #resize(length: number): void {
    this.#length = length;
    for (const data of this.#followers) data.resize(length);
  }
}
