import { describe, expect, test, vi } from "vitest";
import { ConcurrentCache } from "../index.ts";
import { deferred, settle, watch } from "../testing/async.ts";

test.each([
  [{ maxSize: 0 }, /^maxSize must be/],
  [{ maxSize: 1.5 }, /^maxSize must be/],
  [{ maxSize: "10" }, /^maxSize must be a number/],
  [{ maxWeight: Infinity, weigh: () => 1 }, /^maxWeight must be finite/],
  [{ maxWeight: 5 }, /^maxWeight needs weigh/],
  [{ weigh: () => 1 }, /^weigh needs maxWeight/],
  [{ maxSize: 1, maxWeight: 1, weigh: () => 1 }, /^maxSize and maxWeight exclude/],
  [{ expireAfterWrite: 0 }, /^expireAfterWrite must be more than 0/],
  [{ expireAfterAccess: NaN }, /^expireAfterAccess must be more than 0/],
  [{ refreshAfterWrite: 5 }, /^refreshAfterWrite needs load/],
  [
    { refreshAfterWrite: 5, expireAfterWrite: 5, load: () => 1 },
    /^refreshAfterWrite \(5\) must be less than expireAfterWrite/,
  ],
  [{ keys: "phantom" }, /^keys must be "strong", "weak" or "soft"/],
  [{ keys: "weak", keyOf: String }, /^keyOf and keys: "weak" exclude/],
  [{ onRefreshError: () => {} }, /^onRefreshError needs refreshAfterWrite/],
  [{ loadAll: [] }, /^loadAll must be a function/],
  [{ onRemoval: true }, /^onRemoval must be a function/],
  [{ max: 10 }, /^"max" is not an option. The options are maxSize, /],
  [[["a", 1]], /^options must be an object/],
  [null, /^options must be an object/],
])("the options %j are refused by name", (options, message) => {
  expect(() => new ConcurrentCache(options)).toThrow(message);
});

test("fetch needs the load option", async () => {
  await expect(new ConcurrentCache().fetch("a")).rejects.toThrow("fetch needs the load option");
});

test("one fetch's abort, or a deletion, rejects no other", async () => {
  const [load, controller] = [deferred(), new AbortController()];
  const cache = new ConcurrentCache({ load: () => load.promise });
  const waiters = [watch(cache.fetch("b", { signal: controller.signal })), watch(cache.fetch("b"))];
  controller.abort("stop");
  cache.delete("b");
  load.resolve("loaded");
  await settle();
  expect([waiters, cache.has("b")]).toEqual([
    [{ outcome: { error: "stop" } }, { outcome: { value: "loaded" } }],
    false,
  ]);
});

test("peek is no use of an entry, and no hit or miss", () => {
  const clock = { time: 0 };
  const cache = new ConcurrentCache({ expireAfterAccess: 10, now: () => clock.time }).set("a", 1);
  const seen = [9, 10].map((time) => ((clock.time = time), cache.peek("a")));
  expect([seen, cache.peek("b"), cache.stats()]).toMatchObject([[1, undefined], undefined, { hits: 0, misses: 0 }]);

  const bounded = new ConcurrentCache({ maxSize: 2 }).set("peeked", 1).set("read", 1);
  bounded.peek("peeked");
  bounded.get("read");
  expect([...bounded.set("new", 1).keys()]).toEqual(["read", "new"]);
});

test("every write goes through a subclass's set and delete", async () => {
  const log = [];
  class Logged extends ConcurrentCache {
    set(...all) {
      log.push(all.join());
      return super.set(...all);
    }
    delete(key) {
      log.push(`-${key}`);
      return super.delete(key);
    }
  }
  const cache = new Logged({ load: async () => 1 });
  cache.merge("a", 1, Math.max);
  await cache.fetch("b");
  await cache.compute("b", async () => undefined);
  cache.remove("a", 1);
  expect(log).toEqual(["a,1", "b,1", "-b", "-a"]);

  const [keyed, key] = [new Logged({ keyOf: String, load: async () => 1 }), [1]];
  const loaded = keyed.fetch(key);
  key[0] = 2;
  await loaded;
  expect([log.length, keyed.get([1]), keyed.get([2])]).toEqual([5, 1, undefined]);
});

test.each(
  Object.entries({
    fetch: (cache, key) => cache.fetch(key),
    fetchAll: (cache, key) => cache.fetchAll([key]),
    computeIfAbsent: (cache, key) => cache.computeIfAbsent(key, async ({ x }) => x),
    compute: (cache, key) => cache.compute(key, async (_, { x }) => x),
  }),
)("%s stores under the id that its key had at the call", async (_, call) => {
  const cache = new ConcurrentCache({ keyOf: ({ x }) => x, load: async ({ x }) => x });
  const calls = [];
  for (const key = { x: 0 }; key.x < 2; key.x++) calls.push(call(cache, key));
  await Promise.all(calls);
  for (const view of [cache, cache.snapshot()])
    expect([0, 1, 2].map((x) => view.get({ x }))).toEqual([0, 1, undefined]);
});

test("keyOf makes equal keys one, for entries, loads, computes, locks and snapshots", async () => {
  const cache = new ConcurrentCache({ keyOf: (point) => point.join() });
  const load = vi.fn(async ([x, y]) => x + y);
  expect(await Promise.all([cache.computeIfAbsent([1, 2], load), cache.computeIfAbsent([1, 2], load)])).toEqual([3, 3]);
  await Promise.all([1, 2].map(() => cache.compute([1, 2], async (sum) => sum + 1)));
  expect([load.mock.calls, [...cache], cache.snapshot().get([1, 2])]).toEqual([[[[1, 2]]], [[[1, 2], 5]], 5]);

  const handle = await cache.lock([1, 2]);
  await expect(
    cache.withLocks(
      [
        [0, 0],
        [1, 2],
      ],
      load,
      { timeout: 0 },
    ),
  ).rejects.toThrow("Timed out");
  handle.release();
  await expect(cache.withLock(null, load)).rejects.toBeInstanceOf(TypeError);
});

describe("onRemoval", () => {
  test("names each cause, and is silent when a value is stored again", () => {
    const [log, clock] = [[], { time: 0 }];
    const cache = new ConcurrentCache({
      maxSize: 1,
      expireAfterWrite: 5,
      now: () => clock.time,
      onRemoval: (...removal) => log.push(removal.join(" ")),
    });
    cache.set("a", 1).set("a", 1).set("a", 2).set("b", 3).delete("b");
    cache.set("c", 4);
    clock.time = 5;
    cache.set("c", 5).clear();
    expect(log).toEqual(["a 1 replaced", "a 2 size", "b 3 explicit", "c 4 expired", "c 5 explicit"]);
  });

  test("a listener that throws or rejects is reported, and stops nothing", async () => {
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    const onRemoval = (key) => {
      if (key === "a") throw key;
      return Promise.reject(key);
    };
    const cache = new ConcurrentCache({ onRemoval }).set("a", 1).set("b", 1);
    cache.clear();
    await settle();
    expect([logged.mock.calls.map(([, error]) => error), cache.size]).toEqual([["a", "b"], 0]);
    logged.mockRestore();
  });

  test("a listener that re-enters sees a whole cache, and never runs within itself", () => {
    const sizes = [];
    const cache = new ConcurrentCache({
      maxSize: 2,
      onRemoval(key) {
        sizes.push(cache.size);
        if (key < 50_000) cache.set(key + 3, 1);
      },
    });
    cache.set(0, 1).set(1, 1).set(2, 1);
    expect([sizes.length, new Set(sizes)]).toEqual([50_001, new Set([2])]);
  });

  test("a listener cannot get between the read and the write of an atomic operation", () => {
    const clock = { time: 0 };
    const add = (a, b) => a + b;
    const cache = new ConcurrentCache({
      expireAfterWrite: 5,
      now: () => clock.time,
      onRemoval: (key, _, cause) => cause === "expired" && cache.merge(key, 10, add),
    });
    cache.set("a", 100);
    clock.time = 5;
    cache.merge("a", 1, add);
    expect(cache.get("a")).toBe(11);
  });
});

test("stats counts lookups, loads, failures and evictions", async () => {
  const cache = new ConcurrentCache({ maxSize: 1, load: async (key) => (key === "bad" ? Promise.reject(key) : key) });
  await Promise.allSettled([cache.fetch("a"), cache.fetch("a"), cache.fetch("bad")]);
  cache.get("a");
  cache.has("none");
  cache.getOrInsert("b", 1);
  cache.getOrInsert("b", 2);
  expect(cache.stats()).toEqual({ hits: 2, misses: 4, loads: 2, failures: 1, evictions: 1 });
});
