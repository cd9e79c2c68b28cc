import assert from "node:assert/strict";
import { describe, expect, test } from "vitest";
import { SharedMap, SharedMapFullError } from "../index.ts";
import { seededRandom } from "../testing/traces.ts";
import { wordsOf } from "./memory.ts";
import { stopAfter } from "./testing/kill.ts";
import { seedMaps } from "./testing/seed-maps.ts";
import { runWorkers } from "./testing/workers.ts";

seedMaps();

test("endless churn stays in bounded memory", () => {
  const map = SharedMap.create({ keys: "string", values: "string" });
  const churn = (from, to) => {
    for (let index = from; index < to; index++)
      map.set(`key ${index}`, "v".repeat(index % 90)).delete(`key ${index - 2000}`);
    return wordsOf(map.handle.memory).byteLength;
  };
  const early = churn(0, 30_000);
  expect(churn(30_000, 300_000)).toBeLessThanOrEqual(1.6 * early);
});

test.each([4096, 50_000, 1 << 21])(
  "at a maxBytes of %i it throws, keeps what it has, and uses freed room for any key",
  (maxBytes) => {
    const [map, model, random] = [
      SharedMap.create({ keys: "int32", values: "string", maxBytes }),
      new Map(),
      seededRandom(1),
    ];
    const fill = (from, most) => {
      for (let key = from; ; key++) {
        const value = "v".repeat(most * random());
        try {
          map.set(key, value);
        } catch (error) {
          expect(error).toBeInstanceOf(SharedMapFullError);
          return key;
        }
        model.set(key, value);
      }
    };
    const drop = (isDropped) =>
      [...model.keys()].filter(isDropped).forEach((key) => map.delete(key) && model.delete(key));
    for (let [round, key] = [0, 0]; round < 4; round++) {
      key = fill(key, [20, 200, 5, 100][round]);
      const stored = [...model.values()].reduce((sum, value) => sum + 20 + value.length, 0);
      expect(stored / maxBytes).toBeGreaterThan(maxBytes > 1e6 ? 0.75 : 0.25);
      // The runner compares large maps slowly.
      assert.deepEqual(new Map(map), model);
      drop(() => random() < 0.6);
    }
    drop(() => true);
    expect(map.set(1, "v".repeat(maxBytes / 6)).size).toBe(1);
    expect(() => map.set(1, "v".repeat(maxBytes))).toThrow(`does not fit within maxBytes (${maxBytes})`);
    expect(map.get(1)).toHaveLength(Math.floor(maxBytes / 6));
  },
);

test("a map with an initial capacity does not grow until that is reached", () => {
  const map = SharedMap.create({ keys: "int32", values: "int32", initialCapacity: 100_000 });
  const fill = (from, to) => {
    for (let key = from; key < to; key++) map.set(key, key);
    return wordsOf(map.handle.memory).byteLength;
  };
  expect(fill(0, 5000)).toBe(fill(5000, 100_000));
});

describe("a value that is no larger than the one it replaces", () => {
  /** Takes values of each size in turn until one is refused. Its keys are 0 and on. */
  function fullMap(maxBytes, sizes, timeout) {
    const map = SharedMap.create({ keys: "int32", values: "bytes", maxBytes, timeout });
    let count = 0;
    for (const size of sizes) {
      expect(() => {
        for (; ; count++) map.set(count, new Uint8Array(size));
      }).toThrow(SharedMapFullError);
    }
    return { map, count };
  }

  test.each([0.2, 0.25, 0.3, 0.45])("fits where the only value takes %d of maxBytes", (share) => {
    const map = SharedMap.create({ keys: "string", values: "bytes", maxBytes: 100_000 });
    for (const [index, part] of [1, 1, 0.99, 0.8, 0.8, 0.1].entries()) {
      const value = Buffer.alloc(100_000 * share * part, index);
      expect(value.equals(map.set("frame", value).get("frame"))).toBe(true);
    }
  });

  test("fits in a full map, from several threads at once", async () => {
    const { map, count } = fullMap(1 << 17, [6000, 500]);
    const lengths = () => Array.from({ length: count }, (_, key) => map.get(key).length);
    const before = lengths();
    expect(await runWorkers(3, { task: "rewrite", handle: map.handle, count, rounds: 5 })).toEqual([0, 0, 0]);
    expect([lengths(), [...map.values()].every((value) => value.every((byte) => byte === 5))]).toEqual([before, true]);
  });

  test("fits after a thread was killed at any atomic write of such a replacement", () => {
    for (let allowed = 0, wasStopped = true; wasStopped; allowed++) {
      const { map, count } = fullMap(4096, [600, 200], 0);
      wasStopped = stopAfter(allowed, map, () => map.set(0, new Uint8Array(596).fill(1, 590)));
      expect([
        [600, 0],
        [596, 1],
      ]).toContainEqual([map.get(0).length, map.get(0).at(-1)]);
      for (let key = count - 1; key >= 0; key--) map.set(key, map.get(key).fill(2));
      expect([...map.values()].filter((value) => value.every((byte) => byte === 2))).toHaveLength(count);
    }
  });
});

test("a larger value needs room only for itself, and not for the one it replaces too", () => {
  const map = SharedMap.create({ keys: "string", values: "bytes", maxBytes: 100_000 });
  for (let length = 20_000; length <= 28_000; length += 2000)
    expect(map.set("frame", new Uint8Array(length)).get("frame").length).toBe(length);
});
