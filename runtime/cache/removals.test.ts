// A listener may dispose of what it is given, so the cache must neither keep that nor hand it out.
import { expect, test } from "vitest";
import { ConcurrentCache } from "../index.ts";
import { deferred, settle } from "../testing/async.ts";

const open = () => ({ isClosed: false });

function closing(options) {
  const clock = { time: 0 };
  const onRemoval = (_, connection) => void (connection.isClosed = true);
  return [new ConcurrentCache({ ...options, now: () => clock.time, onRemoval }), clock];
}

test.each([
  ["is evicted", (cache) => cache.set("b", open()).set("c", open())],
  ["expires and is freed", (cache, clock) => ((clock.time = 10), cache.purge())],
  ["expires unnoticed", (_, clock) => (clock.time = 10)],
])("a compute starts over if its entry %s meanwhile", async (_, disturb) => {
  for (const method of ["compute", "computeIfPresent"]) {
    const [cache, clock] = closing({ maxSize: 1, expireAfterWrite: 10 });
    const [first, gate] = [open(), deferred()];
    const computed = cache.set("a", first)[method]("a", (current = open()) => gate.promise.then(() => current));
    disturb(cache, clock);
    gate.resolve();
    const expected = method === "compute" ? open() : undefined;
    expect([await computed, cache.get("a"), first.isClosed]).toEqual([expected, expected, true]);
  }
});

test.each([undefined, { keepExpiry: true }])("a merge whose entry expires within it counts once: %j", (options) => {
  const [clock, log] = [{ time: 0 }, []];
  const onRemoval = (_, count, cause) => log.push(`${count} ${cause}`);
  const cache = new ConcurrentCache({ expireAfterWrite: 10, now: () => clock.time, onRemoval }).set("a", 10);
  cache.merge("a", 1, (count) => ((clock.time = 10), count + 1), options);
  cache.clear();
  expect(log).toEqual(["10 replaced", options ? "11 expired" : "11 explicit"]);
});

test("an object that is stored again just after its time has not left", () => {
  const [cache, clock] = closing({ expireAfterWrite: 10 });
  const connection = cache.set("a", open()).get("a");
  clock.time = 10;
  cache.set("a", connection);
  expect([cache.get("a"), cache.expiresIn("a")]).toEqual([open(), 10]);
});

test.each([
  ["gives its result at once", open],
  ["is async", async () => open()],
])("a fetch gets the old value before the listener does, if the refresh %s", async (_, load) => {
  const [cache, clock] = closing({ load, refreshAfterWrite: 10 });
  const old = await cache.fetch("a");
  clock.time = 10;
  const through = async (layers) => (layers === 0 ? cache.fetch("a") : await through(layers - 1));
  expect([(await through(20)) === old, old.isClosed]).toEqual([true, false]);
  await settle();
  expect([old.isClosed, cache.get("a")]).toEqual([true, open()]);
});

test.each(["computeIfAbsent", "compute"])(
  "%s gets a value too heavy to keep before the listener does",
  async (name) => {
    const [cache] = closing({ maxWeight: 1, weigh: () => 2 });
    const connection = await cache[name]("a", async () => open());
    expect(connection.isClosed).toBe(false);
    await settle();
    expect([connection.isClosed, cache.size]).toEqual([true, 0]);
  },
);

test.each([
  ["getOrInsert", (cache) => cache.getOrInsert("a", open())],
  ["getOrInsertComputed", (cache) => cache.getOrInsertComputed("a", open)],
])("%s returns a value too heavy to keep before the listener gets it", async (_, insert) => {
  const [cache] = closing({ maxWeight: 1, weigh: () => 2 });
  const connection = insert(cache);
  expect(connection.isClosed).toBe(false);
  await settle();
  expect([connection.isClosed, cache.size]).toEqual([true, 0]);
});
