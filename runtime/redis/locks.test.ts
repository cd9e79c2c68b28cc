import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { WaitTimeoutError } from "../index.ts";
import { findProgram } from "../testing/programs.ts";
import { LeaseLostError, RedisMap } from "./index.ts";
import { CLIENTS } from "./testing/clients.js";
import { openMap, until, useServers } from "./testing/harness.ts";

const isFree = (map, key) => map.withLock(key, () => true, { timeout: 0 }).catch(() => false);

describe.skipIf(!findProgram("redis-server"))("locks on a real Redis", () => {
  const portOf = useServers();

  describe.each(Object.keys(CLIENTS))("through %s", (kind) => {
    const open = (options) => openMap(kind, portOf(kind), options);

    test("a compute waits for a lock, and a waiter can give up", async () => {
      const { map, twin } = await open();
      const controller = new AbortController();
      const [computed] = await map.withLock("a", async () => {
        const waiting = [
          twin.compute("a", (value) => value + 1),
          twin.withLock("a", () => {}, { signal: controller.signal }),
        ];
        controller.abort("stop");
        await expect(waiting[1]).rejects.toBe("stop");
        await setTimeout(50);
        await map.set("a", 1);
        return waiting;
      });
      expect(await computed).toBe(2);
    });

    test("a compute gets its turn at a lock that is always taken again", async () => {
      const { map, twin } = await open();
      let [holds, isDone] = [0, false];
      const busy = (async () => {
        while (!isDone) await twin.withLock("a", () => setTimeout(20, holds++));
      })();
      await until(() => holds > 0);
      const computed = map.compute("a", (count = 0) => setTimeout(30, count + 1), { timeout: 20_000 });
      expect(await computed.finally(() => (isDone = true))).toBe(1);
      await busy;
      expect(await isFree(twin, "a")).toBe(true);
    });

    test.each(["withLock", "compute"])("a %s that has given up keeps nobody from the free lock", async (method) => {
      const { map, twin, client, nameOf } = await open();
      await map.withLock("a", async () => {
        const controller = new AbortController();
        const waiting = twin[method]("a", () => 1, { signal: controller.signal });
        await until(() => client.get(nameOf("a", "next")));
        controller.abort("stop");
        await expect(waiting).rejects.toBe("stop");
      });
      expect(await isFree(map, "a")).toBe(true);
    });

    test("a caller who aborts while the grant is under way does not run, and frees the lock", async () => {
      const { map, twin } = await open();
      const [controller, fn] = [new AbortController(), vi.fn()];
      const call = map.withLock("a", fn, { signal: controller.signal });
      controller.abort("stop");
      await expect(call).rejects.toBe("stop");
      expect([fn.mock.calls, await isFree(twin, "a")]).toEqual([[], true]);
    });

    test("a lost lease fires the signal, rejects the call, and leaves the next holder's lock alone", async () => {
      const { map, client, nameOf } = await open({ lease: 600 });
      const call = map.withLock("a", async ({ signal }) => {
        await Promise.all([once(signal, "abort"), client.set(nameOf("a", "lock"), "another")]);
      });
      await expect(call).rejects.toBeInstanceOf(LeaseLostError);
      expect(await client.get(nameOf("a", "lock"))).toBe("another");
    });

    test.each([
      ["set", "a", 1],
      ["delete", "a"],
      ["add", "a", 1],
      ["putIfAbsent", "a", 1],
      ["replace", "a", 10, 1],
      ["remove", "a", 10],
      ["merge", "a", 1, Math.min],
      ["clear"],
    ])("an overtaken holder's %s is refused", async (method, ...args) => {
      const { map, twin, client, nameOf } = await open();
      let outcome;
      const call = map.withLock("a", async ({ signal }) => {
        // As when the lease ends, and the holder has not heard of it.
        await client.del(nameOf("a", "lock"));
        await twin.withLock("a", () => twin.set("a", 10));
        outcome = [await map[method](...args).catch((error) => error.name), signal.aborted];
      });
      await expect(call).rejects.toBeInstanceOf(LeaseLostError);
      expect([outcome, await map.get("a"), await map.add("a", 1)]).toEqual([["LeaseLostError", true], 10, 11]);
    });

    test("an overtaken holder's load does not undo the next holder's deletion, and frees the key", async () => {
      const { map, twin, client, nameOf } = await open({ lease: 600_000 });
      const call = map.withLock("a", async () => {
        await map.computeIfAbsent("a", () => "held");
        expect(await twin.get("a")).toBe("held");
        await client.del(nameOf("a", "lock"));
        await twin.withLock("a", () => twin.delete("a"));
        await map.computeIfAbsent("a", () => "stale");
      });
      await expect(call).rejects.toBeInstanceOf(LeaseLostError);
      expect(await twin.computeIfAbsent("a", () => "fresh")).toBe("fresh");
    });

    test("writes that a holder does not wait for are not taken for overtaken ones", async () => {
      const { map } = await open();
      for (let round = 1; round <= 3; round++) {
        const writes = await map.withLock("a", () => [map.add("a", 1), map.merge("a", 1, (sum) => sum + 1)]);
        await Promise.all(writes);
      }
      expect(await map.get("a")).toBe(6);
    });

    test("withLocks holds each of its keys, and frees them all if it gives up on one", async () => {
      const { map, twin } = await open();
      const before = await map.withLock("c", ({ token }) => token);
      const inside = await map.withLocks(new Set(["c", "a", "b"]), async ({ tokens }) => [
        [...tokens.keys()],
        tokens.get("c") > before,
        await Promise.all([..."abcd"].map((key) => isFree(twin, key))),
      ]);
      expect(inside).toEqual([["a", "b", "c"], true, [false, false, false, true]]);
      await twin.withLock("b", async () => {
        const error = await map.withLocks(["a", "b", "a"], () => {}, { timeout: 20 }).catch((error) => error);
        expect(error).toEqual(new WaitTimeoutError('Timed out after 20 ms waiting for the locks on "a", "b"'));
      });
      expect([await isFree(twin, "a"), await isFree(twin, "b"), await map.withLocks([], () => 1)]).toEqual([
        true,
        true,
        1,
      ]);
    });

    test("withLocks starts over if it loses one key while it waits for another", async () => {
      const { map, twin, client, nameOf, options } = await open();
      const handle = await twin.lock("b");
      const call = new RedisMap(client, { ...options, lease: 1200 }).withLocks(["a", "b"], () => isFree(map, "a"));
      await until(() => client.get(nameOf("b", "next")));
      await client.del(nameOf("a", "lock"));
      await setTimeout(1200);
      await handle.release();
      expect(await call).toBe(false);
    });

    test("a handle holds the lock until it is released, in any of three ways", async () => {
      const { map, twin } = await open();
      {
        await using handle = await map.lock("a");
        expect([handle.token > 0, await isFree(twin, "a")]).toEqual([true, false]);
        await expect(twin.lock("a", { timeout: 0 })).rejects.toBeInstanceOf(WaitTimeoutError);
      }
      {
        using handle = await twin.lock("a", { timeout: 0 });
        expect(handle.signal.aborted).toBe(false);
      }
      const handle = await map.lock("a");
      await handle.release();
      await map.withLock("a", async () => {
        await handle.release();
        expect(await isFree(twin, "a")).toBe(false);
      });
    });

    test("a handle whose lease was lost refuses writes, and says so once on release", async () => {
      const { map, client, nameOf } = await open();
      const handle = await map.lock("a");
      await client.del(nameOf("a", "lock"));
      await expect(map.set("a", 1)).rejects.toBeInstanceOf(LeaseLostError);
      await expect(handle.release()).rejects.toBeInstanceOf(LeaseLostError);
      expect([await handle.release(), await isFree(map, "a")]).toEqual([undefined, true]);
    });
  });
});
