// The runtime inside the reactive state of real Vue and MobX.
import { autorun, makeAutoObservable, observable, toJS } from "mobx";
import { describe, expect, test } from "vitest";
import { computed, reactive, readonly, ref, shallowReactive } from "vue";
import { ConcurrentCache, ConcurrentMap, KeyedMutex, Mutex, ReadWriteLock, Semaphore, withLock } from "../index.ts";
import { deferred, watch } from "../testing/async.ts";

/** MobX remembers the fields of a class, so each store has a class of its own. */
function newStore(fields) {
  class Store {}
  return makeAutoObservable(Object.assign(new Store(), fields));
}

describe.each(
  Object.entries({
    "Vue's reactive": reactive,
    "Vue's ref": (fields) => ref(fields).value,
    "MobX's observable": observable,
    "MobX's makeAutoObservable": newStore,
  }),
)("in %s", (_, observe) => {
  test.each([
    ["Mutex", new Mutex(), "lock", "tryLock", []],
    ["Semaphore", new Semaphore(1), "lock", "tryLock", []],
    ["ReadWriteLock", new ReadWriteLock(), "writeLock", "tryReadLock", []],
    ["KeyedMutex", new KeyedMutex(), "lock", "tryLock", ["k"]],
  ])("a %s and its handle work", async (_, lock, take, tryToTake, key) => {
    const state = observe({ lock, handle: null });
    state.handle = await state.lock[take](...key);
    expect([state.lock[tryToTake](...key), lock[tryToTake](...key)]).toEqual([undefined, undefined]);
    state.handle.release();
    expect(state.lock[tryToTake](...key).release()).toBeUndefined();
  });

  test.each(Object.entries({ ConcurrentMap, ConcurrentCache }))("every method of a %s works", async (_, Class) => {
    const state = observe({ map: new Class(), view: null });
    const { map } = state;
    await map.computeIfAbsent("a", async () => 1);
    await map.compute("a", async (count) => count + 1);
    await map.computeIfPresent("a", (count) => count * 10);
    await map.withLock("b", () => map.merge("b", 1, Math.max));
    await map.withLocks(["c"], () => map.putIfAbsent("c", 1));
    await map.withAllLocked(() => map.getOrInsertComputed("d", () => map.getOrInsert("e", 5)));
    (await map.lock("a")).release();
    state.view = map.snapshot();
    expect([map.replace("b", 1, 2), map.remove("c", 1), map.remove("c", 1)]).toEqual([true, true, false]);
    expect([...map.drain()].join(" ")).toBe("a,20 b,2 e,5 d,5");
    expect([map.size, [...state.view].join(" ")]).toEqual([0, "a,20 b,1 c,1 e,5 d,5"]);
  });

  test("the state can own the locks of withLock", async () => {
    const [state, gate] = [observe({}), deferred()];
    void withLock(state, "k", () => gate.promise);
    await expect(withLock(state, "k", () => {}, { timeout: 0 })).rejects.toThrow("Timed out");
  });
});

describe("a ConcurrentMap behind Vue's proxy", () => {
  test.each(Object.entries({ reactive, shallowReactive }))("tells Vue of every write: %s", async (_, wrap) => {
    const map = wrap(new ConcurrentMap());
    const views = [computed(() => map.get("a")), computed(() => readonly(map).snapshot().get("a"))];
    const seen = [];
    for (const write of [
      () => map.computeIfAbsent("a", async () => 1),
      () => map.compute("a", async () => 2),
      () => map.merge("a", 3, Math.max),
      () => map.replace("a", 3, 4),
      () => map.set("a", 5),
      () => map.drain(),
    ]) {
      await write();
      seen.push(views.map(({ value }) => value).join(""));
    }
    expect(seen).toEqual(["11", "22", "33", "44", "55", ""]);
  });

  test("shares loads and locks with the map itself, and takes an object and its proxy for one", async () => {
    const [raw, key, value, load] = [new ConcurrentMap(), {}, {}, deferred()];
    const map = reactive(raw);
    const calls = [map.computeIfAbsent(reactive(key), () => load.promise), raw.computeIfAbsent(key, () => "again")];
    map.set(reactive(key), value);
    load.resolve("stale");
    expect(await Promise.all(calls)).toEqual(["stale", "stale"]);
    expect([map.replace(key, value, value), map.remove(key, map.get(key))]).toEqual([true, true]);

    await raw.lock(key);
    const waits = [map.lock(reactive(key)), map.withLocks([reactive(key)], () => {})].map(watch);
    await expect(map.withLock(reactive(key), () => {}, { timeout: 0 })).rejects.toThrow("Timed out");
    expect(waits).toEqual(Array(2).fill({ outcome: "pending" }));
  });
});

test("MobX keeps a ConcurrentMap as it is, does not watch its entries, and can copy them", () => {
  const map = new ConcurrentMap([["a", 1]]);
  const [state, seen] = [observable({ map }), []];
  autorun(() => seen.push(state.map.get("a")));
  state.map.set("a", 2);
  expect([state.map === map, seen]).toEqual([true, [1]]);
  expect(toJS(state)).toStrictEqual({ map: new Map([["a", 2]]) });
});
