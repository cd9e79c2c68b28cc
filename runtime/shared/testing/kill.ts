import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { threadId } from "node:worker_threads";
import { SharedMap } from "../../index.ts";
import { LOCK, MAX_SEGMENTS, segmentAt } from "../layout.ts";
import { wordsOf, type Memory } from "../memory.ts";
import { perform, randomOf, writeAt } from "./scripts.js";
import { newFlags, startWorker } from "./workers.ts";

const KINDS = [
  { keys: "string", values: "string" },
  { keys: "int32", values: "int32" },
  { keys: "int32", values: "float64" },
  { keys: "string", values: "int32" },
  { keys: "string", values: "float64" },
] as const;

/** Checks that a writer's entries are those after `finished` of its writes, or after one more. */
export function assertWritten(entries: Iterable<[unknown, unknown]>, script: object, finished: number): void {
  const model = new Map();
  for (let index = 0; index < finished; index++) perform(model, writeAt(script, index));
  const actual = new Map(entries);
  if (!isDeepStrictEqual(actual, model)) perform(model, writeAt(script, finished));
  assert.ok(
    isDeepStrictEqual(actual, model),
    `${JSON.stringify(script)}: the map differs from its model after ${finished} writes`,
  );
}

const ATOMIC_WRITES = { store: Atomics.store, add: Atomics.add, compareExchange: Atomics.compareExchange };
/** One error for all stops, as making a stack trace would be most of a test's time. */
const STOPPED = new Error("stopped");

/**
 * Runs `act` as a thread that is killed after some atomic writes, and then lets `watch` mend the map. A real
 * termination seldom lands between two given instructions. Gives whether it was stopped before its end.
 */
export function stopAfter(writes: number, map: SharedMap, act: () => void): boolean {
  let exit;
  map.watch({ threadId, once: (_, listener) => (exit = listener) });
  for (const [name, write] of Object.entries(ATOMIC_WRITES)) {
    Atomics[name] = (words, at, first, second) => {
      if (writes-- <= 0) throw STOPPED;
      return write(words, at, first, second);
    };
  }
  try {
    act();
  } catch (error) {
    if (error !== STOPPED) throw error;
  } finally {
    Object.assign(Atomics, ATOMIC_WRITES);
  }
  exit();
  return writes < 0;
}

/**
 * Kills the writers of a growing map one after the other, and checks what they leave.
 * Gives how many were killed, and whether the last one held a lock.
 */
export async function killWriters(seed: number): Promise<{ killed: number; heldLock: boolean }> {
  // A writer that clears must be alone, or it would undo the other's finished writes.
  const script = { ...KINDS[seed % KINDS.length]!, seed, clears: seed % 4 === 3 };
  const map = SharedMap.create({ keys: script.keys, values: script.values, timeout: 30_000 });
  const [flags, header] = [newFlags(), wordsOf(map.handle.memory as Memory)];
  const threads = script.clears ? [0] : [0, 1];
  const workers = await Promise.all(
    threads.map(
      async (thread) => (await startWorker({ task: "write", handle: map.handle, flags, thread, ...script }))[0],
    ),
  );
  let heldLock = false;
  for (const [thread, worker] of workers.entries()) {
    worker.once(
      "exit",
      () =>
        (heldLock = Array.from({ length: MAX_SEGMENTS }, (_, index) => header[segmentAt(index) + LOCK]).some(Boolean)),
    );
    map.watch(worker);
    await setTimeout(randomOf(seed, thread) % 12);
    await worker.terminate();
  }

  const entries = [...map];
  assert.equal(map.size, entries.length);
  for (const writer of threads) {
    const own = entries.filter(([key]) => Number(String(key).replace("key ", "")) % 2 === writer);
    assertWritten(own, { ...script, writer }, Atomics.load(flags, 2 + writer));
  }
  // Every segment still takes writes, and finds what it holds.
  for (let index = 0; index < 500; index++) perform(map, writeAt({ ...script, writer: 0, clears: false }, index));
  for (const [key, value] of map) assert.equal(map.get(key), value);
  return { killed: workers.length, heldLock };
}
