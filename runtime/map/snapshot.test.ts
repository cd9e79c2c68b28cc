import fc from "fast-check";
import { expect, test } from "vitest";
import { ConcurrentMap } from "../index.ts";

type Numbers = ConcurrentMap<number, number>;

const writes: ((map: Numbers, key: number) => unknown)[] = [
  (map, key) => map.set(key, map.size),
  (map, key) => map.delete(key),
  (map) => map.clear(),
  (map) => map.drain(),
  (map, key) => map.merge(key, 1, (current) => current + 1),
  (map, key) => map.putIfAbsent(key, 2),
  (map, key) => map.replace(key, map.get(key)!, 3),
  (map, key) => map.remove(key, map.get(key)!),
  (map, key) => map.getOrInsert(key, 4),
  (map, key) => map.getOrInsertComputed(key, () => 5),
  (map, key) => map.computeIfAbsent(key, async () => 6),
  (map, key) => map.compute(key, async () => 7),
  (map, key) => map.computeIfPresent(key, async () => undefined),
];

test("no write changes a snapshot, or a walk of it that is under way", async () => {
  const step = fc.tuple(fc.constantFrom(...writes), fc.nat(7), fc.boolean());
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 25, size: "max" }), async (steps) => {
      const map: Numbers = new ConcurrentMap([5, 1, 3, 2].map((key) => [key, key]));
      const taken = [];
      for (const [write, key, take] of steps) {
        if (take) {
          const snapshot = map.snapshot();
          taken.push({ snapshot, expected: new Map(map), walk: snapshot.entries(), seen: [] as unknown[] });
        }
        for (const { walk, seen } of taken) {
          const next = walk.next();
          if (!next.done) seen.push(next.value);
        }
        await write(map, key);
      }
      for (const { snapshot, expected, walk, seen } of taken) {
        expect([...seen, ...walk]).toEqual([...expected]);
        expect([[...snapshot.keys()], [...snapshot.values()]]).toEqual([[...expected.keys()], [...expected.values()]]);
        const reads = (view: ReadonlyMap<number, number>) => steps.map(([, key]) => [view.has(key), view.get(key)]);
        expect([snapshot.size, reads(snapshot)]).toEqual([expected.size, reads(expected)]);
      }
    }),
    { seed: 2, numRuns: 300 },
  );
});

test("an unchanged map gives the same snapshot again", () => {
  const map = new ConcurrentMap([["a", 1]]);
  const snapshot = map.snapshot();
  map.delete("absent");
  map.putIfAbsent("a", 2);
  expect(map.snapshot()).toBe(snapshot);
  map.set("a", 2);
  expect(map.snapshot()).not.toBe(snapshot);
});

test("forEach passes the snapshot and `this`, and survives writes", () => {
  const map = new ConcurrentMap(Object.entries({ a: 1, b: 2 }));
  const snapshot = map.snapshot();
  const calls: unknown[] = [];
  snapshot.forEach(function (this: unknown, value, key, view) {
    map.clear();
    calls.push([this, value, key, view === snapshot]);
  }, "this");
  expect(calls).toEqual([
    ["this", 1, "a", true],
    ["this", 2, "b", true],
  ]);
});

test("a snapshot offers no way to write", () => {
  const snapshot = new ConcurrentMap([["a", 1]]).snapshot();
  expect(["set", "delete", "clear"].filter((name) => name in snapshot)).toEqual([]);
  expect(Reflect.ownKeys(snapshot)).toEqual([]);
});

test("its iterators inherit what built-in ones do", () => {
  const iteratorPrototype = Object.getPrototypeOf(Object.getPrototypeOf([].values()));
  expect(Object.prototype.isPrototypeOf.call(iteratorPrototype, new ConcurrentMap().snapshot().keys())).toBe(true);
});
