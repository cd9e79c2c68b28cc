import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { findProgram } from "../testing/programs.ts";
import { LeaseLostError, RedisMap, RedisUnavailableError } from "./index.ts";
import { openMap, startRelay, until } from "./testing/harness.ts";
import { ask, startRedis } from "./testing/servers.ts";

describe.skipIf(!findProgram("redis-server"))("when the connection fails", () => {
  let server;
  beforeAll(async () => void (server = await startRedis("--appendonly", "yes", "--appendfsync", "always")));
  afterAll(() => server.stop());

  test.each([
    ["add", 1, 2],
    ["compute", (count) => count + 1, 2],
    ["delete", undefined, true],
    ["putIfAbsent", 5, 1],
  ])("a resent %s applies once, and gives its first answer", async (method, argument, expected) => {
    const relay = await startRelay(server.port);
    const { map } = await openMap("ioredis", relay.port);
    await map.set("a", 1);
    // A compute is to lose the answer to its write, not to its read.
    const lose = (result) => ((relay.dropsNextAnswer = true), result);
    const given = typeof argument === "function" ? (count) => lose(argument(count)) : lose(argument);
    expect([await map[method]("a", given), await map.get("a"), relay.dropsNextAnswer]).toEqual([
      expected,
      method === "delete" ? undefined : expected,
      false,
    ]);
  });

  test("a resent putIfAbsent does not overtake the deletion that was called after it", async () => {
    const relay = await startRelay(server.port);
    const { map, nameOf } = await openMap("ioredis", relay.port);
    await map.set("a", 1);
    relay.holdUp("answers");
    const calls = [map.putIfAbsent("a", 2).catch((error) => error.name), map.delete("a")];
    await until(() => ask(server, "exists", nameOf("a", "value")) === "0");
    relay.cut();
    expect([...(await Promise.all(calls)), await map.has("a")]).toEqual(["RedisUnavailableError", true, false]);
  });

  describe.each(["ioredis", "node-redis"])("through %s", (kind) => {
    test("an uncontended compute takes two round trips, and add one", async () => {
      const relay = await startRelay(server.port);
      const { map } = await openMap(kind, relay.port);
      await map.set("a", 1);
      relay.requests = 0;
      await map.compute("a", (count) => count + 1);
      expect([relay.requests, await map.add("a", 1), relay.requests]).toEqual([2, 3, 3]);
    });

    test("a lock takes two round trips from the first on, a hit one, and writes of one key go out together", async () => {
      const relay = await startRelay(server.port);
      const { map, nameOf } = await openMap(kind, relay.port);
      relay.requests = 0;
      await map.withLock("a", () => {});
      expect(relay.requests).toBe(2);
      await map.set("a", 0);
      relay.requests = 0;
      expect([await map.computeIfAbsent("a", () => 1), relay.requests]).toEqual([0, 1]);
      const letThrough = relay.holdUp("answers");
      const sums = Promise.all([1, 2, 3].map(() => map.add("a", 1)));
      await until(() => ask(server, "get", nameOf("a", "value")) === "3");
      letThrough();
      expect(await sums).toEqual([1, 2, 3]);
    });

    test.each([
      ["withLock", "lock"],
      ["computeIfAbsent", "load"],
    ])("%s does not start on a grant that arrives after its lease", async (method, part) => {
      const relay = await startRelay(server.port);
      const { map, client, options, nameOf } = await openMap(kind, relay.port, { lease: 600 });
      const { map: other } = await openMap(kind, server.port, { name: options.name });
      const log = [];
      await new RedisMap(client, { name: options.name })[method]("warm", () => 1);
      const letThrough = relay.holdUp("answers");
      const late = map[method]("a", () => log.push("late"));
      await until(() => ask(server, "keys", nameOf("a", "done:*")));
      await other[method]("a", async () => {
        letThrough();
        await setTimeout(100);
        return log.push(`the next ${part} has ended`);
      });
      await late;
      expect(log).toEqual([`the next ${part} has ended`, ...(part === "lock" ? ["late"] : [])]);
    });

    test("writes keep their order when the scripts are flushed, and another process loads them again", async () => {
      const relay = await startRelay(server.port);
      const [{ map }, { map: other }] = [await openMap(kind, relay.port), await openMap(kind, server.port)];
      await map.set("a", 0);
      await map.add("a", 0);
      ask(server, "script", "flush");
      ask(server, "config", "resetstat");
      const letThrough = relay.holdUp("answers");
      const calls = [map.set("a", 100)];
      await until(() => ask(server, "info", "errorstats").includes("NOSCRIPT"));
      await Promise.all([other.set("b", 1), other.add("b", 1), other.get("b")]);
      calls.push(map.set("a", 200), ...Array.from({ length: 50 }, () => map.add("a", 1)), map.get("a"));
      await setTimeout(50);
      letThrough();
      const sums = Array.from({ length: 50 }, (_, index) => 201 + index);
      expect(await Promise.all(calls)).toEqual([undefined, undefined, ...sums, 250]);
      expect(await map.get("a")).toBe(250);
    });

    test.each([
      ["first", (map) => map.get("a")],
      ["later", (map) => map.set("b", 1)],
    ])(
      "a client's %s write is not applied after its timeout, though this machine's clock is ahead",
      async (_, start) => {
        const now = Date.now;
        const clock = vi.spyOn(Date, "now").mockImplementation(() => now() + 60_000);
        onTestFinished(() => clock.mockRestore());
        const relay = await startRelay(server.port);
        const { map, client, options } = await openMap(kind, relay.port);
        await start(map);
        const letThrough = relay.holdUp("requests");
        const hasty = new RedisMap(client, { ...options, timeout: 50 });
        await expect(hasty.set("a", "given up")).rejects.toBeInstanceOf(RedisUnavailableError);
        letThrough();
        expect(await map.get("a")).toBe(undefined);
      },
    );

    test("a write that timed out in the client's queue is not applied afterwards", async () => {
      const relay = await startRelay(server.port);
      const clientOptions = kind === "ioredis" ? { maxRetriesPerRequest: null } : {};
      const { map, client, options } = await openMap(kind, relay.port, {}, clientOptions);
      const hasty = new RedisMap(client, { ...options, timeout: 50 });
      await map.set("a", 1);
      relay.isDown = true;
      relay.cut();
      await new Promise((resolve) => client.once("reconnecting", resolve));
      await expect(hasty.add("a", 1)).rejects.toThrow(/^Redis is unavailable for the key "a" of the map "map \d+": /);
      await expect(hasty.get("a")).rejects.toBeInstanceOf(RedisUnavailableError);
      relay.isDown = false;
      await vi.waitFor(() => client.ping(), 10_000);
      expect(await map.get("a")).toBe(1);
    });

    test("a holder learns that its lease has ended, and the map outlives a restart", async () => {
      const { map, client, options } = await openMap(kind, server.port);
      await map.set("a", 1);
      let before;
      const brief = new RedisMap(client, { ...options, timeout: 1000, lease: 600 });
      const call = brief.withLock("a", async ({ token, signal }) => {
        before = token;
        await Promise.all([once(signal, "abort"), server.kill()]);
      });
      await expect(call).rejects.toBeInstanceOf(LeaseLostError);
      await server.restart();
      await vi.waitFor(() => client.ping(), 10_000);
      expect([await map.add("a", 1), await map.withLock("a", ({ token }) => token > before)]).toEqual([2, true]);
    });

    test("a flushed script cache is survived, and a closed client is named", async () => {
      const [{ map, close }, { client }] = [await openMap(kind, server.port), await openMap("ioredis", server.port)];
      await map.add("a", 1);
      await client.script("FLUSH");
      expect(await map.add("a", 1)).toBe(2);
      close();
      await expect(map.add("a", 1)).rejects.toThrow(/unavailable.*closed/);
    });
  });

  test("a lease that is shorter than a round trip is refused by name", async () => {
    const relay = await startRelay(server.port);
    const { map } = await openMap("ioredis", relay.port, { lease: 1 });
    const fn = vi.fn();
    const call = map.withLock("a", fn);
    // Each turn of the event loop takes longer than the lease.
    let isOver = false;
    const stall = () =>
      isOver || (Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2), setImmediate(stall));
    stall();
    await expect(call.finally(() => (isOver = true))).rejects.toThrow("Redis takes more than half its lease of 1 ms");
    expect(fn).not.toHaveBeenCalled();
  });

  test("a write that Redis refuses holds up no later one", async () => {
    const { map, client, nameOf } = await openMap("ioredis", server.port);
    await client.lpush(nameOf("a", "value"), "not a string");
    const calls = [...Array.from({ length: 20 }, () => map.add("a", 1)), map.set("a", 1), map.add("a", 1)];
    const outcomes = await Promise.all(calls.map((call) => call.catch(({ message }) => /WRONGTYPE/.test(message))));
    expect(outcomes).toEqual([...Array(20).fill(true), undefined, 2]);
  });

  test("a clock that is an hour off does no harm", async () => {
    const { options } = await openMap("ioredis", server.port);
    const sums = [];
    for (const error of [-3.6e6, 3.6e6]) {
      const now = vi.spyOn(Date, "now").mockReturnValue(Date.now() + error);
      const { map } = await openMap("ioredis", server.port, options);
      sums.push(await map.add("a", 1).finally(() => now.mockRestore()));
    }
    expect(sums).toEqual([1, 2]);
  });
});
