// What every kind of lock has in common.
import { AsyncLocalStorage } from "node:async_hooks";
import { afterEach, describe, expect, test, vi } from "vitest";
import { KeyedMutex, Mutex, TooManyWaitersError, WaitTimeoutError } from "../index.ts";
import { deferred, isCollectedAfter, settle, watch } from "../testing/async.ts";
import { callbackForms, lockClasses } from "../testing/lock-kinds.ts";

afterEach(() => void vi.useRealTimers());

function fail(reason: unknown): never {
  throw reason;
}

describe.each(callbackForms)("the callback form of %s", (_, create) => {
  test("starts fn synchronously when the lock is free, and gives its result", async () => {
    const fn = vi.fn(async () => 1);
    const result = create()(fn);
    expect(fn).toHaveBeenCalledOnce();
    expect(await result).toBe(1);
  });

  test("turns a synchronous throw into a rejection, and frees the lock", async () => {
    const run = create();
    const failed = run(() => fail("failed"));
    const next = vi.fn();
    void run(next);
    expect(next).toHaveBeenCalledOnce();
    await expect(failed).rejects.toBe("failed");
  });

  test("gives each waiter its own outcome, and its callback no argument and no `this`", async () => {
    const run = create();
    const thenable = { then: (resolve) => resolve(3) } as PromiseLike<number>;
    const fns = [settle, () => 1, () => fail(0), () => Promise.reject(2), () => thenable, async () => 4, () => fail(5)];
    const spies = fns.map((fn) => vi.fn<() => unknown>(fn));
    const results = spies.map((spy) => watch(run(spy)));
    await settle();
    await settle();
    expect(results.map(({ outcome }) => outcome)).toEqual([
      { value: undefined },
      { value: 1 },
      { error: 0 },
      { error: 2 },
      { value: 3 },
      { value: 4 },
      { error: 5 },
    ]);
    expect(spies.map(({ mock }) => [mock.calls, mock.contexts])).toEqual(spies.map(() => [[[]], [undefined]]));
  });

  test.each([1, 2, 5])("is free again by the time the last of %i callers resumes", async (count) => {
    const run = create();
    await Array.from({ length: count }, () => run(settle)).at(-1);
    const next = vi.fn();
    void run(next);
    expect(next).toHaveBeenCalledOnce();
  });

  test("runs each fn in its own caller's async context", async () => {
    const run = create();
    const storage = new AsyncLocalStorage<number>();
    const ids = [1, 2, 3, 4, 5, 6, 7];
    const results = ids.map((id) =>
      storage.run(id, () => run(async () => storage.getStore(), id === 5 ? { timeout: 60_000 } : undefined)),
    );
    expect(await Promise.all(results)).toEqual(ids);
    storage.disable();
  });

  test("keeps no result once its callers have finished", async () => {
    const run = create();
    expect(await isCollectedAfter((result) => Promise.all([1, 2, 3, 4].map(() => run(async () => result))))).toBe(true);
    expect(await run(() => "still in use")).toBe("still in use");
  });

  test("rejects what is no function, and stays free", async () => {
    const run = create();
    await expect(run(1 as never)).rejects.toThrow(new TypeError("fn must be a function, but is 1"));
    expect(await run(() => "free")).toBe("free");
  });
});

describe.each(lockClasses)("%s", (_, create, subject) => {
  test("tryLock fails exactly while isLocked, and cannot overtake a waiter", async () => {
    const lock = create();
    expect(lock.isLocked()).toBe(false);
    const first = lock.tryLock()!;
    const second = lock.lock();
    expect([lock.isLocked(), lock.tryLock()]).toEqual([true, undefined]);
    first.release();
    expect([lock.isLocked(), lock.tryLock()]).toEqual([true, undefined]);
    (await second)[Symbol.dispose]();
    expect([lock.isLocked(), lock.tryLock()]).toEqual([false, expect.anything()]);
  });

  test("releasing twice does not free the next holder's lock", async () => {
    const lock = create();
    const first = await lock.lock();
    const [second, third] = [watch(lock.lock()), watch(lock.lock())];
    const { release } = first;
    release();
    release();
    first[Symbol.dispose]();
    await settle();
    expect([second.outcome, third.outcome]).toEqual([{ value: expect.anything() }, "pending"]);
  });

  describe.each(["withLock", "lock"] as const)("when a waiter in %s gives up in the turn of the hand-over", (form) => {
    async function outcomesAfter(...events: ("release" | "abort" | "timeout")[]) {
      vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
      const [lock, controller] = [create({ name: "db" }), new AbortController()];
      const { release } = lock.tryLock()!;
      const options = { signal: controller.signal, timeout: 5 };
      const waiter = watch(
        form === "lock" ? lock.lock(options).then((handle) => handle.release()) : lock.withLock(() => {}, options),
      );
      const next = watch(lock.withLock(() => "next"));
      const actions = { release, abort: () => controller.abort("stop"), timeout: () => vi.advanceTimersByTime(5) };
      for (const event of events) actions[event]();
      await settle();
      return [waiter.outcome, next.outcome, lock.isLocked()];
    }
    const timedOut = new WaitTimeoutError(`Timed out after 5 ms waiting for ${subject}`);

    test.each([
      ["abort", "release", { error: "stop" }],
      ["release", "abort", { error: "stop" }],
      ["timeout", "release", { error: timedOut }],
      ["release", "timeout", { value: undefined }],
    ] as const)("%s, then %s, wakes the next", async (first, second, outcome) => {
      expect(await outcomesAfter(first, second)).toEqual([outcome, { value: "next" }, false]);
    });
  });

  test("maxWaiters refuses one more, and has room again when a waiter leaves or is served", async () => {
    const [lock, controller] = [create({ maxWaiters: 3, name: "db" }), new AbortController()];
    const { release } = lock.tryLock()!;
    const [first, refused] = [lock.lock(), vi.fn()];
    const accepted = [watch(lock.lock({ signal: controller.signal })), watch(lock.withLock(() => 1))];
    const error = new TooManyWaitersError(`Too many waiters for ${subject}: maxWaiters is 3`);
    await expect(lock.withLock(refused)).rejects.toStrictEqual(error);
    await expect(lock.lock()).rejects.toStrictEqual(error);

    controller.abort("stop");
    accepted.push(watch(lock.withLock(() => 2)));
    release();
    accepted.push(watch(lock.withLock(() => 3)));
    await expect(lock.withLock(refused)).rejects.toStrictEqual(error);
    (await first).release();
    await settle();
    expect(accepted.map(({ outcome }) => outcome)).toEqual([
      { error: "stop" },
      ...[1, 2, 3].map((value) => ({ value })),
    ]);
    expect(refused).not.toHaveBeenCalled();
  });

  test("with maxWaiters 0, a free lock is taken and nobody waits", async () => {
    const lock = create({ maxWaiters: 0 });
    await lock.lock();
    await expect(lock.lock()).rejects.toBeInstanceOf(TooManyWaitersError);
  });

  test("wait options that are wrong or already aborted take nothing", async () => {
    const lock = create();
    await expect(lock.lock({ timeout: -1 })).rejects.toThrow(RangeError);
    await expect(lock.withLock(settle, { signal: {} as never })).rejects.toThrow(TypeError);
    await expect(lock.lock({ signal: AbortSignal.abort("stop") })).rejects.toBe("stop");
    expect(lock.isLocked()).toBe(false);
  });

  test.each([
    [5, TypeError, "options"],
    [null, TypeError, "options"],
    [{ maxWaiters: "1" }, TypeError, "maxWaiters"],
    [{ maxWaiters: -1 }, RangeError, "maxWaiters"],
    [{ maxWaiters: 1.5 }, RangeError, "maxWaiters"],
    [{ maxWaiters: NaN }, RangeError, "maxWaiters"],
    [{ name: 1 }, TypeError, "name"],
  ])("the constructor refuses %o by name", (options, type, name) => {
    expect(() => create(options as never)).toThrow(type);
    expect(() => create(options as never)).toThrow(new RegExp(`^${name} must be`));
  });
});

test("a waiter's failure that nobody handles is an unhandled rejection, once", async () => {
  const listeners = process.listeners("unhandledRejection");
  const reasons: unknown[] = [];
  process.removeAllListeners("unhandledRejection").on("unhandledRejection", (reason) => reasons.push(reason));
  try {
    const mutex = new Mutex();
    for (const id of [1, 2, 3, 4, 5]) void mutex.withLock(() => Promise.reject(id));
    await mutex.withLock(() => Promise.reject("handled")).catch(() => {});
    await settle();
  } finally {
    process.removeAllListeners("unhandledRejection");
    for (const listener of listeners) process.on("unhandledRejection", listener);
  }
  expect(reasons).toEqual([1, 2, 3, 4, 5]);
});

test.each([
  [1_000_000, "in a chain", undefined],
  [100_000, "each in a place of its own", {}],
])("%i waiters on one key, %s, finish in order without overflowing the stack", async (count, _, options) => {
  const mutex = new KeyedMutex();
  const gate = deferred();
  let last: Promise<unknown> = mutex.withLock("k", () => gate.promise);
  let inOrder = 0;
  for (let index = 0; index < count; index++) {
    last = mutex.withLock("k", () => index === inOrder && inOrder++, options);
  }
  gate.resolve();
  await last;
  expect([inOrder, mutex.isLocked("k")]).toEqual([count, false]);
});
