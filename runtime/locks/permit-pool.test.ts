// What is special to the locks that several may hold.
import { describe, expect, test } from "vitest";
import { KeyedMutex, Mutex, ReadWriteLock, Semaphore } from "../index.ts";
import { deferred, settle, watch } from "../testing/async.ts";

describe("Semaphore", () => {
  test("counts its permits, and keeps them for a heavy waiter", async () => {
    const semaphore = new Semaphore(3);
    const state = () => [semaphore.availablePermits(), semaphore.isLocked()];
    const { release } = await semaphore.lock({ permits: 2 });
    expect(state()).toEqual([1, false]);
    const heavy = semaphore.lock({ permits: 3 });
    expect([state(), semaphore.tryLock()]).toEqual([[1, true], undefined]);
    release();
    expect(state()).toEqual([0, true]);
    (await heavy).release();
    expect(state()).toEqual([3, false]);
  });

  test("a heavy waiter that gives up wakes all that fit behind it", async () => {
    const [semaphore, controller] = [new Semaphore(3), new AbortController()];
    semaphore.tryLock();
    const waiters = [{ permits: 3, signal: controller.signal }, {}, {}, {}].map((each) => watch(semaphore.lock(each)));
    controller.abort("stop");
    await settle();
    const held = { value: expect.anything() };
    expect(waiters.map(({ outcome }) => outcome)).toEqual([{ error: "stop" }, held, held, "pending"]);
  });

  test.each([
    [0, new RangeError("permits must be a whole number, 1 or more, but is 0")],
    [1.5, new RangeError("permits must be a whole number, 1 or more, but is 1.5")],
    ["1", new TypeError('permits must be a number, but is "1"')],
  ])("refuses %j permits everywhere", async (permits, error) => {
    const [semaphore, options] = [new Semaphore(2), { permits: permits as number }];
    expect(() => new Semaphore(options.permits)).toThrow(error);
    expect(() => semaphore.tryLock(options)).toThrow(error);
    await expect(semaphore.lock(options)).rejects.toStrictEqual(error);
    await expect(semaphore.withLock(settle, options)).rejects.toStrictEqual(error);
  });

  test("refuses a request that could never be granted, and a bare number of permits", async () => {
    await expect(new Semaphore(2).lock({ permits: 3 })).rejects.toThrow("permits must be at most 2, but is 3");
    await expect(new Semaphore(2).lock(2 as never)).rejects.toThrow("options must be an object such as { permits }");
  });
});

describe("Semaphore#resize", () => {
  /** Each task holds its permits until it is finished. `running` has the ids of those that hold them. */
  function startTasks(semaphore: Semaphore, ...permits: number[]) {
    const [running, ends] = [new Set<number>(), permits.map(() => deferred())];
    permits.forEach((count, id) => {
      const task = () => (running.add(id), ends[id]!.promise.then(() => running.delete(id)));
      void semaphore.withLock(task, count === 1 ? undefined : { permits: count });
    });
    return async (...finished: number[]) => {
      for (const id of finished) ends[id]!.resolve();
      await settle();
      return [...running];
    };
  }

  test("new permits go to the waiters at once, also from a single one", async () => {
    const semaphore = new Semaphore(1);
    const finish = startTasks(semaphore, 1, 1, 1, 1, 1);
    semaphore.resize(4);
    expect([await finish(), semaphore.totalPermits(), semaphore.waiterCount()]).toEqual([[0, 1, 2, 3], 4, 1]);
  });

  test("holders keep their permits, and nobody enters until they fit the smaller total", async () => {
    const semaphore = new Semaphore(3);
    const finish = startTasks(semaphore, 1, 1, 1, 1, 1);
    semaphore.resize(1);
    expect([semaphore.availablePermits(), semaphore.tryLock()]).toEqual([0, undefined]);
    expect([await finish(0, 1), await finish(2), await finish(3, 4)]).toEqual([[2], [3], []]);
    expect(semaphore.availablePermits()).toBe(1);
  });

  test("a waiter that is larger than the new total runs alone, and a new such request is refused", async () => {
    const semaphore = new Semaphore(3);
    const finish = startTasks(semaphore, 1, 3, 1);
    semaphore.resize(2);
    expect([await finish(), await finish(0), await finish(1)]).toEqual([[0], [1], [2]]);
    await expect(semaphore.lock({ permits: 3 })).rejects.toThrow("permits must be at most 2");
    expect(() => semaphore.resize(0)).toThrow("permits must be a whole number, 1 or more, but is 0");
  });
});

test.each([
  ["Mutex", () => new Mutex(), "withLock", []],
  ["Semaphore", () => new Semaphore(1), "withLock", []],
  ["ReadWriteLock", () => new ReadWriteLock(), "withWriteLock", []],
  ["KeyedMutex", () => new KeyedMutex(), "withLock", ["k"]],
])("waiterCount of a %s counts each call until it starts or gives up", async (_, create, method, key) => {
  const [lock, controller, seen] = [create(), new AbortController(), []];
  const task = async () => (await settle(), seen.push(lock.waiterCount(...key)));
  const calls = Array.from({ length: 9 }, (_, index) =>
    lock[method](...key, task, index === 5 ? { signal: controller.signal } : undefined),
  );
  expect(lock.waiterCount(...key)).toBe(8);
  controller.abort();
  await Promise.allSettled(calls);
  expect([seen, lock.waiterCount(...key)]).toEqual([[7, 6, 5, 4, 3, 2, 1, 0], 0]);
});

describe("ReadWriteLock", () => {
  test("tells which side holds it, and lets no new reader pass a waiting writer", async () => {
    const lock = new ReadWriteLock();
    const state = () => [lock.isReadLocked(), lock.isWriteLocked()];
    expect(state()).toEqual([false, false]);
    const readers = [await lock.readLock(), lock.tryReadLock()!];
    expect([state(), lock.tryWriteLock()]).toEqual([[true, false], undefined]);
    const writer = lock.writeLock();
    expect([state(), lock.tryReadLock()]).toEqual([[true, false], undefined]);
    for (const reader of readers) reader.release();
    expect([state(), lock.tryReadLock()]).toEqual([[false, true], undefined]);
    (await writer).release();
    expect(state()).toEqual([false, false]);
  });

  test("a writer that times out lets the readers behind it in", async () => {
    const lock = new ReadWriteLock();
    lock.tryReadLock();
    const writer = lock.writeLock({ timeout: 0 });
    const readers = [1, 2].map((id) => lock.withReadLock(() => id));
    await expect(writer).rejects.toThrow("waiting for write access to the read-write lock");
    expect(await Promise.all(readers)).toEqual([1, 2]);
  });
});
