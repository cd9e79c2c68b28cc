// The cache's own hash table, order and compaction, at sizes where they grow, shrink and switch.
import { expect, test } from "vitest";
import { ConcurrentCache } from "../index.ts";
import { seededRandom } from "../testing/traces.ts";
import { fingerprintOf } from "./fingerprint.ts";

const objects = Array.from({ length: 50_000 }, (_, index) => ({ index }));
const KEY_KINDS = {
  integers: (index) => index - 100,
  "short strings": (index) => `key ${index}`,
  "mixed keys": (index) => [index, `${index}`, index + 0.5, `${index}`.padEnd(41), objects[index], NaN, -0][index % 7],
};
const OPTIONS = {
  unbounded: {},
  bounded: { maxSize: 2500 },
  "weighed and expiring": { maxWeight: 5000, weigh: (step) => step % 4, expireAfterAccess: (step) => step % 9000 },
};

for (const [kind, keyAt] of Object.entries(KEY_KINDS)) {
  test.each(Object.entries(OPTIONS))(`with ${kind}, a cache that is %s agrees with a Map`, (_, options) => {
    const random = seededRandom(7);
    const [model, faults] = [new Map(), []];
    let step = 0;
    const cache = new ConcurrentCache({
      ...options,
      now: () => step,
      onRemoval(key, value, cause) {
        if (model.get(key) !== value) faults.push([step, key, cause]);
        if (cause !== "replaced") model.delete(key);
      },
    });
    const check = (ours, expected) => Object.is(ours, expected) || faults.push([step, ours, expected]);
    let walks = [cache.keys(), model.keys()];

    // Phases of many new keys, of hits alone, and of deletions, twice over.
    for (const [range, writes, deletes] of Array(2)
      .fill([
        [50_000, 0.6, 0.1],
        [500, 0, 0],
        [0, 0.02, 0.9],
      ])
      .flat()) {
      const present = [...model.keys()];
      for (const end = step + (range === 0 ? 8000 : 30_000); step < end; step++) {
        const key = range === 0 ? present[step % present.length] : keyAt(Math.floor(random() * range));
        const choice = random();
        cache.purge();
        if (choice < writes) {
          cache.set(key, step);
          model.set(key, step);
        } else if (choice < writes + deletes) check(model.has(key), cache.delete(key));
        else check(cache.get(key), model.get(key));
        if (random() > 0.01) continue;
        cache.purge();
        const [ours, expected] = walks.map((walk) => walk.next());
        check(ours.value, expected.value);
        if (expected.done) walks = [cache.keys(), model.keys()];
      }
      expect([cache.size, faults.slice(0, 3)]).toEqual([model.size, []]);
      expect([...cache.values()].join()).toBe([...model.values()].join());
    }
  });
}

test("keys that were chosen to collide are all kept", () => {
  const keys = [];
  for (let key = 0; keys.length < 100; key++) if (fingerprintOf(key) % 1024 === 0) keys.push(key);
  const cache = new ConcurrentCache();
  for (const key of keys) cache.set(key, cache.get(key) ?? key);
  for (const key of keys.splice(0, 10)) cache.delete(key);
  for (const key of keys) cache.set(key, -cache.get(key));
  expect([...cache]).toEqual(keys.map((key) => [key, -key]));
});

test("a cache that has emptied gives its memory back", () => {
  const used = () => (gc(), gc(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
  const cache = new ConcurrentCache({ maxSize: 1e6, expireAfterAccess: 1e9 });
  const before = used();
  for (let key = 0; key < 200_000; key++) cache.set(key, key);
  const full = used() - before;
  for (let key = 0; key < 199_990; key++) cache.delete(key);
  expect([(used() - before) / full < 0.1, cache.get(199_999)]).toEqual([true, 199_999]);
});

test("entries keep their own lives after access when the cache gives memory back", () => {
  let time = 0;
  const cache = new ConcurrentCache({ expireAfterAccess: 100, now: () => time });
  for (let key = 0; key < 5000; key++) cache.set(key, key);
  cache.set("usual", 0).set("own", 0, { expireAfterAccess: 30 }).set("capped", 0, { expireAfterWrite: 50 });
  for (let key = 0; key < 5000; key++) cache.delete(key);
  time = 20;
  expect(["usual", "own", "capped"].map((key) => (cache.get(key), cache.expiresIn(key)))).toEqual([100, 30, 30]);
});

test("a walk that has paused goes on in order, however often the entries have been replaced", () => {
  const cache = new ConcurrentCache({ maxSize: 4 });
  for (let key = 0; key < 100; key++) cache.set(key, key);
  const walk = cache.keys();
  const first = walk.next().value;
  for (let key = 100; key < 200; key++) cache.set(key, key);
  expect([...walk]).toEqual([...cache.keys()].filter((key) => key !== first));
});
