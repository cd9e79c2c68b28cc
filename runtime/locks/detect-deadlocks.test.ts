import { buildSync } from "esbuild";
import fc from "fast-check";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import {
  ConcurrentMap,
  DeadlockError,
  detectDeadlocks,
  KeyedMutex,
  Mutex,
  ReadWriteLock,
  Semaphore,
  WaitTimeoutError,
} from "../index.ts";
import { deferred, settle, watch } from "../testing/async.ts";
import { callbackForms, type Run } from "../testing/lock-kinds.ts";
import { lockModels } from "../testing/lock-models.ts";

let switchOff: () => void;
beforeEach(() => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  switchOff = detectDeadlocks();
});
afterEach(() => {
  switchOff();
  vi.useRealTimers();
  vi.restoreAllMocks();
});

const deadlock = { error: expect.any(DeadlockError) };
const done = { value: "done" };
const finish = () => "done";

async function pass(milliseconds: number) {
  await settle();
  vi.advanceTimersByTime(milliseconds);
  await settle();
}

/** How the tasks stand once the grace period is over. */
async function outcomesOf(...tasks: Promise<unknown>[]) {
  const watched = tasks.map(watch);
  await pass(1000);
  return watched.map(({ outcome }) => outcome);
}

/** Takes `outer`, lets other tasks start, and then takes `inner`. */
function nest(outer: Run, inner: Run) {
  return outer(async () => {
    await null;
    return inner(finish);
  });
}

function newMutex(name?: string): Run {
  const mutex = new Mutex({ name });
  return (fn, options) => mutex.withLock(fn, options);
}

function newCompute(): Run {
  const map = new ConcurrentMap();
  return (fn, options) => map.compute("k", fn, options);
}

describe.each([...callbackForms, ["compute", newCompute] as const])("%s", (_, create) => {
  test("re-entry is refused, and the lock goes on working", async () => {
    const run = create();
    const tasks = [nest(run, run), run(finish), run(finish), run(finish)];
    expect(await outcomesOf(...tasks)).toEqual([deadlock, done, done, done]);
  });

  test("opposite orders with another kind of lock cost one error", async () => {
    const [run, other] = [create(), newMutex()];
    expect(await outcomesOf(nest(run, other), nest(other, run))).toEqual([done, deadlock]);
  });

  test("a long wait for a holder that is merely slow is left alone", async () => {
    const [run, other, work] = [create(), newMutex(), deferred()];
    void run(() => work.promise);
    const task = nest(other, run);
    expect(await outcomesOf(task)).toEqual(["pending"]);
    work.resolve();
    expect(await task).toBe("done");
  });

  test("a request that the holder does not await is served after it, and leaves no timer", async () => {
    const [run, work] = [create(), deferred()];
    let later!: Promise<unknown>;
    void run(() => ((later = run(finish)), work.promise));
    await pass(999);
    work.resolve();
    expect([await later, vi.getTimerCount()]).toEqual(["done", 0]);
  });
});

describe("the message", () => {
  async function summaryOf(task: Promise<unknown>) {
    const [{ error }] = (await outcomesOf(task)) as [{ error: Error }];
    // Of the frames, only those of the functions below are kept.
    const lines = error.message.split("\n").filter((line) => !line.startsWith("    at ") || line.includes("at take"));
    return lines.map((line) => line.replace(/ \(.*/, "").trim());
  }

  test("shows both stacks of a re-entry", async () => {
    const map = new ConcurrentMap();
    const takeAgain = () => map.compute("k", finish);
    const takeFirst = () => map.withLock("k", () => settle().then(takeAgain));
    const task = takeFirst();
    await settle();
    expect(await summaryOf(task)).toEqual([
      'Deadlock: this call waits for the lock on "k"',
      "at takeAgain",
      'which is blocked by the holder of the lock on "k"',
      "at takeFirst",
      "and that holder made the first call.",
    ]);
  });

  test("follows a cycle through each lock", async () => {
    const [a, b] = [newMutex("a"), newMutex("b")];
    void nest(a, b);
    expect(await summaryOf(nest(b, a))).toEqual([
      'Deadlock: this call waits for the mutex "a"',
      'which is blocked by the holder of the mutex "a"',
      'which waits for the mutex "b"',
      'which is blocked by the holder of the mutex "b"',
      "and that holder made the first call.",
    ]);
  });

  test("names the writer that stands between two reads", async () => {
    const lock = new ReadWriteLock();
    const read: Run = (fn) => lock.withReadLock(fn);
    const task = nest(read, read);
    void lock.withWriteLock(finish);
    expect(await summaryOf(task)).toEqual([
      "Deadlock: this call waits for read access to the read-write lock",
      "which is in line behind a request for write access to the read-write lock",
      "which is blocked by the holder of read access to the read-write lock",
      "and that holder made the first call.",
    ]);
  });
});

test("re-entry is found through other locks in between", async () => {
  const [a, b] = [newMutex(), newMutex()];
  expect(await outcomesOf(a(() => nest(b, a)))).toEqual([deadlock]);
});

test("a semaphore is deadlocked only when no holder can finish", async () => {
  const [semaphore, work] = [new Semaphore(2), deferred()];
  const run: Run = (fn) => semaphore.withLock(fn);
  void run(() => work.promise);
  const patient = nest(run, run);
  expect(await outcomesOf(patient)).toEqual(["pending"]);
  work.resolve();
  await patient;
  expect(await outcomesOf(nest(run, run), nest(run, run))).toEqual([done, deadlock]);
});

test("each wait of a cycle gets its own grace period", async () => {
  const [a, b, gate, work] = [newMutex(), newMutex(), deferred(), deferred()];
  let later!: Promise<unknown>;
  void b(async () => {
    await gate.promise;
    later = a(finish);
    await work.promise;
  });
  const early = nest(a, b);
  await pass(900);
  gate.resolve();
  await pass(900);
  work.resolve();
  expect(await outcomesOf(early, later)).toEqual([done, done]);
});

test("work that outlives its hold is no part of that hold, or of those around it", async () => {
  const [outer, inner, gate, work] = [newMutex(), newMutex(), deferred(), deferred()];
  let later!: Promise<unknown>;
  void outer(async () => {
    await inner(() => void (later = gate.promise.then(() => outer(finish))));
    gate.resolve();
    await work.promise;
  });
  expect(await outcomesOf(later)).toEqual(["pending"]);
  work.resolve();
  expect(await later).toBe("done");
});

test("a handle's wait counts, but a held handle belongs to nobody", async () => {
  const mutex = new KeyedMutex();
  const inCallback = mutex.withLock("a", () => mutex.lock("a"));
  const afterHandle = mutex.lock("b").then(() => mutex.lock("b"));
  expect(await outcomesOf(inCallback, afterHandle)).toEqual([deadlock, "pending"]);
});

test("a timeout is left to run out, while a signal still aborts and hides nothing", async () => {
  const controller = new AbortController();
  const tasks = [{ timeout: 2000 }, { signal: controller.signal }, { signal: new AbortController().signal }].map(
    (options) => {
      const run = newMutex();
      return run(() => run(finish, options));
    },
  );
  controller.abort("stop");
  expect(await outcomesOf(...tasks)).toEqual(["pending", { error: "stop" }, deadlock]);
  expect(await outcomesOf(tasks[0]!)).toEqual([{ error: expect.any(WaitTimeoutError) }]);
});

test.each(lockModels)("%s: nested requests get an error exactly when they would hang without", async (_, model) => {
  const request = fc.record({ lock: fc.nat(1), claim: model.claims });
  const programs = fc.array(fc.array(request, { minLength: 1, maxLength: 3 }), { minLength: 1, maxLength: 5 });
  await fc.assert(
    fc.asyncProperty(programs, async (tasks) => {
      // Each request gets a turn of the event loop, so that detection cannot change their order.
      const start = async () => {
        const locks = [model.create(), model.create()];
        const gates: (() => void)[] = [];
        const run = async ([first, ...rest]: (typeof tasks)[number]): Promise<unknown> => {
          await new Promise<void>((resolve) => gates.push(resolve));
          return first ? locks[first.lock]!(first.claim)(() => run(rest)) : "done";
        };
        const watched = tasks.map((task) => watch(run(task)));
        const drain = async () => {
          for (let open; (open = gates.shift()); await settle()) open();
          return watched.map(({ outcome }) => outcome);
        };
        return { drain, outcomes: await drain() };
      };
      switchOff();
      const hangs = (await start()).outcomes.includes("pending");
      switchOff = detectDeadlocks();
      const observed = await start();
      while (vi.getTimerCount() > 0) {
        await pass(1000);
        observed.outcomes = await observed.drain();
      }
      expect(observed.outcomes).not.toContain("pending");
      expect(observed.outcomes.some((outcome) => "error" in (outcome as object))).toBe(hangs);
    }),
    { seed: 8, numRuns: 150 },
  );
});

test.each(lockModels)("%s: requests in one order of locks get no error, however slow", async (_, model) => {
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(model.claims, model.claims), { maxLength: 6 }), async (tasks) => {
      const [outer, inner] = [model.create(), model.create()];
      const slowly = () => new Promise((resolve) => setTimeout(resolve, 1500, "done"));
      const watched = tasks.map(([first, second]) => watch(outer(first)(() => inner(second)(slowly))));
      while (vi.getTimerCount() > 0) await pass(1000);
      expect(watched.map(({ outcome }) => outcome)).toEqual(tasks.map(() => done));
    }),
    { seed: 9, numRuns: 50 },
  );
});

test("it stays on until every call is switched off, and the newest sets the grace period", async () => {
  const [early, late, run] = [newMutex(), newMutex(), newMutex()];
  const switchOffSecond = detectDeadlocks({ gracePeriod: 5 });
  const quick = watch(nest(run, run));
  await pass(5);
  expect(quick.outcome).toEqual(deadlock);
  switchOffSecond();
  switchOffSecond();
  expect(await outcomesOf(nest(run, run))).toEqual([deadlock]);

  const begunWhileOn = early(() => early(finish));
  switchOff();
  expect(await outcomesOf(begunWhileOn, nest(late, late))).toEqual(["pending", "pending"]);
});

test("it refuses wrong options, and a platform without AsyncLocalStorage", () => {
  switchOff();
  expect(() => detectDeadlocks(5 as never)).toThrow("options must be { gracePeriod }, but is 5");
  expect(() => detectDeadlocks({ gracePeriod: -1 })).toThrow(RangeError);
  vi.spyOn(process, "getBuiltinModule").mockReturnValue(undefined);
  expect(() => detectDeadlocks()).toThrow("detectDeadlocks needs AsyncLocalStorage");
});

test("a bundle has the detector only if it imports it", () => {
  const bundleOf = (names: string) => {
    const stdin = { contents: `export { ${names} } from "../index.ts";`, resolveDir: import.meta.dirname };
    return buildSync({ stdin, bundle: true, format: "esm", target: "es2022", write: false }).outputFiles[0]!.text;
  };
  const traces = /async_hooks|WaitGraph|detectDeadlocks|stuckClaims/;
  expect(bundleOf("detectDeadlocks")).toMatch(traces);
  expect(bundleOf("ConcurrentMap, KeyedMutex, Mutex, ReadWriteLock, Semaphore, withLock")).not.toMatch(traces);
});
