// The data and the commands here are those that testing/record-release.js recorded from release 0.1.0.
import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { WaitTimeoutError } from "../index.ts";
import { findProgram } from "../testing/programs.ts";
import { LeaseLostError, RedisMap } from "./index.ts";
import { entriesOf, openMap, until } from "./testing/harness.ts";
import { startRedis } from "./testing/servers.ts";

const release = JSON.parse(readFileSync(new URL("testing/release-0.1.0.json", import.meta.url), "utf8"));

describe.skipIf(!findProgram("redis-server"))("beside release 0.1.0", () => {
  let server;
  beforeAll(async () => void (server = await startRedis()));
  afterAll(() => server.stop());

  /** `old` sends one command of a recorded call, with only a new deadline and receipt, and gives the answer. */
  async function open() {
    const opened = await openMap("ioredis", server.port, { name: "shared" });
    const { client } = opened;
    await client.flushall();
    async function old(call, step = 0) {
      const { get, keys, args } = release.calls[call].at(step);
      if (get) return client.get(get);
      const names = keys.with(-1, `${keys.at(-1)}.${crypto.randomUUID()}`);
      const values = args.with(1, String(Date.now() + 60_000));
      return (await client.eval(release.script.join("\n"), names.length, ...names, ...values)).slice(1);
    }
    return { ...opened, old };
  }

  test("what it stored opens whole, and is stored in the same way now", async () => {
    const { client } = await open();
    for (const { name, text, ttl } of release.stored) await client.set(name, text, ...(ttl > 0 ? ["PX", ttl] : []));
    const users = new RedisMap(client, { name: "my {users}" });
    const codec = { encode: (date) => date.toISOString(), decode: (text) => new Date(text) };
    const dates = new RedisMap(client, { name: "dates", codec });
    expect([await entriesOf(users), await users.size(), await entriesOf(dates)]).toEqual([
      release.entries.toSorted(),
      release.entries.length,
      [["epoch", new Date(0)]],
    ]);
    expect(await users.withLock("ada:1", ({ token }) => token)).toBeGreaterThan(release.token);

    await client.flushall();
    await Promise.all([
      ...release.entries.map(([key, value]) => users[key === "sum" ? "add" : "set"](key, value)),
      dates.set("epoch", new Date(0)),
    ]);
    const values = release.stored.filter(({ name }) => name.endsWith(":value"));
    expect(await client.mget(values.map(({ name }) => name))).toEqual(values.map(({ text }) => text));
  });

  test("each sees the other's writes", async () => {
    const { map, old } = await open();
    await old("set k to 1");
    expect([await map.add("k", 1), await old("add 2 to k"), await map.get("k")]).toEqual([2, ["written", "4"], 4]);
    await map.compute("k", (count) => count + 1);
    expect([await old("get k"), (await old("put 3 if k is absent")).at(-1)]).toEqual(["5", "5"]);
    await map.clear();
    expect([await old("put 3 if k is absent"), await map.putIfAbsent("k", 0)]).toEqual([["written"], 3]);
  });

  test("each one's compute starts over after the other's write", async () => {
    const { map, old } = await open();
    await map.set("k", 1);
    await old("compute k from 1 to 10", 0);
    await map.add("k", 1);
    expect((await old("compute k from 1 to 10", 1))[0]).toBe("present");

    await map.set("k", 1);
    const next = vi.fn(async (count) => (count === 1 && (await old("compute k from 1 to 10", 1)), count + 1));
    expect([await map.compute("k", next), next.mock.calls.length]).toEqual([11, 2]);
  });

  test("its lock keeps out new locks and computes, and the tokens rise across both", async () => {
    const { map, old } = await open();
    const before = await map.withLock("k", ({ token }) => token);
    const [, token] = await old("lock k", 0);
    for (const call of [map.withLock, map.compute])
      await expect(call.call(map, "k", () => 1, { timeout: 30 })).rejects.toBeInstanceOf(WaitTimeoutError);
    const waiting = map.withLocks(["j", "k"], ({ tokens }) => tokens.get("k"));
    expect(await old("lock k", 1)).toEqual(["held"]);
    expect([before < Number(token), Number(token) < (await waiting)]).toEqual([true, true]);
  });

  test("a new lock keeps out its locks and computes, and it can neither renew nor release that", async () => {
    const { map, old } = await open();
    await map.withLock("k", async () => {
      const answers = [
        await old("lock k", 0),
        await old("compute k from 1 to 10", 0),
        await old("lock k and renew", 1),
        await old("lock k", 1),
      ];
      expect(answers.flat()).toEqual(["next", "locked", "lost", "lost"]);
    });
    expect((await old("lock k", 0))[0]).toBe("held");
  });

  test("its place in line is respected", async () => {
    const { map, old, client, nameOf } = await open();
    // The place is made to last, as the recorded waiter does not ask again by itself.
    await map.withLock("k", () => until(() => old("lock k", 0).then(() => client.persist(nameOf("k", "next")))));
    await expect(map.lock("k", { timeout: 0 })).rejects.toBeInstanceOf(WaitTimeoutError);
    expect((await old("lock k", 0))[0]).toBe("held");
  });

  test("a new holder that it has overtaken cannot erase its write", async () => {
    const { map, old, client, nameOf } = await open();
    const call = map.withLock("k", async () => {
      await client.del(nameOf("k", "lock"));
      await old("lock k", 0);
      await old("set k to 1");
      await map.set("k", "stale");
    });
    await expect(call).rejects.toBeInstanceOf(LeaseLostError);
    expect([await old("get k"), await old("lock k", 1)]).toEqual(["1", ["held"]]);
  });

  test.each([
    ["load 5 for k", 5],
    ["fail to load k", "ours"],
  ])("a new caller waits while it goes on to %s", async (call, expected) => {
    const { map, old } = await open();
    await old(call, 0);
    const load = vi.fn(() => "ours");
    const waiting = map.computeIfAbsent("k", load);
    await setTimeout(60);
    expect(load).not.toHaveBeenCalled();
    await old(call, 1);
    expect(await waiting).toBe(expected);
  });

  test("it waits for a new load, and gets the result", async () => {
    const { map, old, client, nameOf } = await open();
    await map.computeIfAbsent("k", async () => {
      const loading = ["loading", await client.get(nameOf("k", "load"))];
      expect([await old("wait for a load of k", 0), await old("wait for a load of k", 1)]).toEqual([loading, loading]);
      return 7;
    });
    expect((await old("wait for a load of k", 0)).at(-1)).toBe("7");
  });

  test.each([
    ["delete", (map) => map.delete("k")],
    ["clear", (map) => map.clear()],
  ])("a new %s ends its load", async (_, remove) => {
    const { map, old } = await open();
    await old("load 5 for k", 0);
    await remove(map);
    expect([await old("load 5 for k", 1), await map.has("k")]).toEqual([["lost"], false]);
  });

  test("its deletion ends a new load", async () => {
    const { map, old } = await open();
    const loaded = await map.computeIfAbsent("k", () => old("delete k").then(() => "stale"));
    expect([loaded, await map.has("k")]).toEqual(["stale", false]);
  });
});
