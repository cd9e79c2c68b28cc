import assert from "node:assert/strict";
import fc from "fast-check";
import { LRUCache } from "lru-cache";
import { expect, test } from "vitest";
import { ConcurrentCache } from "../index.ts";
import { deferred, isCollectedAfter } from "../testing/async.ts";
import { loopingTrace, scanningTrace, shiftingTrace } from "../testing/traces.ts";

test("under any operations the bound and the lifetimes hold, and each value that leaves is reported once", () => {
  const step = fc.record({
    action: fc.constantFrom(
      "set",
      "set",
      "set",
      "setBriefly",
      "get",
      "get",
      "has",
      "delete",
      "tick",
      "merge",
      "purge",
      "drain",
    ),
    key: fc.nat(11),
    weight: fc.constantFrom(0, 1, 1, 2, 5, 11),
  });
  fc.assert(
    fc.property(
      fc.boolean(),
      fc.boolean(),
      fc.array(step, { maxLength: 150, size: "max" }),
      (isWeighed, expires, steps) => {
        let time = 0;
        /** What has been stored and not yet reported, with its two deadlines. */
        const stored = new Map();
        const isLive = (value) => Math.min(...stored.get(value)) > time;
        const latest = new Map();
        const faults = [];
        const cache = new ConcurrentCache({
          ...(isWeighed ? { maxWeight: 10, weigh: ({ weight }) => weight } : { maxSize: 5 }),
          ...(expires && { expireAfterWrite: 7, expireAfterAccess: 3 }),
          now: () => time,
          onRemoval(key, value, cause) {
            if (!stored.has(value) || key !== value.key || (cause === "expired") === isLive(value))
              faults.push([value, cause]);
            stored.delete(value);
          },
        });
        const make = (key, weight, afterWrite = expires ? 7 : Infinity) => {
          const value = { key, weight };
          stored.set(value, [time + afterWrite, expires ? time + 3 : Infinity]);
          return latest.set(key, value).get(key);
        };
        for (const { action, key, weight } of steps) {
          const old = latest.get(key);
          const expected = stored.has(old) && isLive(old) ? old : undefined;
          if (action === "get" && expected && expires) stored.get(old)[1] = time + 3;
          if (action === "get") assert.equal(cache.get(key), expected);
          else if (action === "has" || action === "delete") assert.equal(cache[action](key), expected !== undefined);
          else if (action === "tick") time++;
          else if (action === "purge" || action === "drain") cache[action]();
          else {
            const value = make(key, weight, action === "setBriefly" ? 2 : undefined);
            if (action === "merge") cache.merge(key, value, () => value);
            else cache.set(key, value, action === "set" ? undefined : { expireAfterWrite: 2 });
            assert.equal(cache.has(key), !isWeighed || weight <= 10);
          }
          const values = [...cache.values()];
          assert.deepEqual(new Set(values), new Set([...stored.keys()].filter(isLive)));
          assert.ok((isWeighed ? values.reduce((sum, each) => sum + each.weight, 0) : 2 * values.length) <= 10);
        }
        cache.clear();
        expect([faults, stored.size]).toEqual([[], 0]);
      },
    ),
    { seed: 5, numRuns: 300 },
  );
});

test("a full cache evicts one entry for each new one, and counts it", () => {
  const cache = new ConcurrentCache({ maxSize: 3 });
  for (let key = 0; key < 10; key++) cache.set(key, key);
  expect([cache.size, cache.stats().evictions]).toEqual([3, 7]);
});

test.each([
  ["number", (key) => key],
  ["string", (key) => `${"x".repeat(100)}${key}`],
  ["object", (key) => ({ key })],
])("a scan of %s keys leaves the entries that are in use", (_, keyOf) => {
  const cache = new ConcurrentCache({ maxSize: 100 });
  const used = Array.from({ length: 50 }, (_, index) => keyOf(index));
  for (const key of used) cache.set(key, 1).get(key);
  for (let index = 50; index < 5000; index++) cache.set(keyOf(index), 1);
  expect(used.filter((key) => !cache.has(key))).toEqual([]);
});

test.each([
  ["popular keys among scans", scanningTrace, 5000, 0.05],
  ["keys whose popularity shifts", shiftingTrace, 10_000, 0],
  ["a loop that nearly fits", () => loopingTrace(100_000, 1100), 1000, 0.7],
  ["a loop of twice its size", () => loopingTrace(100_000, 2000), 1000, 0.35],
])("it gets more hits than LRU on %s", (_, makeTrace, size, lead) => {
  const trace = makeTrace(400_000);
  const [ours, lru] = [new ConcurrentCache({ maxSize: size }), new LRUCache({ max: size })].map(
    (cache) => trace.filter((key) => cache.get(key) ?? !cache.set(key, true)).length / trace.length,
  );
  expect(ours - lru).toBeGreaterThan(lead);
});

test("an entry that is too heavy leaves at once, with its old value, and costs no other its place", () => {
  const removals = [];
  const cache = new ConcurrentCache({
    maxWeight: 5,
    weigh: (text) => text.length,
    onRemoval: (...removal) => removals.push(removal),
  });
  cache.set("a", "x").set("b", "x").set("a", "too heavy");
  expect([...cache]).toEqual([["b", "x"]]);
  expect(removals).toEqual([
    ["a", "x", "replaced"],
    ["a", "too heavy", "size"],
  ]);
});

test.each([NaN, -1, "1"])("a weight of %j is refused, and changes nothing", (weight) => {
  const cache = new ConcurrentCache({ maxWeight: 5, weigh: (value) => value });
  cache.set("a", 1);
  expect(() => cache.set("a", weight)).toThrow(/^the result of weigh must be/);
  expect([...cache]).toEqual([["a", 1]]);
});

test("a load in flight is never evicted, however much passes through", async () => {
  const cache = new ConcurrentCache({ maxSize: 1 });
  const load = deferred();
  const first = cache.computeIfAbsent("a", () => load.promise);
  for (let key = 0; key < 10; key++) cache.set(key, key);
  const second = cache.computeIfAbsent("a", () => "again");
  load.resolve("loaded");
  expect([await first, await second, [...cache]]).toEqual(["loaded", "loaded", [["a", "loaded"]]]);
});

test("an evicted key and value are not kept", async () => {
  const cache = new ConcurrentCache({ maxSize: 2 });
  expect(await isCollectedAfter((object) => cache.set(object, object).set(1, 1).set(2, 2))).toBe(true);
  expect(cache.size).toBe(2);
});
