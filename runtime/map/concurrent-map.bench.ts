import { ConcurrentMap } from "../index.ts";
import { compare } from "../testing/compare.ts";

// Each contender has a loop of its own, as one shared loop would see two classes and be slower for both.

const PASSES = 50;
const keys = Array.from({ length: 10_000 }, (_, index) => `user:${index}`);
const entries = keys.map((key, index): [string, number] => [key, index]);
const operations = PASSES * keys.length;

const native = new Map(entries);
const concurrent = new ConcurrentMap(entries);
// A map that has never loaded, locked or given a snapshot could be faster than one in real use.
await concurrent.computeIfAbsent("loaded", async () => 0);
await concurrent.compute("loaded", async () => undefined);
concurrent.snapshot();

await compare({
  name: "get / Map",
  operations,
  goal: { atMost: 1.15 },
  ours: () => () => {
    let sum = 0;
    for (let pass = 0; pass < PASSES; pass++) for (const key of keys) sum += concurrent.get(key)!;
    return sum;
  },
  peer: () => () => {
    let sum = 0;
    for (let pass = 0; pass < PASSES; pass++) for (const key of keys) sum += native.get(key)!;
    return sum;
  },
});

await compare({
  name: "set, key present / Map",
  operations,
  goal: { atMost: 1.15 },
  ours: () => () => {
    for (let pass = 0; pass < PASSES; pass++) for (const key of keys) concurrent.set(key, pass);
  },
  peer: () => () => {
    for (let pass = 0; pass < PASSES; pass++) for (const key of keys) native.set(key, pass);
  },
});

await compare({
  name: "set, new key / Map",
  operations,
  goal: { atMost: 1.15 },
  ours: () => () => {
    for (let pass = 0; pass < PASSES; pass++) {
      concurrent.clear();
      for (const key of keys) concurrent.set(key, pass);
    }
  },
  peer: () => () => {
    for (let pass = 0; pass < PASSES; pass++) {
      native.clear();
      for (const key of keys) native.set(key, pass);
    }
  },
});

void concurrent.computeIfAbsent("slow", () => new Promise(() => {}));
await compare({
  name: "set, while another key loads / Map",
  operations,
  ours: () => () => {
    for (let pass = 0; pass < PASSES; pass++) for (const key of keys) concurrent.set(key, pass);
  },
  peer: () => () => {
    for (let pass = 0; pass < PASSES; pass++) for (const key of keys) native.set(key, pass);
  },
});
