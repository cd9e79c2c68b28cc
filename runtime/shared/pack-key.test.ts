import fc from "fast-check";
import { expect, test } from "vitest";
import { seededRandom } from "../testing/traces.ts";
import { hashRecord, seedsOf } from "./hash.ts";
import { homeOf, MAX_SEGMENTS, SEED } from "./layout.ts";
import { RecordBuffer } from "./record.ts";

function randomSeeds(seed) {
  const random = seededRandom(seed);
  return seedsOf(Int32Array.from({ length: SEED + 2 }, () => random() * 2 ** 32));
}

test("a key has the record and the hash of its text, whatever came before it", () => {
  const text = fc.oneof(
    fc.string({ unit: fc.constantFrom("a", "\0", "ÿ"), maxLength: 80, size: "max" }),
    fc.string({ unit: fc.constantFrom("a", "b", "c", "d", "Ā") }),
  );
  const seeds = randomSeeds(1);
  const [key, record] = [new RecordBuffer(), new RecordBuffer()];
  const wordsIn = ({ words, length }) => words.slice(0, length).join();
  for (const each of fc.sample(text, { seed: 1, numRuns: 2000 })) {
    record.setText(each);
    expect([key.setKey(each, seeds), wordsIn(key)]).toEqual([hashRecord(record.words, 0, seeds), wordsIn(record)]);
  }
});

const COUNT = 1 << 14;
const bitsOf = (number, zero, one) =>
  Array.from({ length: 14 }, (_, bit) => ((number >> bit) & 1 ? one : zero)).join("");

test.each([
  ["counted", (number) => `user:${number}`],
  ["different only in the top bits of words", (number) => bitsOf(number, "aaaa", "aaaá")],
  ["different only where the seeds repeat", (number) => bitsOf(number, "a".repeat(64), "b".padEnd(64, "a"))],
  ["wide", (number) => bitsOf(number, "Ā", "脀")],
])("keys that are %s spread over the segments and the slots", (_, keyOf) => {
  const texts = Array.from({ length: COUNT }, (_, number) => keyOf(number));
  for (let seed = 1; seed <= 3; seed++) {
    const [record, seeds] = [new RecordBuffer(), randomSeeds(seed)];
    const hashes = texts.map((text) => record.setKey(text, seeds));
    const places = new Set(hashes.map((hash) => homeOf(hash, COUNT / MAX_SEGMENTS) * MAX_SEGMENTS + (hash & 63)));
    // As many random choices as there are places fill 63% of them.
    expect(places.size / COUNT).toBeGreaterThan(0.58);
  }
});
