// What is special to locks by key.
import { describe, expect, test, vi } from "vitest";
import { ConcurrentMap, KeyedMutex, TooManyWaitersError, withLock } from "../index.ts";
import { deferred, isCollectedAfter, settle } from "../testing/async.ts";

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
  test("starts fn synchronously while another key is held", async () => {
    const lock = create();
    void lock("other", () => deferred().promise);
    const fn = vi.fn(async () => 1);
    const result = lock("a", fn);
    expect(fn.mock.calls).toEqual([[]]);
    expect(await result).toBe(1);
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
});

test("withLocks takes opposite orders without deadlock, from any iterable, and no keys at all", async () => {
  const mutex = new KeyedMutex<string>();
  const lists = [["a", "b"], new Set(["b", "a"]), ["b", "a", "b"].values(), []];
  const results = lists.map((keys, index) => mutex.withLocks(keys, () => settle().then(() => index)));
  expect(await Promise.all(results)).toEqual([0, 1, 2, 3]);
});

test("maxWaiters counts for each key, and a refused withLocks takes none of its keys", async () => {
  const mutex = new KeyedMutex({ maxWaiters: 1 });
  const handles = ["a", "b"].map((key) => mutex.tryLock(key)!);
  const waiters = ["a", "b"].map((key) => mutex.withLock(key, () => key));
  await expect(mutex.withLocks(["free", "b"], settle)).rejects.toBeInstanceOf(TooManyWaitersError);
  expect(mutex.isLocked("free")).toBe(false);
  for (const handle of handles) handle.release();
  expect(await Promise.all(waiters)).toEqual(["a", "b"]);
});
