import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { ConcurrentMap, WaitTimeoutError } from "../index.ts";
import { settle } from "../testing/async.ts";
import { describeEachMap } from "../testing/map-kinds.ts";

describeEachMap((newMap, { seed, share }) => {
  test("no update is lost under any interleaving of computes and merges", async () => {
    const kinds = fc.array(fc.constantFrom("compute", "merge", "failure"), { minLength: 2 });
    await fc.assert(
      fc.asyncProperty(fc.scheduler(), kinds, async (scheduler, chosen) => {
        const map = newMap([["n", 0]]);
        const pause = () => scheduler.schedule(Promise.resolve());
        const tasks = chosen.map(async (kind) => {
          await pause();
          if (kind === "merge") return map.merge("n", 1, (current, value) => current + value);
          return map.compute("n", async (current) => {
            await pause();
            if (kind === "failure") throw new Error("failed");
            return current! + 1;
          });
        });
        await scheduler.waitFor(Promise.allSettled(tasks));
        expect(map.get("n")).toBe(chosen.filter((kind) => kind !== "failure").length);
      }),
      { seed, numRuns: 200 * share },
    );
  });

  test("fn starts synchronously with the value and key, and undefined removes the entry", async () => {
    const map = newMap([["a", 1]]);
    const fn = vi.fn(async () => undefined);
    const result = map.compute("a", fn);
    expect(fn.mock.calls).toEqual([[1, "a"]]);
    expect([await result, map.has("a")]).toEqual([undefined, false]);
  });

  test("a synchronous throw rejects, and leaves the entry and the lock as they were", async () => {
    const map = newMap([["a", 1]]);
    const result = map.compute("a", () => {
      throw new Error("failed");
    });
    await expect(result).rejects.toThrow("failed");
    expect(await map.compute("a", (value) => value! + 1, { timeout: 0 })).toBe(2);
  });

  test("computeIfPresent skips an absent key, but not a stored undefined", async () => {
    const map = newMap<string, number | undefined>([["a", undefined]]);
    expect([await map.computeIfPresent("a", () => 1), await map.computeIfPresent("b", () => 1)]).toEqual([
      1,
      undefined,
    ]);
    expect([...map]).toEqual([["a", 1]]);
  });

  test("a signal or a timeout ends the reruns", async () => {
    const map = newMap();
    const controller = new AbortController();
    const disturbed = async () => {
      map.set("a", "written");
      controller.abort("stop");
      await settle();
      return "computed";
    };
    await expect(map.compute("a", disturbed, { signal: controller.signal })).rejects.toBe("stop");
    await expect(map.compute("a", disturbed, { timeout: 1 })).rejects.toBeInstanceOf(WaitTimeoutError);
    expect(map.get("a")).toBe("written");
  });
});

test("a callback that always writes its own key is an error, not a hang", async () => {
  const map = new ConcurrentMap();
  await expect(map.compute("a", async () => map.set("a", 1).size)).rejects.toThrow(/^The key "a" .*Does fn write it/);
});
