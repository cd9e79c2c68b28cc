import { hashRecord } from "./hash.ts";
import { wideHeadOf, wordsOfRecord } from "./layout.ts";
import { IS_LITTLE_ENDIAN } from "./memory.ts";
import { packKey } from "./pack-key.ts";

const USUAL_WORDS = 256;
/** A larger scratch space is given up once a small record follows. */
const MOST_KEPT_WORDS = 1 << 16;
/** Well below the engines' limits on the number of arguments. */
const CHARACTERS_PER_CALL = 4096;

/** One key or value as it is stored, in this thread's own memory. */
export class RecordBuffer {
  words = new Int32Array(USUAL_WORDS);
  /** How many of `words` are in use. */
  length = 0;
  #bytes = new Uint8Array(this.words.buffer, 4);

  /** Makes room for the record whose first word is `head`. What was there is lost. */
  begin(head: number): Int32Array {
    const length = (this.length = wordsOfRecord(head));
    if (length > USUAL_WORDS || this.words.length > MOST_KEPT_WORDS) this.#resize(length);
    const { words } = this;
    // The padding is a part of what is hashed and compared.
    words[length - 1] = 0;
    words[0] = head;
    return words;
  }

  #resize(length: number): void {
    if (length > USUAL_WORDS && length <= this.words.length) return;
    this.words = new Int32Array(Math.max(length, USUAL_WORDS));
    this.#bytes = new Uint8Array(this.words.buffer, 4);
  }

  /** One byte for each character if that will do, and otherwise the code units as they are, lone surrogates included. */
  setText(text: string): void {
    const { length } = text;
    const words = this.begin(2 * length);
    let union = 0;
    let index = 0;
    // A word at a time, as loading a word has to wait for its single bytes to reach memory.
    for (let at = 1; IS_LITTLE_ENDIAN && index + 4 <= length; index += 4, at++) {
      const a = text.charCodeAt(index);
      const b = text.charCodeAt(index + 1);
      const c = text.charCodeAt(index + 2);
      const d = text.charCodeAt(index + 3);
      union |= a | b | c | d;
      words[at] = a | (b << 8) | (c << 16) | (d << 24);
    }
    for (; index < length; index++) union |= this.#bytes[index] = text.charCodeAt(index);
    if (union >= 0x100) this.#setWideText(text);
  }

  #setWideText(text: string): void {
    const { length } = text;
    const units = new Uint16Array(this.begin(wideHeadOf(length)).buffer, 4);
    for (let index = 0; index < length; index++) units[index] = text.charCodeAt(index);
  }

  /** As `setText`, and gives the record's hash. */
  setKey(text: string, seeds: Int32Array): number {
    if (!IS_LITTLE_ENDIAN) {
      this.setText(text);
      return hashRecord(this.words, 0, seeds);
    }
    const words = this.begin(wideHeadOf(text.length));
    const hash = packKey(text, words, seeds);
    this.length = wordsOfRecord(words[0] as number);
    return hash;
  }

  text(): string {
    const head = this.words[0] as number;
    const units = head & 1 ? new Uint16Array(this.words.buffer, 4, head >>> 2) : this.#bytes.subarray(0, head >>> 1);
    let text = "";
    for (let start = 0; start < units.length; start += CHARACTERS_PER_CALL) {
      const part = units.length > CHARACTERS_PER_CALL ? units.subarray(start, start + CHARACTERS_PER_CALL) : units;
      text += Reflect.apply(String.fromCharCode, undefined, part) as string;
    }
    return text;
  }

  setBytes(bytes: Uint8Array): void {
    this.begin(2 * bytes.length);
    this.#bytes.set(bytes);
  }

  bytes(): Uint8Array {
    return this.#bytes.slice(0, (this.words[0] as number) >>> 1);
  }

  /** Compares with a record that nothing can change meanwhile. */
  isAt(words: Int32Array, at: number): boolean {
    for (let index = 0; index < this.length; index++) if (words[at + index] !== this.words[index]) return false;
    return true;
  }

  /** Copies a record that nothing can change meanwhile. */
  copyFrom(words: Int32Array, at: number): this {
    const copy = this.begin(words[at] as number);
    if (this.length > USUAL_WORDS) copy.set(words.subarray(at, at + this.length));
    else for (let index = 1; index < this.length; index++) copy[index] = words[at + index] as number;
    return this;
  }
}
