import assert from "node:assert/strict";
import fc from "fast-check";
import { expect, test } from "vitest";
import { describeEachMap } from "../testing/map-kinds.ts";

describeEachMap((newMap, { seed }) => {
  test("gives the results and the order of a Map", () => {
    const key = fc.constantFrom<unknown>("a", "b", 0, -0, NaN, undefined, null, {});
    const value = key.filter((each) => !Object.is(each, -0));
    const method = fc.constantFrom("get", "has", "set", "set", "delete", "clear");
    fc.assert(
      fc.property(fc.array(fc.tuple(key, value)), fc.array(fc.tuple(method, key, value)), (entries, calls) => {
        const ours = newMap(entries);
        const native = new Map(entries);
        for (const [name, key, value] of calls) {
          const expected = native[name](key, value);
          assert.equal(ours[name](key, value), expected === native ? ours : expected);
        }
        assert.deepEqual([ours.size, ...ours], [native.size, ...native]);
      }),
      { seed },
    );
  });

  test("merge stores, combines and removes", () => {
    const map = newMap<string, number>();
    const subtract = (current: number, value: number) => current - value;
    expect(map.merge("a", 0, subtract)).toBe(0);
    expect(map.merge("a", 2, subtract)).toBe(-2);
    expect(map.get("a")).toBe(-2);
    expect(map.merge("a", 1, () => undefined)).toBeUndefined();
    expect(map.has("a")).toBe(false);
  });

  test("a callback that throws changes nothing", () => {
    const map = newMap([["a", 1]]);
    const fail = () => {
      throw new Error("failed");
    };
    expect(() => map.merge("a", 1, fail)).toThrow("failed");
    expect(() => map.getOrInsertComputed("b", fail)).toThrow("failed");
    expect([...map]).toEqual([["a", 1]]);
  });

  test("putIfAbsent returns the old value, and getOrInsert the current one", () => {
    const map = newMap<string, number>();
    expect([map.putIfAbsent("a", 0), map.putIfAbsent("a", 1)]).toEqual([undefined, 0]);
    expect([map.getOrInsert("b", 0), map.getOrInsert("b", 1)]).toEqual([0, 0]);
    expect([map.getOrInsertComputed("c", (key) => key.length), map.getOrInsertComputed("c", () => 2)]).toEqual([1, 1]);
    expect([...map.values()]).toEqual([0, 0, 1]);
  });

  test("a stored undefined counts as present", () => {
    const map = newMap<string, unknown>([["a", undefined]]);
    map.putIfAbsent("a", 1);
    expect(map.getOrInsert("a", 1)).toBeUndefined();
    expect(map.getOrInsertComputed("a", () => 1)).toBeUndefined();
    expect(map.merge("a", 1, () => "combined")).toBe("combined");
  });

  test("getOrInsertComputed follows the standard on -0 and on a callback that writes", () => {
    const map = newMap<number, number>();
    expect(map.getOrInsertComputed(-0, (key) => key)).toBe(0);
    map.getOrInsertComputed(1, () => map.set(1, 5).size);
    expect(map.get(1)).toBe(2);
  });

  test("replace and remove compare as Map keys do, and need the key to be present", () => {
    const map = newMap<string, unknown>([["a", NaN]]);
    expect([map.replace("b", undefined, 1), map.remove("b", undefined)]).toEqual([false, false]);
    expect([map.replace("a", 0, 1), map.replace("a", NaN, 0)]).toEqual([false, true]);
    expect([map.remove("a", "0"), map.remove("a", -0)]).toEqual([false, true]);
    expect(map.size).toBe(0);
  });

  test("drain hands over the entries, apart from the map and its snapshot", () => {
    const map = newMap(Object.entries({ b: 1, a: 2 }));
    const snapshot = map.snapshot();
    const drained = map.drain();
    expect(map.size).toBe(0);
    map.set("c", 3);
    expect([...drained.keys()]).toEqual(["b", "a"]);
    drained.clear();
    expect([...snapshot.keys()]).toEqual(["b", "a"]);
  });
});
