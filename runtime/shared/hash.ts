import { SEED, wordsOfRecord } from "./layout.ts";

/** Two for each word of a text of up to 64 bytes. */
const SEED_COUNT = 32;
const FIRST_FACTOR = 0x21f0aaad;
const SECOND_FACTOR = 0x735a2d97;
// Multiplying by these undoes the two above, modulo 2^32.
const FIRST_INVERSE = 0x333c4925;
const SECOND_INVERSE = 0x97132227;

/** One-to-one for each seed, so equal hashes mean equal keys. */
export function hashInteger(key: number, seed0: number, seed1: number): number {
  let hash = Math.imul(key ^ seed0, FIRST_FACTOR);
  hash = Math.imul((hash ^ (hash >>> 15)) + seed1, SECOND_FACTOR);
  return hash ^ (hash >>> 15);
}

/** The secret words of a map's hashes, made from the two in its header. */
export function seedsOf(header: Int32Array): Int32Array {
  const [first, second] = [header[SEED] as number, header[SEED + 1] as number];
  return new Int32Array(SEED_COUNT).map((_, index) => hashInteger(hashInteger(index, first, second), second, first));
}

/** The key that `hashInteger` gives this hash for. */
export function integerOfHash(hash: number, seed0: number, seed1: number): number {
  const mixed = Math.imul(hash ^ (hash >>> 15) ^ (hash >>> 30), SECOND_INVERSE) - seed1;
  return Math.imul(mixed ^ (mixed >>> 15) ^ (mixed >>> 30), FIRST_INVERSE) ^ seed0;
}

/**
 * Takes in the word at `index` of a text. Its halves are multiplied, each with a secret seed added, so nobody can list
 * keys that collide in every map: with random seeds, two texts of one length, up to 64 bytes, collide with a chance of
 * at most 2^-17. In a longer text the seeds repeat, and the rotation keeps words that share them from cancelling out.
 */
export function mixWord(state: number, word: number, index: number, seeds: Int32Array): number {
  const at = (2 * index) & (SEED_COUNT - 1);
  const product = Math.imul((word & 0xffff) + (seeds[at] as number), (word >>> 16) + (seeds[at + 1] as number));
  return (((state << 13) | (state >>> 19)) + product) | 0;
}

/** Spreads each bit of the state over the hash. */
export function finishHash(state: number): number {
  const hash = Math.imul(state ^ (state >>> 15), SECOND_FACTOR);
  return hash ^ (hash >>> 15);
}

/** The hash of the record that starts at `at`. */
export function hashRecord(words: Int32Array, at: number, seeds: Int32Array): number {
  let state = words[at] as number;
  const count = wordsOfRecord(state) - 1;
  for (let index = 0; index < count; index++) state = mixWord(state, words[at + 1 + index] as number, index, seeds);
  return finishHash(state);
}
