import { hashRecord } from "./hash.ts";
import {
  CAPACITY,
  CELL_WORDS,
  EMPTY,
  hashOfTag,
  homeOf,
  INTEGER_SLOT_WORDS,
  MAX_LOAD,
  SIZE,
  STRING_SLOT_WORDS,
  stringSlotOf,
  TABLE,
  tagBitsOf,
  tagOf,
  wordsOfRecord,
} from "./layout.ts";

/** A value's record, to take the place of the one that `cell` leads to. */
export interface Replacement {
  readonly cell: number;
  readonly record: Int32Array;
}

/** The words of the table for each entry, when it is as full as it may be. */
export function tableWordsPerEntry(hasStringKeys: boolean): number {
  return (hasStringKeys ? STRING_SLOT_WORDS : INTEGER_SLOT_WORDS) / MAX_LOAD;
}

/** Gives where the record ends in `target`. */
function copyRecord(source: Int32Array, from: number, target: Int32Array, to: number): number {
  for (const end = from + wordsOfRecord(source[from] as number); from < end; from++)
    target[to++] = source[from] as number;
  return to;
}

/**
 * Where the parts of an entry are in a region, for one map's kinds of keys and values. layout.ts describes them.
 * Its loads are plain, so it is for a locked segment or a private copy.
 */
export class EntryFormat {
  readonly hasStringKeys: boolean;
  readonly hasValueRecords: boolean;
  readonly slotWords: number;
  readonly tableWordsPerEntry: number;
  readonly seeds: Int32Array;

  constructor(hasStringKeys: boolean, hasValueRecords: boolean, seeds: Int32Array) {
    this.hasStringKeys = hasStringKeys;
    this.hasValueRecords = hasValueRecords;
    this.slotWords = hasStringKeys ? STRING_SLOT_WORDS : INTEGER_SLOT_WORDS;
    this.tableWordsPerEntry = tableWordsPerEntry(hasStringKeys);
    this.seeds = seeds;
  }

  /** The cells of a region's entries. */
  cellsOf(words: Int32Array, region: number): number[] {
    const { hasStringKeys, slotWords } = this;
    const tagBits = tagBitsOf(words[region + SIZE] as number);
    const end = region + TABLE + slotWords * (words[region + CAPACITY] as number);
    const cells: number[] = [];
    for (let slot = region + TABLE; slot < end; slot += slotWords) {
      const first = words[slot] as number;
      if (first & 1) cells.push(hasStringKeys ? region + (first >>> tagBits) : slot + 1);
    }
    return cells;
  }

  /** The words that the entry of a cell has outside the table. */
  liveWordsAt(words: Int32Array, region: number, cell: number): number {
    const keyWords = this.hasStringKeys ? CELL_WORDS + wordsOfRecord(words[cell + CELL_WORDS] as number) : 0;
    return keyWords + (this.hasValueRecords ? wordsOfRecord(words[region + (words[cell] as number)] as number) : 0);
  }

  /** Puts a region's entries into `target`, the start of a new region that has only its size and capacity so far. */
  copyEntries(words: Int32Array, region: number, target: Int32Array, replacement: Replacement | undefined): void {
    const { hasStringKeys, hasValueRecords, slotWords, seeds } = this;
    const size = target[SIZE] as number;
    const capacity = target[CAPACITY] as number;
    const tableEnd = TABLE + slotWords * capacity;
    let top = tableEnd;
    for (const oldCell of this.cellsOf(words, region)) {
      // The bits that a tag leaves out play no part in the choice of a slot.
      const hash = hasStringKeys
        ? hashRecord(words, oldCell + CELL_WORDS, seeds)
        : hashOfTag(words[oldCell - 1] as number, 0);
      let slot = TABLE + slotWords * homeOf(hash, capacity);
      while (target[slot] !== EMPTY) slot = slot + slotWords === tableEnd ? TABLE : slot + slotWords;

      const cell = hasStringKeys ? top : slot + 1;
      target[slot] = hasStringKeys ? stringSlotOf(hash, cell, size) : tagOf(hash);
      if (hasStringKeys) top = copyRecord(words, oldCell + CELL_WORDS, target, cell + CELL_WORDS);
      target[cell] = hasValueRecords ? top : (words[oldCell] as number);
      if (oldCell === replacement?.cell) top = copyRecord(replacement.record, 0, target, top);
      else if (hasValueRecords) top = copyRecord(words, region + (words[oldCell] as number), target, top);
    }
  }
}
