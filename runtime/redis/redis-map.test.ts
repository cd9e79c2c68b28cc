import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { WaitTimeoutError } from "../index.ts";
import { deferred } from "../testing/async.ts";
import { findProgram } from "../testing/programs.ts";
import { RedisMap } from "./index.ts";
import { CLIENTS } from "./testing/clients.js";
import { entriesOf, openMap, startProcess, until, useServers } from "./testing/harness.ts";

describe.skipIf(!findProgram("redis-server"))("on a real Redis", () => {
  const portOf = useServers();

  describe.each(Object.keys(CLIENTS))("through %s", (kind) => {
    const port = () => portOf(kind);
    const open = (options) => openMap(kind, port(), options);

    test("the plain and the conditional operations give what ConcurrentMap's do", async () => {
      const { map } = await open();
      const calls = [
        [["putIfAbsent", "a", null], undefined],
        [["putIfAbsent", "a", 1], null],
        [["has", "a"], true],
        [["replace", "a", 0, 1], false],
        [["replace", "a", null, { n: "\ud800" }], true],
        [["get", "a"], { n: "\ud800" }],
        [["remove", "a", {}], false],
        [["remove", "a", { n: "\ud800" }], true],
        [["delete", "a"], false],
        [["computeIfPresent", "a", () => 1], undefined],
        [["add", "a", 0.1], 0.1],
        [["replace", "a", 0.1, 0.1], true],
        [["add", "a", 0.2], 0.1 + 0.2],
        [["merge", "a", 5, Math.max], 5],
        [["compute", "a", async (value, key) => key + value], "a5"],
        [["computeIfPresent", "a", () => undefined], undefined],
        [["has", "a"], false],
        [["set", "a", ""], undefined],
        [["computeIfAbsent", "a", () => "again"], ""],
        [["delete", "a"], true],
      ];
      for (const [[method, ...args], expected] of calls) expect(await map[method](...args), method).toEqual(expected);
    });

    test("any key stays data, and a walk gives each entry of its own map once", async () => {
      const [{ map }, { map: other }] = [await open({ name: `{${kind}}*` }), await open({ name: `{${kind}}*:x` })];
      const odd = ["", "{a}", "}{", "*", "x:a", "a}:value", "%0041", "A", "\r\n", "\ud800", "\ud801", "é", "__proto__"];
      const entries = [...odd, ...Array.from({ length: 1200 }, (_, index) => `k${index}`)].map((key, index) => [
        key,
        index,
      ]);
      await Promise.all([other.set("a", 1), ...entries.map(([key, value]) => map.set(key, value))]);
      expect([await entriesOf(map), await map.size()]).toEqual([entries.sort(), entries.length]);
      await map.clear();
      expect([await entriesOf(map), await map.size(), await entriesOf(other)]).toEqual([[], 0, [["a", 1]]]);
    });

    test("calls that are not awaited take effect in order, from the first on", async () => {
      const { map } = await open();
      const calls = [map.set("a", 1), map.get("a"), map.add("a", 1), map.delete("a"), map.has("a")];
      calls.push(map.putIfAbsent("a", 5), map.putIfAbsent("a", 6), map.size());
      expect(await Promise.all(calls)).toEqual([undefined, 1, 2, true, false, undefined, 5, 1]);
    });

    test("clear also ends the loads and computes in flight, and leaves locks alone", async () => {
      const { map, twin } = await open();
      const [loading, computing, cleared] = [deferred(), deferred(), deferred()];
      let runs = 0;
      const work = [
        map.computeIfAbsent("a", () => (loading.resolve(), cleared.promise.then(() => "stale"))),
        map.compute("b", () => (computing.resolve(), cleared.promise.then(() => ++runs))),
      ];
      await Promise.all([loading.promise, computing.promise]);
      await map.withLock("c", () => twin.clear());
      cleared.resolve();
      expect([await Promise.all(work), await entriesOf(map)]).toEqual([["stale", 2], [["b", 2]]]);
    });

    test.each([
      ["a deletion of an absent key", "compute", undefined, (map) => map.delete("a")],
      ["a write of the same value", "computeIfPresent", 1, (map) => map.set("a", 1)],
      ["a write that is undone", "compute", 1, (map) => Promise.all([map.add("a", 1), map.add("a", -1)])],
      ["a load", "compute", undefined, (map) => map.computeIfAbsent("a", () => 1)],
    ])("%s makes %s run again", async (_, method, before, write) => {
      const { map, twin } = await open();
      if (before !== undefined) await map.set("a", before);
      let runs = 0;
      await map[method]("a", async () => (++runs === 1 && (await write(twin)), runs));
      expect(await map.get("a")).toBe(2);
    });

    test("a slow compute gets its turn among quick ones", async () => {
      const { map, twin } = await open();
      let [quick, isDone] = [0, false];
      const rival = (async () => {
        for (; !isDone; quick++) await twin.compute("a", (count = 0) => count + 1);
      })();
      await map
        .compute("a", (count = 0) => setTimeout(50, count + 0.5), { timeout: 20_000 })
        .finally(() => (isDone = true));
      await rival;
      expect(await map.get("a")).toBe(quick + 0.5);
    });

    test("the call that stores a value gives what a later get does", async () => {
      const { map } = await open();
      const value = { at: new Date(0), unset: undefined };
      const given = [
        await map.computeIfAbsent("a", () => value),
        await map.compute("b", () => value),
        await map.computeIfPresent("b", () => value),
        await map.merge("c", value, () => value),
        await map.get("a"),
      ];
      expect(given).toStrictEqual(Array(5).fill({ at: "1970-01-01T00:00:00.000Z" }));
    });

    test("processes lose no update, share one load, and hold a lock in turn with rising tokens", async () => {
      const { map, options } = await open();
      const children = await Promise.all(
        [1, 2, 3].map(() => startProcess({ task: "work", kind, port: port(), options })),
      );
      const loaded = await Promise.all(children.map((child) => (child.send("go"), once(child, "message"))));
      const { computed, merged, added, locked, loads, from, to } = Object.fromEntries(await entriesOf(map));
      expect([
        computed,
        merged.length,
        added,
        locked.length,
        loads,
        new Set(loaded.flatMap(([values]) => values)).size,
      ]).toEqual([150, 150, 150, 30, 1, 1]);
      expect([from, to]).toEqual([-30, 30]);
      expect(locked).toEqual([...new Set(locked)].sort((a, b) => a - b));
    });
  });

  describe.each([
    ["lock", "withLock", "node-redis cluster"],
    ["load", "computeIfAbsent", "ioredis"],
  ])("a %s", (part, method, kind) => {
    test("is renewed for as long as its holder runs", async () => {
      const lease = 600_000;
      const { map, twin, client, nameOf } = await openMap(kind, portOf(kind), { lease });
      const name = nameOf("a", part);
      vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
      onTestFinished(() => vi.useRealTimers());
      const [started, work] = [deferred(), deferred()];
      const call = map[method]("a", () => (started.resolve(), work.promise));
      await started.promise;
      // Five renewals take longer than one lease.
      for (let renewals = 0; renewals < 5; renewals++) {
        await client.expire(name, 60);
        vi.advanceTimersByTime(lease / 3);
        while ((await client.ttl(name)) <= 60) await setTimeout(1);
      }
      vi.useRealTimers();
      await expect(twin[method]("a", () => "early", { timeout: 0 })).rejects.toBeInstanceOf(WaitTimeoutError);
      work.resolve("done");
      expect(await call).toBe("done");
    });

    test("is free once the lease of a killed holder has ended", async () => {
      const { map, options } = await openMap(kind, portOf(kind));
      const child = await startProcess({ task: part, kind, port: portOf(kind), options: { ...options, lease: 900 } });
      child.kill("SIGKILL");
      expect(await map[method]("a", () => "mine")).toBe("mine");
    });
  });

  test("a cluster's nodes share the keys", async () => {
    const { map } = await openMap("ioredis cluster", portOf("cluster"), { name: "spread" });
    await Promise.all(Array.from({ length: 300 }, (_, index) => map.set(`k${index}`, index)));
    for (const node of [0, 1, 2]) {
      const { client } = await openMap("ioredis", portOf("cluster", node));
      expect((await client.keys("*{spread:*:value")).length).toBeGreaterThan(60);
    }
  });

  test("data in format 1 opens, and is written as documented", async () => {
    const { map, client } = await openMap("ioredis", portOf("single"), { name: "my users" });
    await client.set("shared-state:1:{my%0020users:ada%003a1}:value", '{ "name": "Ada" }');
    expect(await entriesOf(map)).toEqual([["ada:1", { name: "Ada" }]]);
    // The stored text is not what JSON.stringify makes of it, on which a comparison of new text would spin.
    await map.compute("ada:1", (user) => ({ ...user, age: 36 }));
    expect(await client.get("shared-state:1:{my%0020users:ada%003a1}:value")).toBe('{"name":"Ada","age":36}');
  });

  test.each(["ioredis", "node-redis"])("a key prefix of %s keeps maps apart", async (kind) => {
    const [a, b] = await Promise.all(
      ["a:", "b:"].map((keyPrefix) => openMap(kind, portOf("single"), { name: `prefixed ${kind}` }, { keyPrefix })),
    );
    await Promise.all([a.map.set("x", 1), b.map.set("y", 2)]);
    expect([await entriesOf(a.map), await a.map.get("x")]).toEqual([[["x", 1]], 1]);
    await b.map.clear();
    expect([await a.map.size(), await b.map.size()]).toEqual([1, 0]);
  });

  test("a ttl ends every kind of write, and a codec gives the text", async () => {
    const codec = { encode: (date) => date.toISOString(), decode: (text) => new Date(text) };
    const [{ map, client }, { map: counts }] = [
      await openMap("ioredis", portOf("single"), { name: "ttl", ttl: 60_000, codec }),
      await openMap("ioredis", portOf("single"), { ttl: 20 }),
    ];
    const date = new Date(0);
    await Promise.all([
      map.set("a", date),
      map.compute("b", () => date),
      map.computeIfAbsent("c", () => date),
      counts.add("n", 1),
    ]);
    for (const key of "abc")
      expect([await map.get(key), (await client.pttl(`shared-state:1:{ttl:${key}}:value`)) > 0]).toEqual([date, true]);
    await until(async () => !(await counts.has("n")));
  });

  test("a result that the codec cannot read back is not stored", async () => {
    const { map } = await openMap("ioredis", portOf("single"), { codec: { encode: String, decode: JSON.parse } });
    for (const method of ["compute", "computeIfAbsent"])
      await expect(map[method]("a", () => "{")).rejects.toThrow("cannot be decoded");
    expect(await map.has("a")).toBe(false);
  });

  test("wrong input is refused by name, and changes nothing", async () => {
    const { map, client } = await openMap("node-redis", portOf("single"), { name: "wrong" });
    await Promise.all([map.set("a", "0x10"), map.set("big", 1e308), client.set("shared-state:1:{wrong:b}:value", "{")]);
    const refusals = [
      [map.get(1), "key must be a string"],
      [map.set("a", undefined), "value must be something that JSON can hold"],
      [map.compute("a", () => NaN), "value must be something that JSON can hold"],
      [map.set("a", new Set([1])), "value is an object of type Set"],
      [map.computeIfAbsent("c", () => ({ total: NaN })), 'value["total"] is NaN'],
      [map.withLocks("ab", () => {}), "keys must be an array"],
      [map.withLocks(["a", 1], () => {}), "key must be a string"],
      [map.lock(), "key must be a string"],
      [map.add("a", 1), 'the key "a" holds something else'],
      [map.add("big", 1e308), "infinite"],
      [map.add("c", "1"), "delta must be a finite number"],
      [map.get("b"), 'the key "b" in the map "wrong" cannot be decoded'],
      [map.withLock("a", () => {}, { timeout: -1 }), "timeout must be"],
    ];
    await Promise.all(refusals.map(([call, message]) => expect(call).rejects.toThrow(message)));
    expect(await map.get("a")).toBe("0x10");
    expect(() => new RedisMap({}, { name: "a" })).toThrow("client must be a client of ioredis or node-redis");
    expect(() => new RedisMap(client, {})).toThrow("name must be a string");
    expect(() => new RedisMap(client, { name: "a", expire: 1 })).toThrow('"expire" is not an option');
  });
});
