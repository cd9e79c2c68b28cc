import { expect, test, vi } from "vitest";
import { lazy, type Lazy } from "../index.ts";
import { deferred, isCollectedAfter } from "../testing/async.ts";

const failure = new Error("failed");

test.each([1, undefined, null, false])("loads %s once, synchronously on the first call", async (value) => {
  const load = vi.fn(async () => value);
  const get = lazy(load);
  expect(load).not.toHaveBeenCalled();
  const first = get();
  expect(load.mock.calls).toEqual([[]]);
  expect([...(await Promise.all([first, get()])), await get()]).toEqual([value, value, value]);
  expect(load).toHaveBeenCalledOnce();
});

test("a failure, thrown or rejected, reaches every waiter and is not stored", async () => {
  const load = vi.fn<() => Promise<number>>();
  load.mockImplementationOnce(() => {
    throw failure;
  });
  const get = lazy(load.mockRejectedValueOnce(failure).mockResolvedValue(1));
  await expect(get()).rejects.toBe(failure);
  const rejected = { status: "rejected", reason: failure };
  expect(await Promise.allSettled([get(), get()])).toEqual([rejected, rejected]);
  expect(await get()).toBe(1);
});

test("reset forgets the value", async () => {
  let count = 0;
  const get = lazy(() => ++count);
  const { reset } = get;
  await get();
  reset();
  expect([await get(), await get()]).toEqual([2, 2]);
});

test.each(["resolve", "reject"] as const)("a load from before reset may %s, and disturbs no newer one", async (end) => {
  const [old, fresh] = [deferred<string>(), deferred<string>()];
  const loads = [old, fresh];
  const get = lazy(() => loads.shift()!.promise);
  const first = get().catch((error: unknown) => error);
  get.reset();
  const second = get();
  old[end]("old");
  expect(await first).toBe("old");
  const third = get();
  fresh.resolve("fresh");
  expect([await second, await third, await get()]).toEqual(["fresh", "fresh", "fresh"]);
});

test("a result that keep refuses reaches its waiters, and the next call loads again", async () => {
  let count = 0;
  const get = lazy(async () => count++, { keep: Boolean });
  expect(await Promise.all([get(), get()])).toEqual([0, 0]);
  expect([await get(), await get()]).toEqual([1, 1]);
});

test("a keep that throws fails the load, and one that resets stores nothing", async () => {
  let count = 0;
  const get: Lazy<number> = lazy(async () => ++count, {
    keep(value) {
      if (value === 1) throw failure;
      if (value === 2) get.reset();
      return true;
    },
  });
  await expect(get()).rejects.toBe(failure);
  expect([await get(), await get(), await get()]).toEqual([2, 3, 3]);
});

test("reset lets the value be collected", async () => {
  const values: object[] = [];
  const get = lazy(async () => values.pop());
  const collected = await isCollectedAfter(async (value) => {
    values.push(value);
    await get();
    get.reset();
  });
  expect([collected, await get()]).toEqual([true, undefined]);
});
