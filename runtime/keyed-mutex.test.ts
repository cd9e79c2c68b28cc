import { AsyncLocalStorage } from "node:async_hooks";
import { describe, expect, test, vi } from "vitest";
import { ConcurrentMap, KeyedMutex, withLock } from "./index.ts";
import { deferred, isCollectedAfter, settle, watch } from "./testing/async.ts";

type Lock = <T>(key: unknown, fn: () => T | PromiseLike<T>) => Promise<T>;

describe.each<[string, () => Lock]>([
  [
    "KeyedMutex#withLock",
    (mutex = new KeyedMutex()) =>
      (key, fn) =>
        mutex.withLock(key, fn),
  ],
  [
    "KeyedMutex#withLocks",
    (mutex = new KeyedMutex()) =>
      (key, fn) =>
        mutex.withLocks([key, key], fn),
  ],
  [
    "ConcurrentMap#withLock",
    (map = new ConcurrentMap()) =>
      (key, fn) =>
        map.withLock(key, fn),
  ],
  [
    "withLock",
    (owner = {}) =>
      (key, fn) =>
        withLock(owner, key, fn),
  ],
])("%s", (_, create) => {
  test("starts fn synchronously when the key is free, and gives its result", async () => {
    const lock = create();
    void lock("other", () => deferred().promise);
    const fn = vi.fn(async () => 1);
    const result = lock("a", fn);
    expect(fn.mock.calls).toEqual([[]]);
    expect(await result).toBe(1);
  });

  test("turns a synchronous throw into a rejection, and frees the key", async () => {
    const lock = create();
    const failed = lock("a", () => {
      throw new Error("failed");
    });
    const next = vi.fn();
    void lock("a", next);
    expect(next).toHaveBeenCalledOnce();
    await expect(failed).rejects.toThrow("failed");
  });

  test.each([undefined, NaN, "a", {}])("serves the waiters on %s one at a time, in order", async (key) => {
    const lock = create();
    let log = "";
    const task = (name: string) =>
      lock(key, async () => {
        log += name;
        await settle();
        log += name;
      });
    await Promise.all([task("a").then(() => task("d")), task("b"), task("c")]);
    expect(log).toBe("aabbccdd");
  });

  test("keeps nothing for an idle key", async () => {
    const lock = create();
    const use = (key: object) => Promise.all([lock(key, settle), lock(key, settle)]);
    expect(await isCollectedAfter(use)).toBe(true);
    void lock("held", () => deferred().promise);
    expect(await isCollectedAfter(use)).toBe(true);
    expect(await lock("a", () => "still in use")).toBe("still in use");
  });

  test("runs fn in its own caller's async context", async () => {
    const lock = create();
    const storage = new AsyncLocalStorage<number>();
    const results = [1, 2, 3].map((id) => storage.run(id, () => lock("a", async () => storage.getStore())));
    expect(await Promise.all(results)).toEqual([1, 2, 3]);
    storage.disable();
  });
});

test("a long queue of synchronous callbacks does not overflow the stack", async () => {
  const mutex = new KeyedMutex();
  const handle = mutex.tryLock("a")!;
  let next = 0;
  const results = Array.from({ length: 100_000 }, (_, index) => mutex.withLock("a", () => index === next++));
  handle.release();
  expect((await Promise.all(results)).every(Boolean)).toBe(true);
});

test("tryLock fails while the key is held, and cannot overtake a waiter", async () => {
  const mutex = new KeyedMutex();
  const first = mutex.tryLock("a")!;
  const second = mutex.lock("a");
  expect(mutex.tryLock("a")).toBeUndefined();
  first.release();
  expect(mutex.tryLock("a")).toBeUndefined();
  (await second)[Symbol.dispose]();
  expect(mutex.tryLock("a")).toBeDefined();
});

test.each([KeyedMutex, ConcurrentMap])("releasing twice does not free the next holder's lock: %o", async (Class) => {
  const mutex = new Class();
  const { release } = await mutex.lock("a");
  const [second, third] = [mutex.lock("a"), mutex.lock("a")];
  const [thirdWatched, fourth] = [watch(third), watch(mutex.lock("a"))];
  release();
  release();
  await settle();
  expect(thirdWatched.outcome).toBe("pending");
  (await second).release();
  (await second)[Symbol.dispose]();
  await settle();
  expect([thirdWatched.outcome, fourth.outcome]).toEqual([{ value: await third }, "pending"]);
});

test("withLocks takes opposite orders without deadlock, from any iterable, and no keys at all", async () => {
  const mutex = new KeyedMutex<string>();
  const lists = [["a", "b"], new Set(["b", "a"]), ["b", "a", "b"].values(), []];
  const results = lists.map((keys, index) => mutex.withLocks(keys, () => settle().then(() => index)));
  expect(await Promise.all(results)).toEqual([0, 1, 2, 3]);
});

test("an abort just after the hand-over passes the lock on", async () => {
  const mutex = new KeyedMutex();
  const controller = new AbortController();
  const handle = mutex.tryLock("a")!;
  const aborted = mutex.lock("a", { signal: controller.signal });
  const next = mutex.withLock("a", () => "ran");
  handle.release();
  controller.abort("stop");
  await expect(aborted).rejects.toBe("stop");
  expect(await next).toBe("ran");
});
