import { AsyncLocalStorage } from "node:async_hooks";
import { spawnSync } from "node:child_process";
import { afterEach, expect, test, vi } from "vitest";
import { ConcurrentCache } from "../index.ts";
import { isCollectedAfter } from "../testing/async.ts";

afterEach(() => void vi.useRealTimers());

function withClock(options) {
  const clock = { time: 0 };
  return [new ConcurrentCache({ ...options, now: () => clock.time }), clock];
}

test.each(
  Object.entries({
    get: [(cache) => cache.get("a"), undefined],
    peek: [(cache) => cache.peek("a"), undefined],
    expiresIn: [(cache) => cache.expiresIn("a"), undefined],
    has: [(cache) => cache.has("a"), false],
    size: [(cache) => cache.size, 0],
    delete: [(cache) => cache.delete("a"), false],
    walks: [(cache) => [...cache, ...cache.keys(), ...cache.values()], []],
    snapshot: [(cache) => cache.snapshot().size, 0],
    drain: [(cache) => cache.drain().size, 0],
    putIfAbsent: [(cache) => cache.putIfAbsent("a", 2), undefined],
    replace: [(cache) => cache.replace("a", 1, 2), false],
    remove: [(cache) => cache.remove("a", 1), false],
    merge: [(cache) => cache.merge("a", 2, () => 3), 2],
    getOrInsert: [(cache) => cache.getOrInsert("a", 2), 2],
    computeIfAbsent: [(cache) => cache.computeIfAbsent("a", () => 2), 2],
    compute: [(cache) => cache.compute("a", (value) => value ?? 2), 2],
    computeIfPresent: [(cache) => cache.computeIfPresent("a", () => 2), undefined],
  }),
)("an expired entry is invisible to %s", async (_, [look, expected]) => {
  const [cache, clock] = withClock({ expireAfterWrite: 10 });
  cache.set("a", 1);
  clock.time = 10;
  expect(await look(cache)).toEqual(expected);
});

test("an entry that expires during a walk is skipped", () => {
  const [cache, clock] = withClock({ expireAfterWrite: 10 });
  const walk = cache.set("a", 1).set("b", 2).keys();
  expect(walk.next().value).toBe("a");
  clock.time = 10;
  expect([...walk]).toEqual([]);
});

test("a read prolongs a life after access, up to the life after write, and `has` does not", () => {
  const [cache, clock] = withClock({ expireAfterAccess: 10, expireAfterWrite: 25 });
  cache.set("read", 1).set("asked", 1);
  const seen = [9, 18, 24, 25].map((time) => ((clock.time = time), [cache.get("read"), cache.has("asked")]));
  expect(seen).toEqual([
    [1, true],
    [1, false],
    [1, false],
    [undefined, false],
  ]);
});

test("each entry can have its own life, from a function or from `set`", () => {
  const [cache, clock] = withClock({ expireAfterWrite: (seconds) => 1000 * seconds });
  cache.set("short", 1).set("long", 2).set("none", 0).set("endless", 1, { expireAfterWrite: Infinity });
  const seen = [0, 1000, 1e12].map((time) => ((clock.time = time), [...cache.keys()].join()));
  expect(seen).toEqual(["short,long,endless", "long,endless", "endless"]);
});

test("a later `set` without a life takes the earlier one away", () => {
  const [cache, clock] = withClock({});
  cache.set("a", 1, { expireAfterWrite: 5 }).set("a", 2);
  clock.time = 10;
  expect([cache.size, cache.get("a")]).toEqual([1, 2]);
});

test("expiresIn gives the life that is left, and does not prolong it", () => {
  const [cache, clock] = withClock({ expireAfterAccess: 10 });
  cache.set("idle", 1).set("brief", 1, { expireAfterWrite: 6 }).set("endless", 1, { expireAfterAccess: Infinity });
  clock.time = 4;
  const left = () => ["idle", "brief", "endless", "absent"].map((key) => cache.expiresIn(key));
  expect([left(), left()]).toEqual(Array(2).fill([6, 2, Infinity, undefined]));
  expect(new ConcurrentCache().set("a", 1).expiresIn("a")).toBe(Infinity);
});

test.each([
  ["set", (cache, options) => cache.set("a", (cache.peek("a") ?? 0) + 1, options)],
  ["merge", (cache, options) => cache.merge("a", 1, (count) => count + 1, options)],
])("%s with keepExpiry counts within a fixed window", (_, count) => {
  for (const [options, own] of [
    [{ expireAfterWrite: 10 }],
    [{ expireAfterAccess: 10 }],
    [{}, { expireAfterWrite: 10 }],
  ]) {
    const [cache, clock] = withClock(options);
    const seen = [0, 4, 9, 10].map((time) => {
      clock.time = time;
      count(cache, { ...own, keepExpiry: true });
      return `${cache.peek("a")} for ${cache.expiresIn("a")}`;
    });
    expect(seen).toEqual(["1 for 10", "2 for 6", "3 for 1", "1 for 10"]);
  }
});

test("keepExpiry keeps the endless life of an entry from before any had a lifetime", () => {
  const [cache] = withClock({});
  expect(cache.set("a", 1).set("a", 2, { expireAfterWrite: 5, keepExpiry: true }).expiresIn("a")).toBe(Infinity);
});

test("the timer calls the listener in no request's async context", async () => {
  const [request, seen] = [new AsyncLocalStorage(), []];
  const onRemoval = () => seen.push(request.getStore());
  // The clock stands still during the writes, or else the second might free the first entry itself.
  let time = 0;
  const cache = request.run("carol", () => new ConcurrentCache({ expireAfterWrite: 1, onRemoval, now: () => time }));
  request.run("alice", () => cache.set("a", 1));
  request.run("bob", () => cache.set("b", 1, { expireAfterWrite: 60 }));
  time = 1;
  await vi.waitFor(() => expect(seen).toEqual([undefined]), { timeout: 30_000 });
  time = 60;
  await vi.waitFor(() => expect(seen).toEqual([undefined, undefined]), { timeout: 30_000 });
  request.disable();
});

test("a timer frees entries that nobody touches, also those that were read or came later with a shorter life", () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"] });
  const gone = [];
  const cache = new ConcurrentCache({ expireAfterAccess: 1000, onRemoval: (key) => gone.push(key) });
  cache.set("read", 1).set("idle", 1).set("brief", 1, { expireAfterWrite: 100 });
  const after = (time) => (vi.advanceTimersByTime(time), gone.join());
  expect(after(500)).toBe("brief");
  cache.get("read");
  expect([after(600), after(500), vi.getTimerCount()]).toEqual(["brief,idle", "brief,idle,read", 0]);
});

test("purge frees at once", async () => {
  const [cache, clock] = withClock({ expireAfterWrite: 1e6 });
  const isFreed = await isCollectedAfter((value) => {
    cache.set("a", value);
    clock.time = 1e6;
    cache.purge();
  });
  expect([isFreed, cache.stats().evictions]).toEqual([true, 1]);
});

test("the timer keeps neither the cache nor the process alive", async () => {
  expect(await isCollectedAfter((value) => void new ConcurrentCache({ expireAfterWrite: 1e6 }).set("a", value))).toBe(
    true,
  );
  const code = `import { ConcurrentCache } from "eslint-plugin-shared-state/runtime";
    globalThis.cache = new ConcurrentCache({ expireAfterWrite: 1e12 }).set("a", 1);`;
  const { status, stderr } = spawnSync(process.execPath, ["--input-type=module", "--eval", code], {
    timeout: 30_000,
    encoding: "utf8",
  });
  expect([status, stderr]).toEqual([0, ""]);
});

test("a bad clock or life is refused, and changes nothing", () => {
  const cache = new ConcurrentCache({ expireAfterWrite: (value) => value }).set("a", 1e6);
  expect(() => cache.set("a", -1)).toThrow("the result of expireAfterWrite must be 0 or more, but is -1");
  expect(() => cache.set("a", 1, { ttl: 5 })).toThrow('"ttl" is not an option');
  expect(() => cache.merge("a", 1, Math.max, { keepExpiry: 1 })).toThrow("keepExpiry must be true or false, but is 1");
  expect(cache.get("a")).toBe(1e6);
  expect(() => new ConcurrentCache({ expireAfterWrite: 1, now: () => new Date() }).set("a", 1)).toThrow(
    "the result of now",
  );
});
