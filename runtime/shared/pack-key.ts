// Reading a key's characters is most of the cost of a lookup, so its record and its hash are made in one pass.

import { finishHash, hashRecord, mixWord } from "./hash.ts";
import { wideHeadOf, wordsOfRecord } from "./layout.ts";

/** The most words that `packKey` writes for a text of this length. */
export function mostWordsFor(length: number): number {
  return wordsOfRecord(wideHeadOf(length));
}

/** Writes the record that `RecordBuffer.setText` makes on a little-endian processor, and gives its hash. */
export function packKey(text: string, words: Int32Array, seeds: Int32Array): number {
  const wholeWords = text.length >>> 2;
  let state = (words[0] = 2 * text.length);
  for (let index = 0; index < wholeWords; index++) {
    const at = index << 2;
    const first = text.charCodeAt(at);
    const second = text.charCodeAt(at | 1);
    const third = text.charCodeAt(at | 2);
    const fourth = text.charCodeAt(at | 3);
    if ((first | second | third | fourth) > 0xff) return packWide(text, words, seeds);
    const word = first | (second << 8) | (third << 16) | (fourth << 24);
    words[index + 1] = word;
    state = mixWord(state, word, index, seeds);
  }
  return (text.length & 3) === 0 ? finishHash(state) : packRest(text, words, seeds, state);
}

/** The last one to three characters. */
function packRest(text: string, words: Int32Array, seeds: Int32Array, state: number): number {
  const index = text.length >>> 2;
  let word = 0;
  for (let at = text.length - 1; at >= index << 2; at--) {
    const unit = text.charCodeAt(at);
    if (unit > 0xff) return packWide(text, words, seeds);
    word = (word << 8) | unit;
  }
  words[index + 1] = word;
  return finishHash(mixWord(state, word, index, seeds));
}

function packWide(text: string, words: Int32Array, seeds: Int32Array): number {
  const { length } = text;
  words[0] = wideHeadOf(length);
  for (let at = 0; at < length; at += 2)
    words[1 + (at >>> 1)] = text.charCodeAt(at) | (at + 1 < length ? text.charCodeAt(at + 1) << 16 : 0);
  return hashRecord(words, 0, seeds);
}
