import { getEventListeners } from "node:events";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { ConcurrentMap, KeyedMutex, lazy, WaitTimeoutError, withLock, type WaitOptions } from "../index.ts";
import { deferred, isCollectedAfter, settle, watch } from "../testing/async.ts";

beforeEach(() => void vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] }));
afterEach(() => void vi.useRealTimers());

type Work = () => Promise<number>;
type Wait = (options?: WaitOptions) => Promise<unknown>;

function onMap(wait: (map: ConcurrentMap, work: Work, options?: WaitOptions) => Promise<unknown>) {
  return (work: Work): Wait => wait.bind(undefined, new ConcurrentMap([["k", 0]]), work);
}

function onMutex(wait: (mutex: KeyedMutex, work: Work, options?: WaitOptions) => Promise<unknown>) {
  return (work: Work): Wait => wait.bind(undefined, new KeyedMutex(), work);
}

async function withHandle(locks: KeyedMutex | ConcurrentMap, work: Work, options?: WaitOptions) {
  const { release } = await locks.lock("k", options);
  return work().finally(release);
}

// In each, a second call waits until the first call's work has finished.
describe.each<[string, string, (work: Work) => Wait]>([
  ["computeIfAbsent", 'the load of "new"', onMap((map, work, options) => map.computeIfAbsent("new", work, options))],
  ["compute", 'the lock on "k"', onMap((map, work, options) => map.compute("k", work, options))],
  ["computeIfPresent", 'the lock on "k"', onMap((map, work, options) => map.computeIfPresent("k", work, options))],
  ["map.withLock", 'the lock on "k"', onMap((map, work, options) => map.withLock("k", work, options))],
  ["map.withLocks", "the lock on 1, 2", onMap((map, work, options) => map.withLocks([1, 2], work, options))],
  ["withAllLocked", "the lock on all keys", onMap((map, work, options) => map.withAllLocked(work, options))],
  ["map.lock", 'the lock on "k"', onMap(withHandle)],
  ["mutex.withLock", "the lock on 1", onMutex((mutex, work, options) => mutex.withLock(1, work, options))],
  ["mutex.withLocks", "the lock on 1, 2", onMutex((mutex, work, options) => mutex.withLocks([1, 2], work, options))],
  ["mutex.lock", 'the lock on "k"', onMutex(withHandle)],
  ["withLock", "the lock on Symbol(s)", onMutex((owner, work, options) => withLock(owner, key, work, options))],
  ["lazy", "a lazy value", lazy],
])("%s", (_, subject, create) => {
  function busy() {
    const work = deferred<number>();
    const wait = create(() => work.promise);
    void wait();
    return { wait, finish: () => work.resolve(1) };
  }

  test("an abort rejects that waiter alone, with the reason", async () => {
    const { wait, finish } = busy();
    const controller = new AbortController();
    const [aborted, other] = [wait({ signal: controller.signal }), wait()];
    controller.abort("stop");
    await expect(aborted).rejects.toBe("stop");
    finish();
    expect(await other).toBe(1);
  });

  test("a timeout rejects that waiter alone, and names what it waited for", async () => {
    const { wait, finish } = busy();
    const [late, other] = [wait({ timeout: 5 }), wait({ timeout: 6 })];
    vi.advanceTimersByTime(5);
    await expect(late).rejects.toBeInstanceOf(WaitTimeoutError);
    await expect(late).rejects.toThrow(`Timed out after 5 ms waiting for ${subject}`);
    finish();
    expect(await other).toBe(1);
  });

  test("a signal that has already aborted starts nothing", async () => {
    const work = vi.fn(async () => 1);
    await expect(create(work)({ signal: AbortSignal.abort("stop") })).rejects.toBe("stop");
    expect(work).not.toHaveBeenCalled();
  });

  test("waiters share one listener, and leave no listener or timer", async () => {
    const { wait, finish } = busy();
    const { signal } = new AbortController();
    const waits = Array.from({ length: 20 }, () => wait({ signal, timeout: 5 }));
    expect(getEventListeners(signal, "abort")).toHaveLength(1);
    finish();
    await Promise.all(waits);
    expect([getEventListeners(signal, "abort"), vi.getTimerCount()]).toEqual([[], 0]);
  });

  test("a waiter that gave up is not kept while the work goes on", async () => {
    const { wait, finish } = busy();
    const collected = await isCollectedAfter((reason) => {
      const controller = new AbortController();
      const aborted = wait({ signal: controller.signal });
      controller.abort(reason);
      return aborted.catch(() => {});
    });
    finish();
    expect(collected).toBe(true);
  });

  test.each([
    [5, TypeError, "options"],
    [null, TypeError, "options"],
    [new AbortController().signal, TypeError, "options"],
    [{ signal: new AbortController() }, TypeError, "signal"],
    [{ timeout: "5" }, TypeError, "timeout"],
    [{ timeout: -1 }, RangeError, "timeout"],
    [{ timeout: NaN }, RangeError, "timeout"],
  ])("refuses the options %j by name", async (options, type, name) => {
    const result = create(async () => 1)(options as WaitOptions);
    await expect(result).rejects.toBeInstanceOf(type);
    await expect(result).rejects.toThrow(new RegExp(`^${name} must be`));
  });
});

const key = Symbol("s");

test("a timeout beyond the range of setTimeout is kept in full", async () => {
  const waiter = watch(lazy(() => deferred().promise)({ timeout: 2 ** 32 }));
  vi.advanceTimersByTime(2 ** 32 - 1);
  await settle();
  expect(waiter.outcome).toBe("pending");
  vi.advanceTimersByTime(1);
  await settle();
  expect(waiter.outcome).toEqual({ error: expect.any(WaitTimeoutError) });
});

test("a subclass of WaitTimeoutError matches only its own instances", () => {
  class Special extends WaitTimeoutError {}
  expect([new Special() instanceof WaitTimeoutError, new Special() instanceof Special]).toEqual([true, true]);
  expect([new WaitTimeoutError() instanceof Special, new Error() instanceof WaitTimeoutError]).toEqual([false, false]);
});
