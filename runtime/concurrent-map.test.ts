import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ConcurrentMap } from "./index.ts";

describe("as a Map", () => {
  test("gives the results and the order of a Map", () => {
    const key = fc.constantFrom<unknown>("a", "b", 0, -0, NaN, undefined, null, {});
    const method = fc.constantFrom("get", "has", "set", "set", "delete", "clear");
    fc.assert(
      fc.property(fc.array(fc.tuple(key, key)), fc.array(fc.tuple(method, key, key)), (entries, calls) => {
        const ours = new ConcurrentMap(entries);
        const native = new Map(entries);
        for (const [name, key, value] of calls) {
          const expected = native[name](key, value);
          expect(ours[name](key, value)).toBe(expected === native ? ours : expected);
        }
        expect([...ours]).toEqual([...native]);
        expect(ours.size).toBe(native.size);
      }),
      { seed: 1 },
    );
  });

  test("is a Map to other code, with no properties of its own", () => {
    const map = new ConcurrentMap([["a", 1]]);
    expect(map).toBeInstanceOf(Map);
    expect(structuredClone(map)).toEqual(new Map([["a", 1]]));
    expect(Reflect.ownKeys(map)).toEqual([]);
    expect(new ConcurrentMap(null).size).toBe(0);
  });

  test("sends every write through a subclass's set", async () => {
    const written: string[] = [];
    class Logged extends ConcurrentMap<string, number> {
      override set(key: string, value: number) {
        written.push(key);
        return super.set(key, value);
      }
    }
    const map = new Logged([["a", 1]]);
    map.merge("b", 1, Math.max);
    map.getOrInsert("c", 1);
    map.getOrInsertComputed("d", () => 1);
    await map.computeIfAbsent("e", async () => 1);
    await map.compute("f", async () => 1);
    expect(written.join("")).toBe("abcdef");
  });

  // On engines with getOrInsert, an inherited method would write behind the back of snapshots and loads.
  test("inherits no method of Map that writes", () => {
    const inherited = Object.getOwnPropertyNames(Map.prototype).filter(
      (name) => !Object.hasOwn(ConcurrentMap.prototype, name),
    );
    expect(inherited.sort()).toEqual(["entries", "forEach", "get", "has", "keys", "size", "values"]);
  });
});

describe("synchronous operations", () => {
  test("merge stores, combines and removes", () => {
    const map = new ConcurrentMap<string, number>();
    const subtract = (current: number, value: number) => current - value;
    expect(map.merge("a", 0, subtract)).toBe(0);
    expect(map.merge("a", 2, subtract)).toBe(-2);
    expect(map.get("a")).toBe(-2);
    expect(map.merge("a", 1, () => undefined)).toBeUndefined();
    expect(map.has("a")).toBe(false);
  });

  test("a callback that throws changes nothing", () => {
    const map = new ConcurrentMap([["a", 1]]);
    const fail = () => {
      throw new Error("failed");
    };
    expect(() => map.merge("a", 1, fail)).toThrow("failed");
    expect(() => map.getOrInsertComputed("b", fail)).toThrow("failed");
    expect([...map]).toEqual([["a", 1]]);
  });

  test("putIfAbsent returns the old value, and getOrInsert the current one", () => {
    const map = new ConcurrentMap<string, number>();
    expect([map.putIfAbsent("a", 0), map.putIfAbsent("a", 1)]).toEqual([undefined, 0]);
    expect([map.getOrInsert("b", 0), map.getOrInsert("b", 1)]).toEqual([0, 0]);
    expect([map.getOrInsertComputed("c", (key) => key.length), map.getOrInsertComputed("c", () => 2)]).toEqual([1, 1]);
    expect([...map.values()]).toEqual([0, 0, 1]);
  });

  test("a stored undefined counts as present", () => {
    const map = new ConcurrentMap<string, unknown>([["a", undefined]]);
    map.putIfAbsent("a", 1);
    expect(map.getOrInsert("a", 1)).toBeUndefined();
    expect(map.getOrInsertComputed("a", () => 1)).toBeUndefined();
    expect(map.merge("a", 1, () => "combined")).toBe("combined");
  });

  test("getOrInsertComputed follows the standard on -0 and on a callback that writes", () => {
    const map = new ConcurrentMap<number, number>();
    expect(map.getOrInsertComputed(-0, (key) => key)).toBe(0);
    map.getOrInsertComputed(1, () => map.set(1, 5).size);
    expect(map.get(1)).toBe(2);
  });

  test("replace and remove compare as Map keys do, and need the key to be present", () => {
    const map = new ConcurrentMap<string, unknown>([["a", NaN]]);
    expect([map.replace("b", undefined, 1), map.remove("b", undefined)]).toEqual([false, false]);
    expect([map.replace("a", 0, 1), map.replace("a", NaN, 0)]).toEqual([false, true]);
    expect([map.remove("a", "0"), map.remove("a", -0)]).toEqual([false, true]);
    expect(map.size).toBe(0);
  });

  test("drain hands over the entries, apart from the map and its snapshot", () => {
    const map = new ConcurrentMap(Object.entries({ b: 1, a: 2 }));
    const snapshot = map.snapshot();
    const drained = map.drain();
    expect(map.size).toBe(0);
    map.set("c", 3);
    expect([...drained.keys()]).toEqual(["b", "a"]);
    drained.clear();
    expect([...snapshot.keys()]).toEqual(["b", "a"]);
  });
});
