// Positions and sizes in 32-bit words. core.ts explains how they are used.

/** Changes whenever anything in this file, the hashes, the record format or the handle does. */
export const LAYOUT_VERSION = 2;

// The header of the map.
export const LAYOUT = 0;
export const KINDS = 1;
export const SEGMENT_COUNT = 2;
export const INITIAL_SLOTS = 3;
/** 1 while a `clear` has taken effect but has yet to empty every segment. */
export const CLEARING = 4;
/** 1 once the heap has grown so far that a write has to check whether it fits. */
export const NEAR_LIMIT = 5;
export const MAX_BYTES = 6;
/** Two random words, which the hashes depend on. They also name the map. */
export const SEED = 7;
export const HEAP_LOCK = 16;
/** The last number given to a thread that has none of its own. */
export const LAST_OWNER = 17;
const HEADER_WORDS = 32;

// The header of a segment. Writers' words and readers' words are 128 bytes apart, as processors fetch lines in pairs.
export const LOCK = 0;
/** Its entries. */
export const COUNT = 1;
/** Its slots that are not empty: entries and tombstones. */
export const USED = 2;
/** The words that its entries have outside the table. */
export const LIVE = 3;
/** Where in the region its next record goes. */
export const TOP = 4;
/** The region that is being filled to replace the present one, or 0. */
export const PENDING = 5;
export const VERSION = 32;
/** 0 for an empty segment. */
export const REGION = 33;
// Copies of the region's first two words, or 0, which save a reader a load from the heap.
export const REGION_SIZE = 34;
export const REGION_CAPACITY = 35;
const SEGMENT_WORDS = 64;

/** A tag leaves out two bits of the hash, which the choice of segment must stand for. */
export const MIN_SEGMENTS = 4;
export const MAX_SEGMENTS = 64;

/** Where the header of a segment starts. That of the segment after the last is where the heap starts. */
export function segmentAt(index: number): number {
  return HEADER_WORDS + index * SEGMENT_WORDS;
}

// A region: two words, a table of slots, and then records.
export const SIZE = 0;
export const CAPACITY = 1;
export const TABLE = 2;

// Each entry has a cell: one word that is its int32 value, or else the offset in the region of its value's record.
// - The slot of an int32 key is its tag and then its cell. The key is worked out from the tag.
// - The slot of a string key is one word: the offset of its cell, above as many low bits of its tag as fit. The key's
//   record follows the cell. So the table stays small enough for the processor's cache, and a hit reads one more place.
export const INTEGER_SLOT_WORDS = 2;
export const STRING_SLOT_WORDS = 1;
export const CELL_WORDS = 1;
export const MAX_LOAD = 2 / 3;

// The first word of a slot that holds no entry.
export const EMPTY = 0;
export const TOMBSTONE = 2;

/** A tag is odd, and so is the first word of a slot that holds an entry. */
export function tagOf(hash: number): number {
  return (hash >>> 1) | 1;
}

/** The hash that a whole tag in the segment of that index was made from. */
export function hashOfTag(tag: number, segmentIndex: number): number {
  return ((tag >>> 1) << 2) | (segmentIndex % MIN_SEGMENTS);
}

/** How many bits of a string key's slot are left for its tag, in a region of `size` words. */
export function tagBitsOf(size: number): number {
  return Math.clz32(size);
}

export function tagMaskOf(size: number): number {
  return ~(-1 << tagBitsOf(size));
}

/** The slot of a string key whose cell is at `offset`. */
export function stringSlotOf(hash: number, offset: number, size: number): number {
  return (offset << tagBitsOf(size)) | (tagOf(hash) & tagMaskOf(size));
}

/** The index of the slot at which the search for a hash starts. It goes by the bits that do not choose the segment. */
export function homeOf(hash: number, capacity: number): number {
  return ((hash >>> 6) * capacity * 2 ** -26) | 0;
}

/** The first word of a record is twice its length in bytes, plus 1 if it is text with two bytes for a character. */
export function wordsOfRecord(head: number): number {
  return 1 + (((head >>> 1) + 3) >>> 2);
}

export function wideHeadOf(characters: number): number {
  return 4 * characters + 1;
}
