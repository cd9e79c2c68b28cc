import { expect, test, vi } from "vitest";
import { ConcurrentMap } from "../index.ts";
import { deferred, settle, watch } from "../testing/async.ts";
import { describeEachMap } from "../testing/map-kinds.ts";

const failure = new Error("failed");

describeEachMap((newMap) => {
  test("overlapping callers share one load, which starts synchronously", async () => {
    const map = newMap<string, string>();
    const load = vi.fn(async (key: string) => key.toUpperCase());
    const first = map.computeIfAbsent("a", load);
    expect(load.mock.calls).toEqual([["a"]]);
    expect(await Promise.all([first, map.computeIfAbsent("a", load)])).toEqual(["A", "A"]);
    expect(await map.computeIfAbsent("a", load)).toBe("A");
    expect(load).toHaveBeenCalledOnce();
  });

  test.each([undefined, null, false, 0, "", NaN])("stores %s, and finds it present", async (value) => {
    const map = newMap();
    await map.computeIfAbsent("a", async () => value);
    expect([...map]).toEqual([["a", value]]);
    expect(await map.computeIfAbsent("a", () => "again")).toBe(value);
  });

  test("stores a plain result at once, and awaits any thenable", async () => {
    const map = newMap();
    void map.computeIfAbsent("a", () => 1);
    expect(map.get("a")).toBe(1);
    await map.computeIfAbsent("b", () => ({ then: (resolve: (value: number) => void) => resolve(2) }));
    expect(map.get("b")).toBe(2);
  });

  test("a pending load is invisible", () => {
    const map = newMap();
    void map.computeIfAbsent("a", () => deferred().promise);
    expect([map.has("a"), map.get("a"), map.size]).toEqual([false, undefined, 0]);
    expect([...map, ...map.snapshot(), ...map.drain()]).toEqual([]);
  });

  test.each([
    [undefined, undefined, { timeout: 60_000 }, undefined],
    [{ timeout: 60_000 }, undefined, undefined, {}],
  ])("waiters resume in order, with the value in the map: %j %j %j %j", async (...options) => {
    const map = newMap();
    const seen: string[] = [];
    await Promise.all(
      options.map(async (each, index) => {
        await map.computeIfAbsent("a", async () => "A", each);
        seen.push(index + map.get("a"));
      }),
    );
    expect(seen).toEqual(["0A", "1A", "2A", "3A"]);
  });

  test("a failure reaches every waiter, and a waiter's retry loads again", async () => {
    const map = newMap();
    const first = map.computeIfAbsent("a", () => Promise.reject(failure));
    const retried = first.catch(() => map.computeIfAbsent("a", async () => 2));
    await expect(map.computeIfAbsent("a", () => 1)).rejects.toBe(failure);
    expect(await retried).toBe(2);
  });

  test("a synchronous throw becomes a rejection", async () => {
    const map = newMap();
    const result = map.computeIfAbsent("a", () => {
      throw failure;
    });
    expect(map.has("a")).toBe(false);
    await expect(result).rejects.toBe(failure);
    expect(await map.computeIfAbsent("a", () => 1)).toBe(1);
  });

  test.each(["delete", "clear", "drain"] as const)(
    "after %s, an old load is neither joined nor stored",
    async (name) => {
      const map = newMap();
      const [old, fresh] = [deferred<string>(), deferred<string>()];
      const first = map.computeIfAbsent("a", () => old.promise);
      map[name]("a");
      const second = map.computeIfAbsent("a", () => fresh.promise);
      old.resolve("old");
      expect([await first, map.has("a")]).toEqual(["old", false]);
      fresh.resolve("fresh");
      expect([await second, map.get("a")]).toEqual(["fresh", "fresh"]);
    },
  );

  test.each([
    ["computeIfPresent", (map) => map.computeIfPresent("a", () => "new"), undefined],
    ["replace of that value", (map) => map.replace("a", "old", "new"), undefined],
    ["remove of that value", (map) => map.remove("a", "old"), undefined],
    ["remove of another value", (map) => map.remove("a", "older"), "old"],
  ])("a load does not bring in the value that a %s was meant for", async (_, update, left) => {
    const [map, load] = [newMap(), deferred()];
    const loaded = map.computeIfAbsent("a", () => load.promise);
    await update(map);
    load.resolve("old");
    expect([await loaded, map.get("a")]).toEqual(["old", left]);
  });

  test("a write made by the loader itself wins", async () => {
    const map = newMap();
    const result = await map.computeIfAbsent("a", async () => {
      map.set("a", "written");
      return "loaded";
    });
    expect([result, map.get("a")]).toEqual(["loaded", "written"]);
  });

  test("a loader may load other keys, also under a lock", async () => {
    const map = newMap<number, number>();
    const fibonacci = (n: number): Promise<number> =>
      map.computeIfAbsent(n, async () => (n < 2 ? n : (await fibonacci(n - 1)) + (await fibonacci(n - 2))));
    expect(await map.withLock(50, () => fibonacci(50))).toBe(12_586_269_025);
  });

  test("a failure that nobody waits for any more is not reported as unhandled", async () => {
    const unhandled = vi.fn();
    process.once("unhandledRejection", unhandled);
    const [load, controller] = [deferred(), new AbortController()];
    const waiter = watch(newMap().computeIfAbsent("a", () => load.promise, { signal: controller.signal }));
    controller.abort("stop");
    load.reject(failure);
    await settle();
    process.off("unhandledRejection", unhandled);
    expect(waiter.outcome).toEqual({ error: "stop" });
    expect(unhandled).not.toHaveBeenCalled();
  });
});

test("a subclass's set that throws fails the load for every waiter", async () => {
  class Refusing extends ConcurrentMap {
    override set(): never {
      throw failure;
    }
  }
  const map = new Refusing();
  const waiters = [1, 2].map(() => watch(map.computeIfAbsent("a", async () => 1)));
  await settle();
  expect(waiters).toEqual([{ outcome: { error: failure } }, { outcome: { error: failure } }]);
});
