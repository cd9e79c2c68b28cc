import { finishHash, hashRecord, mixWord } from "./hash.ts";
import { IS_LITTLE_ENDIAN } from "./memory.ts";
import { RecordBuffer } from "./record.ts";

/** After a key has come twice in a row, this many more keys are compared with the one before. */
const REPEAT_WINDOW = 16;

/** The string key that one thread's operation is about, as a record. */
export class StringKey {
  readonly record = new RecordBuffer();
  readonly #seeds: Int32Array;
  #hash = 0;
  /** While this is above 0, `#text` is the key in the record. */
  #comparisonsLeft = 0;
  #text = "";

  constructor(seeds: Int32Array) {
    this.#seeds = seeds;
  }

  /**
   * Gives the hash. A key that comes again, as around a callback, is not encoded again. Comparing costs more than it
   * saves where keys do not repeat, so that is only done once they have.
   */
  set(text: string): number {
    if (this.#comparisonsLeft > 0 && this.#isRepeated(text)) return this.#hash;
    const hash = this.#encode(text);
    if (hash === this.#hash) this.#remember(text, REPEAT_WINDOW);
    return (this.#hash = hash);
  }

  #isRepeated(text: string): boolean {
    const isRepeated = text === this.#text;
    this.#remember(text, isRepeated ? REPEAT_WINDOW : this.#comparisonsLeft - 1);
    return isRepeated;
  }

  #remember(text: string, comparisons: number): void {
    this.#text = text;
    this.#comparisonsLeft = comparisons;
  }

  /** As `setText` and then `hashRecord`, but in one pass for Latin-1: reading characters is most of a lookup's cost. */
  #encode(text: string): number {
    const seeds = this.#seeds;
    const wholeWords = text.length >>> 2;
    let state = 2 * text.length;
    const words = this.record.begin(state);
    for (let index = 0; index < wholeWords; index++) {
      const at = index << 2;
      const first = text.charCodeAt(at);
      const second = text.charCodeAt(at | 1);
      const third = text.charCodeAt(at | 2);
      const fourth = text.charCodeAt(at | 3);
      if ((first | second | third | fourth) > 0xff) return this.#encodeWide(text);
      const word = first | (second << 8) | (third << 16) | (fourth << 24);
      words[index + 1] = word;
      state = mixWord(state, word, index, seeds);
    }
    return (text.length & 3) === 0 && IS_LITTLE_ENDIAN ? finishHash(state) : this.#encodeRest(text, state);
  }

  /** The last one to three characters. */
  #encodeRest(text: string, state: number): number {
    const { record } = this;
    if (!IS_LITTLE_ENDIAN) {
      record.setText(text);
      return hashRecord(record.words, 0, this.#seeds);
    }
    const index = text.length >>> 2;
    let word = 0;
    for (let at = text.length - 1; at >= index << 2; at--) {
      const unit = text.charCodeAt(at);
      if (unit > 0xff) return this.#encodeWide(text);
      word = (word << 8) | unit;
    }
    record.words[index + 1] = word;
    return finishHash(mixWord(state, word, index, this.#seeds));
  }

  #encodeWide(text: string): number {
    this.record.setWideText(text);
    return hashRecord(this.record.words, 0, this.#seeds);
  }
}
