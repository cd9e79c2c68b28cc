import { expect, onTestFinished, test } from "vitest";
import { abortable, ConcurrentCache, detectDeadlocks, WaitTimeoutError } from "../index.ts";
import { deferred, settle, watch } from "../testing/async.ts";

function batching(options = {}) {
  const batches = [];
  const loadAll = abortable((keys, signal) => batches[batches.push({ ...deferred(), keys, signal }) - 1].promise);
  return [new ConcurrentCache({ loadAll, load: async (key) => `single ${key}`, ...options }), batches];
}

test("one call loads the keys that are neither stored nor loading, and the result is in the order asked", async () => {
  const [cache, batches] = batching();
  void cache.set("stored", 0).fetch("loading");
  const all = cache.fetchAll(["b", "stored", "a", "loading", "b", "unknown"]);
  const joined = cache.fetch("a");
  batches[0].resolve(Object.entries({ a: 1, b: undefined, unasked: 3 }));
  expect([...(await all)].join(" ")).toBe("b, stored,0 a,1 loading,single loading");
  expect([await joined, batches.map(({ keys }) => keys)]).toEqual([1, [["b", "a", "unknown"]]]);
  expect([[...cache.keys()].sort(), cache.stats().loads]).toEqual([["a", "b", "loading", "stored"], 2]);
  expect([(await cache.fetchAll(["a"])).size, (await cache.fetchAll([])).size, batches.length]).toEqual([1, 0, 1]);
});

test("overlapping batches share their common keys, and a write to one key wins", async () => {
  const [cache, batches] = batching();
  const calls = [cache.fetchAll([1, 2]), cache.fetchAll([2, 3])];
  cache.set(1, "written");
  for (const { keys, resolve } of batches) resolve(new Map(keys.map((key) => [key, -key])));
  expect((await Promise.all(calls)).map((values) => [...values.values()])).toEqual([
    [-1, -2],
    [-2, -3],
  ]);
  expect([batches[1].keys, cache.get(1), cache.get(2)]).toEqual([[3], "written", -2]);
});

test("a fetch that has joined a batch which leaves its key out loads that key itself", async () => {
  const [cache, batches] = batching();
  const calls = [cache.fetchAll(["a"]), cache.fetch("a"), cache.fetch("a", { timeout: 60_000 })];
  batches[0].resolve([]);
  expect([await Promise.all(calls), cache.stats().loads]).toEqual([[new Map(), "single a", "single a"], 2]);
});

test.each([
  [() => Promise.reject(new Error("offline")), "offline"],
  [() => ({ a: 1 }), "the result of loadAll must be an array or other iterable, but is an object"],
  [() => [["a", 1], { id: "b" }], "each item from loadAll must be a [key, value] pair, but is an object"],
])("a batch that fails stores nothing, and reaches those who joined it: %#", async (loadAll, message) => {
  const [cache] = batching({ loadAll });
  const outcomes = await Promise.allSettled([cache.fetchAll(["a", "b"]), cache.fetch("a")]);
  expect([outcomes.map(({ reason }) => reason.message), cache.size]).toEqual([[message, message], 0]);
});

test("a batch is aborted only when nobody waits for any of its keys", async () => {
  const [cache, batches] = batching();
  const controller = new AbortController();
  const all = cache.fetchAll(["a", "b"], { timeout: 0 });
  const single = watch(cache.fetch("b", { signal: controller.signal }));
  await expect(all).rejects.toEqual(new WaitTimeoutError("Timed out after 0 ms waiting for the load of 2 keys"));
  expect(batches[0].signal.aborted).toBe(false);
  controller.abort("stop");
  await settle();
  expect([batches[0].signal.reason, single.outcome]).toEqual(["stop", { error: "stop" }]);
});

test("a plain loadAll gets only the keys, and goes on after its caller has left", async () => {
  const [batch, calls] = [deferred(), []];
  const [cache] = batching({ keyOf: String, loadAll: (...all) => (calls.push(all), batch.promise) });
  await expect(cache.fetchAll([[1]], { timeout: 0 })).rejects.toBeInstanceOf(WaitTimeoutError);
  batch.resolve([[[1], "late"]]);
  await settle();
  expect([calls, cache.get([1])]).toEqual([[[[[1]]]], "late"]);
});

test("without loadAll each key has its own load, and the result is whole though the cache is too small", async () => {
  const [cache] = batching({ loadAll: undefined, maxSize: 1 });
  expect([...(await cache.fetchAll(["a", "b"])).values()]).toEqual(["single a", "single b"]);
});

test("bad arguments are refused before any load", async () => {
  const [cache, batches] = batching({ keys: "weak" });
  await expect(new ConcurrentCache().fetchAll([])).rejects.toThrow("fetchAll needs the load or the loadAll option");
  await expect(cache.fetchAll("ab")).rejects.toThrow("keys must be an array or other iterable");
  await expect(cache.fetchAll([{}, "a"])).rejects.toThrow("key must be an object");
  await expect(cache.fetchAll([{}], { signal: AbortSignal.abort("stop") })).rejects.toBe("stop");
  expect(batches).toEqual([]);
});

test.each([
  ["fetch", (cache) => cache.fetch("b")],
  ["fetchAll", (cache) => cache.fetchAll(["b", "b"])],
])("a loadAll that awaits one of its own keys by %s fails", async (_, ask) => {
  const message = 'Deadlock: the load of "b" waits for itself';
  for (const wrap of [(load) => load, abortable]) {
    const [atOnce] = batching({ loadAll: wrap(async () => [["a", await ask(atOnce)]]) });
    await expect(atOnce.fetchAll(["a", "b"])).rejects.toThrow(message);
  }
  onTestFinished(detectDeadlocks());
  const [later] = batching({ loadAll: async () => (await settle(), [["a", await ask(later)]]) });
  await expect(later.fetchAll(["a", "b"])).rejects.toThrow(message);
});

test("a call that loadAll causes but does not await gets the result", async () => {
  let heard;
  const [cache] = batching({ loadAll: async () => ((heard = cache.fetch("a")), await settle(), [["a", 1]]) });
  expect([await cache.fetchAll(["a"]), await heard]).toEqual([new Map([["a", 1]]), 1]);
});
