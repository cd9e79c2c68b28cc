import { expect, test, vi } from "vitest";
import { abortable, ConcurrentCache } from "../index.ts";
import { deferred, isCollectedAfter, settle } from "../testing/async.ts";

/** A cache whose entry "a" is due for a refresh. */
function refreshing(options = {}) {
  const [clock, loads, errors] = [{ time: 0 }, [], []];
  const cache = new ConcurrentCache({
    load: abortable((_, signal) => loads[loads.push({ ...deferred(), signal }) - 1].promise),
    onRefreshError: (...failure) => errors.push(failure),
    refreshAfterWrite: 10,
    now: () => clock.time,
    ...options,
  }).set("a", "old");
  clock.time = options.refreshAfterWrite ?? 10;
  return { cache, clock, loads, errors };
}

test("fetch serves the old value while one reload runs", async () => {
  const { cache, loads } = refreshing();
  expect([await cache.fetch("a"), await cache.fetch("a"), loads.length]).toEqual(["old", "old", 1]);
  loads[0].resolve("new");
  await settle();
  expect([await cache.fetch("a"), loads.length, loads[0].signal.aborted]).toEqual(["new", 1, false]);
});

test("failures are reported, and the pause between tries doubles up to a minute, until one succeeds", async () => {
  const { cache, clock, loads, errors } = refreshing({ refreshAfterWrite: 5000 });
  async function secondsToNextTry() {
    const [start, count] = [clock.time, loads.length];
    for (; await cache.fetch("a"), loads.length === count; clock.time += 500);
    return (clock.time - start) / 1000;
  }
  const pauses = [];
  for (const outcome of [...Array(8).fill("reject"), "resolve", "reject", "reject"]) {
    pauses.push(await secondsToNextTry());
    loads.at(-1)[outcome]("answer");
    await settle();
  }
  expect(pauses).toEqual([0, 1, 2, 4, 8, 16, 32, 60, 60, 5, 1]);
  expect([errors, cache.stats().failures]).toEqual([Array(10).fill(["a", "answer"]), 10]);
});

test("without a listener a failure goes to the console, as does a listener's own", async () => {
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  const load = () => {
    throw "offline";
  };
  for (const onRefreshError of [undefined, () => Promise.reject("broken")]) {
    expect(await refreshing({ load, onRefreshError }).cache.fetch("a")).toBe("old");
    await settle();
  }
  expect(logged.mock.calls).toEqual([
    ['A ConcurrentCache failed to refresh "a":', "offline"],
    ["The onRefreshError listener of a ConcurrentCache failed:", "broken"],
  ]);
  logged.mockRestore();
});

test.each([
  ["set", "newer"],
  ["delete", undefined],
  ["clear", undefined],
])("a %s during a reload wins, and aborts it", async (method, expected) => {
  const { cache, loads, errors } = refreshing();
  await cache.fetch("a");
  cache[method]("a", "newer");
  await settle();
  loads[0].resolve("stale");
  await settle();
  expect([cache.get("a"), loads[0].signal.aborted, errors]).toEqual([expected, true, []]);
});

test("once the old value has expired, a fetch loads anew and does not wait for the reload", async () => {
  const { cache, clock, loads } = refreshing({ expireAfterWrite: 20 });
  await cache.fetch("a");
  clock.time = 20;
  const fetched = cache.fetch("a");
  loads[1].resolve("new");
  expect([await fetched, loads[0].signal.aborted]).toEqual(["new", true]);
});

test.each([
  ["is stored", () => {}, "reloaded"],
  ["yields to a computeIfPresent", (cache) => cache.computeIfPresent("a", () => "patched"), undefined],
])("a reload that outlasts the old value %s", async (_, act, expected) => {
  const { cache, clock, loads } = refreshing({ expireAfterWrite: 20 });
  await cache.fetch("a");
  clock.time = 20;
  cache.purge();
  await act(cache);
  loads[0].resolve("reloaded");
  await settle();
  expect(cache.get("a")).toBe(expected);
});

test.each([0, 2])(
  "a reload that hangs is joined by others, ever more rarely, and number %d may win",
  async (winner) => {
    const { cache, clock, loads } = refreshing();
    const counts = [];
    for (const seconds of [0, 29, 1, 59, 1]) {
      clock.time += 1000 * seconds;
      await cache.fetch("a");
      counts.push(loads.length);
    }
    loads[winner].resolve("new");
    await settle();
    expect([counts, cache.get("a"), loads[1].signal.aborted]).toEqual([[1, 1, 2, 2, 3], "new", true]);
  },
);

test.each([{ maxSize: 1 }, { keys: "weak" }])("a failed reload keeps no key alive that has left: %j", async (more) => {
  let time = 0;
  const load = () => Promise.reject("offline");
  const cache = new ConcurrentCache({ ...more, load, refreshAfterWrite: 1, now: () => time++, onRefreshError() {} });
  const isFreed = await isCollectedAfter(async (key) => {
    await cache.set(key, 1).fetch(key);
    await settle();
    cache.set({}, 1);
  });
  expect([isFreed, cache.stats().failures]).toEqual([true, 1]);
});
