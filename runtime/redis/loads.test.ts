import { setTimeout } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { DeadlockError, WaitTimeoutError } from "../index.ts";
import { abortable } from "../loads/abortable.ts";
import { deferred } from "../testing/async.ts";
import { findProgram } from "../testing/programs.ts";
import { CLIENTS } from "./testing/clients.js";
import { openMap, until, useServers } from "./testing/harness.ts";

const hang = () => new Promise(() => {});

describe.skipIf(!findProgram("redis-server"))("loads on a real Redis", () => {
  const portOf = useServers();

  describe.each(Object.keys(CLIENTS))("through %s", (kind) => {
    const open = (options) => openMap(kind, portOf(kind), options);

    test.each([
      ["delete", undefined],
      ["set", "newer"],
    ])("a %s from elsewhere during a load wins, and later callers do not join that load", async (method, stored) => {
      const { map, twin } = await open();
      const [load, started] = [deferred(), deferred()];
      const first = map.computeIfAbsent("a", () => (started.resolve(), load.promise));
      await started.promise;
      await twin[method]("a", "newer");
      const later = await map.computeIfAbsent("a", () => "fresh");
      load.resolve("stale");
      expect([await first, later, await map.get("a")]).toEqual(["stale", stored ?? "fresh", stored ?? "fresh"]);
    });

    test("a failed load reaches its own process, and another takes over", async () => {
      const { map, twin } = await open();
      const load = deferred();
      const own = Promise.allSettled([1, 2].map(() => map.computeIfAbsent("a", () => load.promise)));
      const other = twin.computeIfAbsent("a", () => "second");
      await map.has("a");
      load.reject("failed");
      expect([(await own).map(({ reason }) => reason), await other]).toEqual([["failed", "failed"], "second"]);
    });

    test("a hung load that its callers have left blocks neither another process nor its own", async () => {
      const { map, twin } = await open({ lease: 600 });
      for (const key of "ab")
        await expect(map.computeIfAbsent(key, hang, { timeout: 0 })).rejects.toBeInstanceOf(WaitTimeoutError);
      const later = [twin.computeIfAbsent("a", () => "theirs"), map.computeIfAbsent("b", () => "ours")];
      expect(await Promise.all(later)).toEqual(["theirs", "ours"]);
    });

    test("a plain loader gets only the key, and can be joined and stored after its callers have left", async () => {
      const { map } = await open();
      const result = deferred();
      const load = vi.fn(() => result.promise);
      await expect(map.computeIfAbsent("a", load, { timeout: 0 })).rejects.toBeInstanceOf(WaitTimeoutError);
      const later = map.computeIfAbsent("a", load);
      result.resolve(1);
      expect([await later, await map.get("a"), load.mock.calls]).toEqual([1, 1, [["a"]]]);
    });

    test("an abortable loader is aborted when its last caller leaves, and frees the key at once", async () => {
      const { map, twin } = await open({ lease: 600_000 });
      let signal;
      const load = abortable((key, given) => ((signal = given), hang()));
      const controllers = [new AbortController(), new AbortController()];
      const calls = controllers.map(({ signal }) => map.computeIfAbsent("a", load, { signal }).catch((why) => why));
      // Its answer comes after theirs, so both have joined.
      await map.computeIfPresent("a", () => {});
      await until(() => signal);
      controllers[0].abort("first");
      expect([await calls[0], signal.aborted]).toEqual(["first", false]);
      const newcomer = map.computeIfAbsent("a", () => "anew");
      controllers[1].abort("last");
      expect([await calls[1], signal.reason, await newcomer, await twin.get("a")]).toEqual([
        "last",
        "last",
        "anew",
        "anew",
      ]);
    });

    test("a loader's time limit fails its callers, and another process loads", async () => {
      const { map, twin } = await open({ lease: 600_000 });
      await expect(map.computeIfAbsent("a", abortable(hang, { timeout: 20 }))).rejects.toBeInstanceOf(WaitTimeoutError);
      expect(await twin.computeIfAbsent("a", () => 1)).toBe(1);
    });

    test("a load that waits for its own key fails, and frees the key", async () => {
      const { map, twin } = await open();
      const loaders = [
        (key) => map.computeIfAbsent(key, hang),
        async (key) => (await setTimeout(1), await twin.computeIfAbsent(key, hang)),
        abortable(async (key) => await map.computeIfAbsent(key, hang)),
      ];
      for (const load of loaders) {
        const error = await map.computeIfAbsent("a", load, { timeout: 10_000 }).catch((error) => error);
        expect(error).toEqual(new DeadlockError('Deadlock: the load of "a" waits for itself'));
      }
      expect(await map.computeIfAbsent("a", () => 1)).toBe(1);
    });

    test("a call that a loader only causes gets the loader's result", async () => {
      const { map } = await open();
      let caused;
      await map.computeIfAbsent("a", () => ((caused = map.computeIfAbsent("a", hang)), setTimeout(30, 1)));
      expect(await caused).toBe(1);
    });
  });
});
