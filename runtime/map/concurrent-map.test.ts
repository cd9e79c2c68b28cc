import { describe, expect, test } from "vitest";
import { ConcurrentMap } from "../index.ts";

describe("as a Map", () => {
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
