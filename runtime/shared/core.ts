// The core of SharedMap.
//
// LAYOUT. One shared memory that can grow holds a header, up to 64 segment headers, and a heap (see layout.ts). The low
// bits of a key's hash choose its segment. A segment has a lock, a version, and one region of the heap: a table of
// slots, searched linearly, and after it the records of the keys and values that are not int32. An entry's cell is the
// word that holds its value, or leads to it.
//
// INVARIANTS.
// 1. Only the holder of a segment's lock writes its header or its region.
// 2. Each write takes effect by one atomic store: a slot's first word (insert, delete), a cell (replace), the region
//    (move), or the CLEARING flag (clear). All that this store makes reachable has been written before it.
// 3. No record is changed, and no cell or slot goes to another key, until the version has. The version changes before a
//    tombstone is used again, and is odd while the region is being replaced.
// 4. A table always has an empty slot.
//
// MEMORY MODEL. Every store to the heap is atomic, 32 bits wide and aligned, and so is every load by a reader without
// the lock. ECMAScript puts all such accesses in one total order. If a reader's last load finds the version that it
// knew before its first, then by 3 nothing that it loaded had been recycled: it saw the entry as it was at one of its
// loads. Plain loads occur in two cases, and neither is a race:
// - The lock's holder loads plainly, as the lock orders it after every earlier writer.
// - A long record is copied plainly, and the version is then checked by a read-modify-write. If that finds the old
//   version, it synchronizes with the later one that changes it, so the copy happens before any recycling store.
// Other plain loads decide nothing: others' counts only estimate the room left.
// A version repeats after 2^31 changes to one segment. A thread would have to sleep through exactly that many.
//
// THE KERNEL (kernel/source.ts) does the commonest operations on int32 values in WebAssembly, whose atomic accesses are
// in that same total order. It has no plain access. It looks for a writer's slot as a reader does, and then takes the
// lock. If the version and the slot's first word still hold, then by 3 the slot is the key's.
//
// A KILLED THREAD. By 2 the entries are whole at every instant, and readers go on unless the version was left odd.
// Only the header can be off. `recover` takes the dead thread's locks, completes a clear, and counts again.

import { wrongType } from "../arguments.ts";
import { checkInt32, type Codec } from "./codecs.ts";
import type { EntryFormat, Replacement } from "./entry-format.ts";
import { hashInteger } from "./hash.ts";
import type { Heap } from "./heap.ts";
import {
  CELL_WORDS,
  COUNT,
  EMPTY,
  homeOf,
  LIVE,
  LOCK,
  MAX_LOAD,
  REGION,
  REGION_CAPACITY,
  REGION_SIZE,
  segmentAt,
  stringSlotOf,
  TABLE,
  tagBitsOf,
  tagMaskOf,
  tagOf,
  TOMBSTONE,
  TOP,
  USED,
  VERSION,
  wordsOfRecord,
} from "./layout.ts";
import { RecordBuffer } from "./record.ts";
import type { Regions } from "./regions.ts";
import type { WordLocks } from "./word-locks.ts";

/** What a read gives if the segment changed under it. */
const STALE = Symbol("stale");
/** From this many words on, a plain copy and one read-modify-write cost less than atomic loads. */
const LONG_RECORD = 8;

/** A segment's region as this thread last read it. It holds for as long as the version does. */
interface CachedRegion {
  version: number;
  region: number;
  capacity: number;
  size: number;
}

export interface MapParts {
  readonly heap: Heap;
  readonly locks: WordLocks;
  readonly regions: Regions;
  readonly format: EntryFormat;
  readonly codec: Codec | undefined;
}

/**
 * One thread's access to the entries. `select` names a key, and the other methods act on that key.
 * `find`, `valueAt`, `put` and `remove` need the lock of the key's segment.
 */
export class Core {
  /** The header of the selected key's segment. */
  segment = 0;
  readonly #heap: Heap;
  readonly #locks: WordLocks;
  readonly #regions: Regions;
  readonly #format: EntryFormat;
  readonly #codec: Codec | undefined;
  readonly #seed0: number;
  readonly #seed1: number;
  readonly #segmentMask: number;
  readonly #cachedRegions: readonly CachedRegion[];
  readonly #valueRecord = new RecordBuffer();
  /** The selected key, if keys are strings. */
  readonly #keyRecord: RecordBuffer | undefined;
  #stringKey: string | undefined;
  #hash = 0;
  /** The slot of the cell that `find` gave. */
  #foundSlot = 0;

  constructor({ heap, locks, regions, format, codec }: MapParts) {
    this.#heap = heap;
    this.#locks = locks;
    this.#regions = regions;
    this.#format = format;
    this.#codec = codec;
    this.#seed0 = format.seeds[0] as number;
    this.#seed1 = format.seeds[1] as number;
    this.#segmentMask = heap.segments - 1;
    const empty = (): CachedRegion => ({ version: 0, region: 0, capacity: 0, size: 0 });
    this.#cachedRegions = Array.from({ length: heap.segments }, empty);
    this.#keyRecord = format.hasStringKeys ? new RecordBuffer() : undefined;
  }

  select(key: unknown): void {
    const record = this.#keyRecord;
    if (record === undefined) {
      this.#hash = hashInteger(checkInt32("key", key), this.#seed0, this.#seed1);
    } else {
      if (typeof key !== "string") throw wrongType("key", "a string", key);
      // One operation often selects its key twice, as around a callback.
      if (key === this.#stringKey) return;
      this.#hash = record.setKey(key, this.#format.seeds);
      this.#stringKey = key;
    }
    this.segment = segmentAt(this.#hash & this.#segmentMask);
  }

  /** Readies a value for `put`, and gives the word to pass to it. It may run the value's own code, such as `toJSON`. */
  encode(value: unknown): number {
    if (this.#codec === undefined) return checkInt32("value", value);
    this.#codec.encode(value, this.#valueRecord);
    return 0;
  }

  /** The key's value, or without `decodes` just `true`, and `undefined` if it is absent. It needs no lock. */
  read(decodes: boolean): unknown {
    const cached = this.#cachedRegions[this.#hash & this.#segmentMask] as CachedRegion;
    const result = this.#tryRead(cached, decodes);
    return result === STALE ? this.#readAgain(cached, decodes) : result;
  }

  /** The key's cell. If it is absent, the complement of the slot to put it in, which is negative. */
  find(): number {
    const region = this.#heap.regionOf(this.segment);
    if (region === 0) return ~0;
    const { words } = this.#heap;
    const { slotWords } = this.#format;
    const size = words[this.segment + REGION_SIZE] as number;
    const capacity = words[this.segment + REGION_CAPACITY] as number;
    const mask = this.#keyRecord === undefined ? -1 : tagMaskOf(size);
    const tag = tagOf(this.#hash) & mask;
    const table = region + TABLE;
    const end = table + slotWords * capacity;
    let tombstone = 0;
    for (let slot = table + slotWords * homeOf(this.#hash, capacity); ;) {
      const first = words[slot] as number;
      if ((first & mask) === tag) {
        const cell = this.#keyRecord === undefined ? slot + 1 : region + (first >>> tagBitsOf(size));
        this.#foundSlot = slot;
        if (this.#keyRecord === undefined || this.#keyRecord.isAt(words, cell + CELL_WORDS)) return cell;
      }
      if (first === EMPTY) return ~(tombstone || slot);
      if (first === TOMBSTONE) tombstone ||= slot;
      slot = slot + slotWords === end ? table : slot + slotWords;
    }
  }

  /** It uses the space of `encode`, so encode afterwards. */
  valueAt(cell: number): unknown {
    const { words } = this.#heap;
    const word = words[cell] as number;
    if (this.#codec === undefined) return word;
    return this.#codec.decode(this.#valueRecord.copyFrom(words, (words[this.segment + REGION] as number) + word));
  }

  /** Stores the encoded value where `find` said. If there is no room, it throws and nothing has changed. */
  put(place: number, word: number): void {
    if (place < 0) this.#insert(~place, word);
    else if (this.#codec === undefined) Atomics.store(this.#heap.words, place, word);
    else this.#replace(place);
  }

  /** Gives whether the key was there. */
  remove(): boolean {
    const cell = this.find();
    if (cell < 0) return false;
    const { words } = this.#heap;
    Atomics.store(words, this.#foundSlot, TOMBSTONE);
    this.#count(-1, -this.#format.liveWordsAt(words, words[this.segment + REGION] as number, cell));
    return true;
  }

  #tryRead({ version, region, capacity, size }: CachedRegion, decodes: boolean): unknown {
    const { words } = this.#heap;
    const { slotWords } = this.#format;
    const mask = this.#keyRecord === undefined ? -1 : tagMaskOf(size);
    const tag = tagOf(this.#hash) & mask;
    const table = region + TABLE;
    const end = table + slotWords * capacity;
    let slot = table + slotWords * homeOf(this.#hash, capacity);
    // Recycled memory need not have an empty slot.
    for (let left = capacity; left > 0; left--) {
      const first = Atomics.load(words, slot);
      if (first === EMPTY) break;
      const cell = (first & mask) === tag ? this.#cellIfKey(words, region, size, slot, first) : 0;
      if (cell !== 0) {
        const word = decodes ? Atomics.load(words, cell) : true;
        if (word !== true && this.#codec !== undefined)
          return this.#loadValue(this.#codec, version, region + word, region + size, word > 0);
        return Atomics.load(words, this.segment + VERSION) === version ? word : STALE;
      }
      slot = slot + slotWords === end ? table : slot + slotWords;
    }
    return Atomics.load(words, this.segment + VERSION) === version ? undefined : STALE;
  }

  /** For a slot whose tag matches: its cell, or 0 if it has another key. */
  #cellIfKey(words: Int32Array, region: number, size: number, slot: number, first: number): number {
    // Equal whole tags in one segment are equal hashes, and for int32 keys equal keys.
    if (this.#keyRecord === undefined) return slot + 1;
    const { words: key, length } = this.#keyRecord;
    const offset = first >>> tagBitsOf(size);
    // An offset from recycled memory can be anything, so it is checked before it is followed.
    if (offset + CELL_WORDS + length > size) return 0;
    for (let index = 0; index < length; index++)
      if (Atomics.load(words, region + offset + CELL_WORDS + index) !== key[index]) return 0;
    return region + offset;
  }

  #loadValue(codec: Codec, version: number, at: number, end: number, isInside: boolean): unknown {
    const { words } = this.#heap;
    const record = this.#valueRecord;
    if (!isInside || at >= end) return STALE;
    const head = Atomics.load(words, at);
    const length = wordsOfRecord(head);
    if (at + length > end) return STALE;
    const copy = record.begin(head);
    if (length >= LONG_RECORD) copy.set(words.subarray(at + 1, at + length), 1);
    else for (let index = 1; index < length; index++) copy[index] = Atomics.load(words, at + index);
    const now =
      length >= LONG_RECORD
        ? Atomics.add(words, this.segment + VERSION, 0)
        : Atomics.load(words, this.segment + VERSION);
    return now === version ? codec.decode(record) : STALE;
  }

  #readAgain(cached: CachedRegion, decodes: boolean): unknown {
    const lock = this.segment + LOCK;
    for (let since: number | undefined; ; this.#locks.pause(lock, (since ??= performance.now()))) {
      const result = this.#refresh(cached) ? this.#tryRead(cached, decodes) : STALE;
      if (result !== STALE) return result;
      // Writers could keep a long read failing for ever. It never blocks on the lock, as it may be in a callback.
      if (!this.#locks.tryLock(lock)) continue;
      try {
        const cell = this.find();
        return cell < 0 ? undefined : !decodes || this.valueAt(cell);
      } finally {
        this.#locks.unlock(lock);
      }
    }
  }

  /** Brings a cached region up to date, unless it is being replaced. */
  #refresh(cached: CachedRegion): boolean {
    const { words } = this.#heap;
    const { segment } = this;
    const version = Atomics.load(words, segment + VERSION);
    const region = Atomics.load(words, segment + REGION);
    const size = Atomics.load(words, segment + REGION_SIZE);
    const capacity = Atomics.load(words, segment + REGION_CAPACITY);
    if (version & 1 || Atomics.load(words, segment + VERSION) !== version) return false;
    this.#heap.cover(region + size);
    Object.assign(cached, { version, region, capacity, size });
    return true;
  }

  #replace(cell: number): void {
    const { words } = this.#heap;
    const oldRecord = (words[this.segment + REGION] as number) + (words[cell] as number);
    const record = this.#valueRecord;
    const growth = record.length - wordsOfRecord(words[oldRecord] as number);
    this.#regions.checkFits(this.segment, growth);
    if (!this.#hasRoom(0, record.length)) return this.#replaceByMoving(growth);
    Atomics.store(words, cell, this.#append(record, 0));
    this.#count(0, growth);
  }

  #replaceByMoving(growth: number): void {
    const replacement = (): Replacement => ({ cell: this.find(), record: this.#valueRecord.words });
    this.#regions.makeRoom(this.segment, { entries: 0, words: growth, replacement });
  }

  #insert(slot: number, word: number): void {
    const { segment } = this;
    const keyRecord = this.#keyRecord;
    const keyWords = keyRecord === undefined ? 0 : CELL_WORDS + keyRecord.length;
    const length = keyWords + (this.#codec === undefined ? 0 : this.#valueRecord.length);
    this.#regions.checkFits(segment, this.#format.tableWordsPerEntry + length);
    if (slot === 0 || !this.#hasRoom(this.#heap.words[slot] === EMPTY ? 1 : 0, length)) {
      this.#regions.makeRoom(segment, { entries: 1, words: length });
      slot = ~this.find();
    }
    const { words } = this.#heap;
    const region = words[segment + REGION] as number;
    if (words[slot] === TOMBSTONE) Atomics.add(words, segment + VERSION, 2);
    else words[segment + USED] = (words[segment + USED] as number) + 1;
    const offset = keyRecord === undefined ? slot + 1 - region : this.#append(keyRecord, CELL_WORDS);
    Atomics.store(words, region + offset, this.#codec === undefined ? word : this.#append(this.#valueRecord, 0));
    const size = words[segment + REGION_SIZE] as number;
    Atomics.store(words, slot, keyRecord ? stringSlotOf(this.#hash, offset, size) : tagOf(this.#hash));
    this.#count(1, length);
  }

  #hasRoom(slots: number, length: number): boolean {
    const { words } = this.#heap;
    const { segment } = this;
    const capacity = words[segment + REGION_CAPACITY] as number;
    const hasSlots = slots === 0 || (words[segment + USED] as number) + slots <= MAX_LOAD * capacity;
    return hasSlots && (words[segment + TOP] as number) + length <= (words[segment + REGION_SIZE] as number);
  }

  /** Stores a record after a gap of some words, and gives the offset of the gap. */
  #append({ words: record, length }: RecordBuffer, gap: number): number {
    const { words } = this.#heap;
    const { segment } = this;
    const top = words[segment + TOP] as number;
    const at = (words[segment + REGION] as number) + top + gap;
    for (let index = 0; index < length; index++) Atomics.store(words, at + index, record[index] as number);
    words[segment + TOP] = top + gap + length;
    return top;
  }

  #count(entries: number, liveWords: number): void {
    const { words } = this.#heap;
    const { segment } = this;
    words[segment + COUNT] = (words[segment + COUNT] as number) + entries;
    words[segment + LIVE] = (words[segment + LIVE] as number) + liveWords;
  }
}
