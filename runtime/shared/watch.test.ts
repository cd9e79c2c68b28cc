import { once } from "node:events";
import { setImmediate } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { SharedMap, WaitTimeoutError } from "../index.ts";
import { NestedWorkers } from "./nested-workers.ts";
import { runScript } from "./testing/processes.ts";
import { newWorker, startWorker } from "./testing/workers.ts";

const create = () => SharedMap.create({ keys: "string", values: "int32", timeout: 50 });

/** What `map.add(key, 1)` gives or throws in the first listener for an event. */
function addUpon(worker, event, map, key) {
  return new Promise((resolve) =>
    worker.on(event, () => {
      try {
        resolve(map.add(key, 1));
      } catch (error) {
        resolve(error);
      }
    }),
  );
}

test("a killed worker holds up writers until watch has run, but not readers", async () => {
  const map = SharedMap.create({ keys: "string", values: "json", timeout: 50 }).set("a", [1]);
  const [worker] = await startWorker({ task: "hold", handle: map.handle, key: "a" });
  const message = `Timed out after 50 ms waiting for a part of a SharedMap that thread ${worker.threadId} has locked`;
  map.watch(worker);
  expect(() => map.set("a", [2])).toThrow(message);
  expect(() => map.size).toThrow(WaitTimeoutError);
  expect([map.get("a"), [...map]]).toEqual([[1], [["a", [1]]]]);
  await worker.terminate();
  expect([map.set("a", [2]).get("a"), map.size]).toEqual([[2], 1]);
  expect(() => map.watch(worker)).toThrow("already exited");
});

describe("the locks are free in a listener that was added before watch", () => {
  test("for the exit", async () => {
    const map = create();
    const [worker] = await startWorker({ task: "hold", handle: map.handle, key: "a" });
    const sum = addUpon(worker, "exit", map, "a");
    map.watch(worker);
    void worker.terminate();
    expect(await sum).toBe(1);
  });

  test("for the error of a worker that ran out of memory", async () => {
    const map = create();
    const resourceLimits = { maxOldGenerationSizeMb: 16, maxYoungGenerationSizeMb: 1 };
    const worker = newWorker({ task: "exhaust", handle: map.handle, key: "a" }, { resourceLimits });
    const [sum, error] = [addUpon(worker, "error", map, "a"), once(worker, "error")];
    map.watch(worker);
    expect([await sum, (await error)[0].code]).toEqual([1, "ERR_WORKER_OUT_OF_MEMORY"]);
  });
});

// Node reports a thrown error while the thread may still run, so the event alone must free nothing.
test("a worker that runs keeps its locks after an error event", async () => {
  const map = create();
  const [worker] = await startWorker({ task: "hold", handle: map.handle, key: "a" });
  map.watch(worker);
  const sum = addUpon(worker, "error", map, "a");
  worker.emit("error", new Error("thrown"));
  expect(await sum).toBeInstanceOf(WaitTimeoutError);
  await worker.terminate();
  expect(map.add("a", 1)).toBe(1);
});

test("a watch works on a worker whose listeners were removed after an earlier one", async () => {
  const map = create();
  const [worker] = await startWorker({ task: "hold", handle: map.handle, key: "a" });
  create().watch(worker);
  map.watch(worker.removeAllListeners("exit"));
  await worker.terminate();
  expect(map.add("a", 1)).toBe(1);
});

test("an error that nothing listens for still reaches the process", () => {
  const script = `
    const worker = new (require("node:worker_threads").Worker)("throw new Error('unheard')", { eval: true });
    SharedMap.create({ keys: "int32", values: "int32" }).watch(worker);
    process.on("uncaughtException", ({ message }) => console.log(JSON.stringify(message)));`;
  expect(runScript(script)).toBe("unheard");
});

describe("a worker's own workers", () => {
  test.each([1, 2])("lose their locks with it, %i deep, and another's workers keep theirs", async (depth) => {
    const map = create();
    // A walk goes by segments, so its first and last keys have different locks.
    for (let index = 0; index < 99; index++) map.set(`key ${index}`, 0);
    const keys = [...map.keys()];
    const [own, other] = [keys[0], keys.at(-1)];
    const [[first], [second]] = await Promise.all(
      [own, other].map((key) => startWorker({ task: "nest", handle: map.handle, key, depth })),
    );
    for (const worker of [first, second]) map.watch(worker);
    await first.terminate();
    expect(map.add(own, 1)).toBe(1);
    expect(() => map.add(other, 1)).toThrow(WaitTimeoutError);
    await second.terminate();
    expect([map.add(other, 1), map.size]).toEqual([1, 99]);
  });

  test("are noted in rows that are used again", () => {
    const buffer = NestedWorkers.allocate();
    const nested = new NestedWorkers(buffer);
    const ended = [];
    for (let round = 0; round < 3; round++) {
      const removals = Array.from({ length: 600 }, (_, index) => nested.note(index + 2, index + 1));
      removals[300]();
      for (const root of [1, 302]) nested.recoverWith(root, (threads) => ended.push(threads.size));
    }
    expect([ended, buffer.byteLength]).toEqual([[301, 300, 301, 300, 301, 300], 8192]);
  });
});

describe("the function that watch gives", () => {
  test("ends that watch alone", async () => {
    const [stopped, watched] = [create(), create()];
    const [worker] = await startWorker({ task: "hold", handle: stopped.handle, inner: watched.handle, key: "a" });
    const stop = stopped.watch(worker);
    watched.watch(worker);
    watched.watch(worker)();
    stop();
    stop();
    await worker.terminate();
    expect(() => stopped.add("a", 1)).toThrow(WaitTimeoutError);
    expect(watched.add("a", 1)).toBe(1);
  });

  test("lets the map go, and many maps add one listener", async () => {
    const [worker] = await startWorker({ task: "hold", handle: create().handle, key: "a" });
    const listeners = worker.listenerCount("exit");
    const jobs = Array.from({ length: 30 }, () => {
      const map = create();
      return { stop: map.watch(worker), memory: new WeakRef(map.handle.memory) };
    });
    const kept = async () => {
      await setImmediate();
      gc();
      return jobs.filter(({ memory }) => memory.deref()).length;
    };
    // Until then another thread may still use a map that this one has dropped.
    expect([await kept(), worker.listenerCount("exit")]).toEqual([30, listeners + 1]);
    for (const { stop } of jobs) stop();
    expect(await kept()).toBe(0);
    await worker.terminate();
  });
});
