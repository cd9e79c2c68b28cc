import { fingerprintOf, fingerprintOfInteger, fingerprintOfText, isInteger } from "./fingerprint.ts";
import { NO_INTEGERS, NONE, resized, type SlotData } from "./slots.ts";

/** Enough for a UUID or a SHA-1. Hashing takes time for each character, while what the table saves is fixed. */
const MAX_HASHED_LENGTH = 40;
// The removals for each lookup above which strings move into the table, and below which they move back.
const HIGH_TURNOVER = 0.18;
const LOW_TURNOVER = 0.1;
const MIN_LOOKUPS_PER_REVIEW = 4096;
/** Chance does not make a chain this long. Ids that were chosen to collide go to the `Map`, which has a secret seed. */
const MAX_CHAIN = 16;

// The fields that each slot has in `#fields`.
const FINGERPRINT = 0;
const NEXT = 1;
/** A shift finds a slot's fields without the check for overflow that a product needs. */
const FIELD_BITS = 1;
/** In place of a fingerprint, for a slot that is in the `Map`. */
const IN_MAP = 0;
/** Stands in for the buckets until the first id is hashed, and is never written. */
const NO_CHAINS = /* @__PURE__ */ Int32Array.of(NONE);

/**
 * Finds the slot of an id. Ids compare as `Map` keys do.
 *
 * A full cache deletes a key for each that it adds, and a `Map` then spends most of its time stepping over deleted
 * entries and rebuilding its table. So whole numbers go into a hash table that is made of slots.
 * Short strings do so only while many entries are being replaced: a `Map` finds the hash stored in the string, where
 * the table has to read it, and that makes the `Map` the quicker for hits.
 *
 * Invariant: a slot that was added is in the chain of its fingerprint's bucket, or else in `#others`.
 */
export class IdIndex implements SlotData {
  readonly #ids: readonly unknown[];
  /** The first slot of each chain. Their number is a power of two. */
  #buckets = NO_CHAINS;
  /** Empty until the first id is hashed, so that a cache of other ids pays nothing for the table. */
  #fields = NO_INTEGERS;
  #slotCount = 0;
  readonly #others = new Map<unknown, number>();
  /**
   * The last id that was not found, until an id is added. A miss is mostly followed by a write, which then need not
   * hash or search again. It is never an object, which it would keep alive.
   */
  #missedId: string | number | undefined;
  /** `IN_MAP` if that id is not hashed, or if its chain is full. */
  #missedFingerprint = IN_MAP;
  #hashesStrings = false;
  #lookupsPerReview = MIN_LOOKUPS_PER_REVIEW;
  #lookupsLeft = MIN_LOOKUPS_PER_REVIEW;
  /** Since the last review. */
  #removals = 0;

  /** `ids` has the id in each slot, from before `add` until after `remove`. */
  constructor(ids: readonly unknown[]) {
    this.#ids = ids;
  }

  find(id: unknown): number | undefined {
    if (typeof id === "string") {
      if (--this.#lookupsLeft === 0) this.#reviewTurnover();
      if (this.#hashesStrings && id.length <= MAX_HASHED_LENGTH) return this.#findInTable(id, fingerprintOfText(id));
    } else if (isInteger(id)) return this.#findInTable(id, fingerprintOfInteger(id));
    const slot = this.#others.get(id);
    if (slot === undefined && typeof id === "string") this.#noteMiss(id, IN_MAP);
    return slot;
  }

  /** As `find`, and quicker right after a miss of the same id. */
  findAgain(id: unknown): number | undefined {
    return this.#isMissed(id) ? undefined : this.find(id);
  }

  fingerprintAt(slot: number): number {
    const fingerprint = this.#hashAt(slot);
    return fingerprint === IN_MAP ? fingerprintOf(this.#ids[slot]) : fingerprint;
  }

  add(slot: number): void {
    const id = this.#ids[slot];
    const isMissed = this.#isMissed(id);
    this.#missedId = undefined;
    if (isMissed && this.#missedFingerprint !== IN_MAP) this.#link(slot, this.#missedFingerprint);
    else if (this.#isHashed(id)) this.#chain(slot, fingerprintOf(id));
    else this.#addToMap(slot);
  }

  remove(slot: number): void {
    this.#removals++;
    if (this.#hashAt(slot) === IN_MAP) this.#others.delete(this.#ids[slot]);
    else this.#redirect(slot, this.#fields[(slot << FIELD_BITS) | NEXT]!);
  }

  resize(length: number): void {
    this.#slotCount = length;
    if (this.#fields.length > 0) this.#rebuild();
  }

  /** `ids` must already have the id in `to`. */
  move(from: number, to: number): void {
    const fields = this.#fields;
    fields.copyWithin(to << FIELD_BITS, from << FIELD_BITS, (from + 1) << FIELD_BITS);
    if (this.#hashAt(to) === IN_MAP) this.#addToMap(to);
    else this.#redirect(from, to);
  }

  #hashAt(slot: number): number {
    return this.#fields.length === 0 ? IN_MAP : this.#fields[(slot << FIELD_BITS) | FINGERPRINT]!;
  }

  #rebuild(): void {
    const length = this.#slotCount;
    this.#missedId = undefined;
    const oldBuckets = this.#buckets;
    const oldFields = this.#fields;
    // From two to four buckets for each slot.
    this.#buckets = new Int32Array(2 ** (33 - Math.clz32(Math.max(length - 1, 0)))).fill(NONE);
    this.#fields = resized(oldFields, length << FIELD_BITS);
    for (let bucket = 0; bucket < oldBuckets.length; bucket++) {
      for (let slot = oldBuckets[bucket]!; slot !== NONE; slot = oldFields[(slot << FIELD_BITS) | NEXT]!) {
        this.#chain(slot, oldFields[(slot << FIELD_BITS) | FINGERPRINT]!);
      }
    }
  }

  #isHashed(id: unknown): boolean {
    if (typeof id === "string") return this.#hashesStrings && id.length <= MAX_HASHED_LENGTH;
    return isInteger(id);
  }

  /** Reviews are further apart than there are slots, so moving the strings takes constant time for each lookup. */
  #reviewTurnover(): void {
    const turnover = this.#removals / this.#lookupsPerReview;
    const hashesStrings = turnover > (this.#hashesStrings ? LOW_TURNOVER : HIGH_TURNOVER);
    this.#lookupsLeft = this.#lookupsPerReview = Math.max(4 * this.#ids.length, MIN_LOOKUPS_PER_REVIEW);
    if (hashesStrings !== this.#hashesStrings) this.#moveStrings(hashesStrings);
    this.#removals = 0;
  }

  #moveStrings(hashesStrings: boolean): void {
    this.#hashesStrings = hashesStrings;
    this.#missedId = undefined;
    this.#ids.forEach((id, slot) => {
      if (typeof id !== "string" || id.length > MAX_HASHED_LENGTH) return;
      this.remove(slot);
      this.add(slot);
    });
  }

  #findInTable(id: string | number, fingerprint: number): number | undefined {
    const fields = this.#fields;
    const buckets = this.#buckets;
    let length = 0;
    for (let slot = buckets[fingerprint & (buckets.length - 1)]!; slot !== NONE; length++) {
      if (fields[(slot << FIELD_BITS) | FINGERPRINT] === fingerprint && this.#ids[slot] === id) return slot;
      slot = fields[(slot << FIELD_BITS) | NEXT]!;
    }
    const slot = this.#others.size === 0 ? undefined : this.#others.get(id);
    if (slot === undefined) this.#noteMiss(id, length < MAX_CHAIN ? fingerprint : IN_MAP);
    return slot;
  }

  #isMissed(id: unknown): boolean {
    return this.#missedId !== undefined && id === this.#missedId;
  }

  #noteMiss(id: string | number, fingerprint: number): void {
    this.#missedId = id;
    this.#missedFingerprint = fingerprint;
  }

  #chain(slot: number, fingerprint: number): void {
    let length = 0;
    let other = this.#buckets[fingerprint & (this.#buckets.length - 1)]!;
    for (; other !== NONE; other = this.#fields[(other << FIELD_BITS) | NEXT]!) length++;
    if (length < MAX_CHAIN) this.#link(slot, fingerprint);
    else this.#addToMap(slot);
  }

  #link(slot: number, fingerprint: number): void {
    if (this.#fields.length === 0) this.#rebuild();
    const fields = this.#fields;
    const buckets = this.#buckets;
    const bucket = fingerprint & (buckets.length - 1);
    fields[(slot << FIELD_BITS) | FINGERPRINT] = fingerprint;
    fields[(slot << FIELD_BITS) | NEXT] = buckets[bucket]!;
    buckets[bucket] = slot;
  }

  #addToMap(slot: number): void {
    if (this.#fields.length > 0) this.#fields[(slot << FIELD_BITS) | FINGERPRINT] = IN_MAP;
    this.#others.set(this.#ids[slot], slot);
  }

  /** Makes the link that leads to `slot` lead to `target`. */
  #redirect(slot: number, target: number): void {
    const fields = this.#fields;
    const buckets = this.#buckets;
    const bucket = fields[(slot << FIELD_BITS) | FINGERPRINT]! & (buckets.length - 1);
    let previous = buckets[bucket]!;
    if (previous === slot) return void (buckets[bucket] = target);
    while (fields[(previous << FIELD_BITS) | NEXT] !== slot) previous = fields[(previous << FIELD_BITS) | NEXT]!;
    fields[(previous << FIELD_BITS) | NEXT] = target;
  }
}
