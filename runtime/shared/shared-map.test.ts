import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { SharedMap } from "../index.ts";
import { wordsOf } from "./memory.ts";
import { seedMaps } from "./testing/seed-maps.ts";

seedMaps();

const text = fc.string({ unit: fc.constantFrom("a", "\0", "ÿ", "Ā", "\ud800", "\udc00", "😀"), maxLength: 40 });
const KEYS = {
  int32: fc.oneof(fc.nat(30), fc.constantFrom(-(2 ** 31), 2 ** 31 - 1, -1, -0)),
  string: fc.oneof(text, fc.nat(30).map(String)),
};
const VALUES = {
  int32: fc.integer(),
  float64: fc.double(),
  string: text,
  bytes: fc.uint8Array({ maxLength: 70 }),
  json: fc.jsonValue({ maxDepth: 2 }).map((value) => JSON.parse(JSON.stringify(value))),
};

test.each(Object.keys(KEYS).flatMap((keys) => Object.keys(VALUES).map((values) => [keys, values])))(
  "%s keys and %s values behave as in a Map",
  (keys, values) => {
    const step = fc.tuple(
      fc.constantFrom("set", "set", "set", "get", "has", "delete", "putIfAbsent", "swap", "remove"),
      KEYS[keys],
      VALUES[values],
    );
    fc.assert(
      fc.property(fc.array(step, { maxLength: 200, size: "max" }), (steps) => {
        const [map, model] = [SharedMap.create({ keys, values, maxBytes: 1 << 17 }), new Map()];
        for (const [method, key, value] of steps) {
          const [current, isThere] = [model.get(key), model.has(key)];
          if (method === "set") map.set(key, value);
          else if (method === "putIfAbsent") expect(map.putIfAbsent(key, value)).toEqual(current);
          else if (method === "swap") expect(map.replace(key, current, value)).toBe(isThere);
          else if (method === "remove")
            expect([map.remove(key, current), model.delete(key)]).toEqual([isThere, isThere]);
          else expect(map[method](key)).toEqual(model[method](key));
          if (method === "set" || method === (isThere ? "swap" : "putIfAbsent")) model.set(key, value);
        }
        expect([map.size, new Map(map), new Map(map.snapshot()), map.drain(), map.size]).toEqual([
          model.size,
          model,
          model,
          model,
          0,
        ]);
      }),
      { seed: 6, numRuns: 25 },
    );
  },
);

test("long keys and values come back whole", () => {
  const map = SharedMap.create({ keys: "string", values: "string" });
  const texts = ["x", "ÿ", "\udc00"].map((unit) => `${unit.repeat(500_001)}.`);
  for (const each of texts) map.set(each, each);
  expect(texts.map((each) => map.get(each) === each)).toEqual([true, true, true]);
  expect([...map].every(([key, value]) => key === value)).toBe(true);
});

test("values are copies, and replace compares their contents", () => {
  const map = SharedMap.create({ keys: "int32", values: "bytes" });
  const bytes = Buffer.from([9, 1, 2]).subarray(1);
  map.set(1, bytes).get(1).fill(0);
  bytes.fill(0);
  expect([map.replace(1, Uint8Array.of(1), bytes), map.remove(1, Uint8Array.of(1, 2))]).toEqual([false, true]);
});

test("each map has a seed of its own", () => {
  const orders = [1, 2].map(() => {
    const map = SharedMap.create({ keys: "int32", values: "int32" });
    for (let key = 0; key < 100; key++) map.set(key, key);
    return [...map.keys()];
  });
  expect(orders[0]).not.toEqual(orders[1]);
});

describe("callbacks", () => {
  const create = () => SharedMap.create({ keys: "string", values: "json" }).set("a", 1).set("b", 10);

  test("compute, merge and their kin store, keep and remove", () => {
    const map = create();
    const results = [
      map.compute("a", (value, key) => value + key),
      map.computeIfPresent("c", () => 1),
      map.computeIfAbsent("c", () => null),
      map.computeIfAbsent("c", () => 2),
      map.merge("d", 1, () => 2),
      map.merge("d", 1, () => undefined),
      map.computeIfPresent("b", () => undefined),
    ];
    expect([results, Object.fromEntries(map)]).toEqual([
      ["1a", undefined, null, null, 1, undefined, undefined],
      { a: "1a", c: null },
    ]);
  });

  test.each([
    ["throws", () => JSON.parse("")],
    ["is async", async () => 2],
    ["gives a function", () => () => 2],
  ])("one that %s changes nothing, and frees the lock", (_, fn) => {
    const map = create();
    expect(() => map.compute("a", fn)).toThrow();
    expect(map.compute("a", (value) => value + 1)).toBe(2);
  });

  test.each(["set", "delete", "compute", "computeIfAbsent", "clear", "drain", "snapshot"])(
    "one that calls %s gets an error, also through another object",
    (method) => {
      const map = create();
      const argument = method === "set" ? 1 : () => 1;
      for (const target of [map, SharedMap.attach(structuredClone(map.handle))]) {
        expect(() => map.compute("a", () => target[method]("b", argument))).toThrow("has re-entered");
      }
      expect(Object.fromEntries(map)).toEqual({ a: 1, b: 10 });
    },
  );

  test("one may read the map, and write another", () => {
    const [map, other] = [create(), create()];
    map.compute("a", (value) => other.set("a", value + map.get("b") + [...map].length).get("a"));
    expect(Object.fromEntries(map)).toEqual({ a: 13, b: 10 });
  });
});

describe("wrong input", () => {
  test.each([
    ["int32", "int32", (map) => map.set("1", 1), 'key must be a number, but is "1"'],
    ["int32", "int32", (map) => map.get(2 ** 31), "key must be a whole number that fits in 32 bits"],
    ["int32", "int32", (map) => map.set(1, 0.5), "value must be a whole number that fits in 32 bits"],
    ["int32", "int32", (map) => map.add(1, NaN), "delta must be a whole number"],
    ["string", "float64", (map) => map.has(1), "key must be a string, but is 1"],
    ["string", "float64", (map) => map.add("a", "1"), "delta must be a number"],
    ["string", "string", (map) => map.putIfAbsent("a", undefined), "value must be a string"],
    ["string", "string", (map) => map.add("a", 1), 'add needs "int32" or "float64" values'],
    ["string", "bytes", (map) => map.set("a", new Int8Array(1)), "value must be a Uint8Array"],
    ["string", "json", (map) => map.set("a", undefined), "value must be something that JSON can hold"],
    ["string", "json", (map) => map.watch({}), "worker must be a Worker"],
  ])("to a map of %s and %s is refused: %s", (keys, values, call, message) => {
    const map = SharedMap.create({ keys, values });
    expect(() => call(map)).toThrow(message);
    expect(map.size).toBe(0);
  });

  test("a sum beyond int32 is refused", () => {
    const map = SharedMap.create({ keys: "int32", values: "int32" }).set(1, 2 ** 31 - 1);
    expect(() => map.add(1, 1)).toThrow(RangeError);
    expect(map.add(1, -1)).toBe(2 ** 31 - 2);
  });

  test.each([
    [{ keys: "float64" }, 'keys must be one of "int32", "string"'],
    [{ values: undefined }, "values must be one of"],
    [{ maxBytes: 100 }, "maxBytes must be"],
    [{ maxBytes: 4096, initialCapacity: 1000 }, "initialCapacity (1000) does not fit within maxBytes (4096)"],
    [{ timeout: Infinity }, "timeout must be 0 or more and finite"],
    [{ maxSize: 1 }, '"maxSize" is not an option'],
  ])("the options %j are refused", (options, message) => {
    expect(() => SharedMap.create({ keys: "int32", values: "int32", ...options })).toThrow(message);
  });

  test("attach checks the handle and its layout", () => {
    const { handle } = SharedMap.create({ keys: "int32", values: "int32" });
    expect(() => SharedMap.attach(JSON.parse(JSON.stringify(handle)))).toThrow(
      "handle must be the handle of a SharedMap",
    );
    expect(() => SharedMap.attach({ ...handle, layout: 1 })).toThrow(
      "layout version 1, but this runtime reads version 2",
    );
    wordsOf(handle.memory)[0] = 3;
    expect(() => SharedMap.attach(handle)).toThrow("layout version 3");
  });
});
