import assert from "node:assert/strict";
import { afterEach, describe, expect, test, vi } from "vitest";
import { seededRandom } from "../../testing/traces.ts";
import { EntryFormat } from "../entry-format.ts";
import { seedsOf } from "../hash.ts";
import { Heap } from "../heap.ts";
import { REGION, REGION_CAPACITY, REGION_SIZE, segmentAt, TABLE } from "../layout.ts";
import { isPaged } from "../memory.ts";
import { SharedMap } from "../shared-map.ts";
import { runScript } from "../testing/processes.ts";
import { seedMaps } from "../testing/seed-maps.ts";
import { runWorkers } from "../testing/workers.ts";
import { WordLocks } from "../word-locks.ts";
import { kernelFor } from "./kernel.ts";
import { ABSENT, UNDECIDED } from "./protocol.ts";

seedMaps();

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

const keyOf = (keys, number) => (keys === "string" ? `key ${number}` : number);

/** A map of 5,000 entries, and a kernel that no core stands behind. */
function open(keys) {
  const map = SharedMap.create({ keys, values: "int32" });
  for (let number = 0; number < 5000; number++) map.set(keyOf(keys, number), number);
  const locks = new WordLocks(new Int32Array(map.handle.memory.buffer), 1, 0);
  const heap = new Heap(map.handle.memory, locks);
  const format = new EntryFormat(keys === "string", false, seedsOf(heap.words));
  return { map, format, words: heap.words, kernel: kernelFor({ heap, locks, format }) };
}

describe.each(["int32", "string"])("with %s keys", (keys) => {
  test("it reads and writes what the core stored", () => {
    const { map, kernel } = open(keys);
    map.delete(keyOf(keys, 0));
    for (let number = 1; number < 5000; number++) {
      const key = keyOf(keys, number);
      const results = [kernel.read(key), kernel.write(key, -7, 1), kernel.write(key, -number, 0)];
      assert.deepEqual(results, [number, number - 7, -number]);
    }
    expect([...map].filter(([key, value]) => key !== keyOf(keys, -value))).toEqual([]);
    expect([0, 5000].map((number) => kernel.read(keyOf(keys, number)))).toEqual([ABSENT, ABSENT]);
  });

  test("it leaves an insert, an overflow and a locked segment to the core", () => {
    const { map, kernel } = open(keys);
    const key = keyOf(keys, 1);
    expect([kernel.write(keyOf(keys, 5000), 1, 0), kernel.write(key, 2 ** 31 - 1, 1)]).toEqual([UNDECIDED, UNDECIDED]);
    map.compute(key, (value) => {
      expect([kernel.write(key, 9, 0), kernel.read(key)]).toEqual([UNDECIDED, 1]);
      return value;
    });
    expect([map.get(key), map.size]).toEqual([1, 5000]);
  });

  test("a value that is one of its special results is still a value", () => {
    const { map } = open(keys);
    const key = keyOf(keys, 1);
    map.set(key, UNDECIDED - 2);
    for (let value = UNDECIDED - 1; value <= ABSENT + 1; value++) {
      expect([map.add(key, 1), map.get(key), map.has(key)]).toEqual([value, value, true]);
      expect(map.set(keyOf(keys, 2), value).get(keyOf(keys, 2))).toBe(value);
    }
  });

  test("it does not trap or hang on what recycled memory may hold", () => {
    const { words, format, kernel } = open(keys);
    const random = seededRandom(1);
    const wild = () => [-1, 2 ** 31 - 1, 2 ** 30 + 1, (random() * 2 ** 32) | 1][Math.floor(4 * random())];
    for (let index = 0; index < 64; index++) {
      const segment = segmentAt(index);
      const table = words[segment + REGION] + TABLE;
      const end = table + format.slotWords * words[segment + REGION_CAPACITY];
      // No empty slot; then a key's own tag with a wild offset; then a header that is half of another version.
      for (let slot = table; index % 4 === 0 && slot < end; slot += format.slotWords) words[slot] ||= wild();
      for (let slot = table; index % 4 === 1 && slot < end; slot += format.slotWords)
        words[slot] &&= words[slot] | ~0xff;
      if (index % 4 === 1) words[segment + REGION_SIZE] = 2 ** 28;
      if (index % 4 === 2) words[segment + REGION_CAPACITY] = 2 ** 28;
      if (index % 16 === 3) words[segment + REGION] = words.length - (index >> 4);
    }
    const results = Array.from({ length: 5000 }, (_, number) => kernel.read(keyOf(keys, number)));
    expect(results.filter((result, number) => ![number, ABSENT, UNDECIDED].includes(result))).toEqual([]);
    expect(results).toContain(UNDECIDED);
  });

  test("a thread without it shares a map with threads that have it", async () => {
    const [{ handle }, count] = [SharedMap.create({ keys, values: "int32" }), 30_000];
    vi.stubGlobal("WebAssembly", undefined);
    const map = SharedMap.attach(handle);
    let isDone = false;
    const ends = runWorkers(2, { task: "count", handle, count, keys }).finally(() => (isDone = true));
    let added = 0;
    for (; !isDone; await new Promise(setImmediate))
      for (const end = added + 1000; added < end; added++) map.add(keyOf(keys, -1), 1);
    await ends;
    expect(map.get(keyOf(keys, -1))).toBe(2 * count + added);
  });
});

test("a key of each length is compared to its last character", () => {
  const { map, kernel } = open("string");
  for (const [unit, most] of [
    ["a", 40],
    ["Ā", 20],
  ]) {
    for (let length = 1; length <= most + 2; length++) {
      const key = unit.repeat(length);
      map.set(key, length).set(key, -length);
      expect([kernel.read(key), map.get(key)]).toEqual([length <= most ? -length : UNDECIDED, -length]);
    }
  }
  // Keys with equal hashes cannot be made, so a stored one is changed instead.
  for (let length = 1; length <= 40; length++) {
    const key = `${"b".repeat(length - 1)}\xee`;
    map.set(key, 1);
    const bytes = Buffer.from(map.handle.memory.buffer);
    const record = Buffer.concat([Buffer.from(Int32Array.of(2 * length).buffer), Buffer.from(key, "latin1")]);
    for (let at; (at = bytes.indexOf(record, 4 * segmentAt(64))) >= 0;) bytes[at + record.length - 1]++;
    expect(kernel.read(key)).toBe(ABSENT);
  }
});

test("a key is the right one whether or not it is the one before", () => {
  const { kernel } = open("string");
  const random = seededRandom(1);
  const [asked, answered] = [[], []];
  // Repeats are rare enough for comparing to start and to stop.
  for (let [step, number] = [0, 0]; step < 5000; step++) {
    if (random() > 0.06) number = Math.floor(random() * 5000);
    if (random() < 0.05) kernel.read("Ā".repeat(30));
    asked.push(number);
    answered.push(kernel.read(keyOf("string", number)));
  }
  expect(answered).toEqual(asked);
});

test("get, has, set and add of a key that is there make no atomic call in JavaScript", () => {
  const { map } = open("int32");
  const spies = ["load", "store", "compareExchange"].map((name) => vi.spyOn(Atomics, name));
  expect([map.set(1, 5).add(1, 2), map.get(1), map.has(1)]).toEqual([7, 7, true]);
  expect(spies.flatMap((spy) => spy.mock.calls)).toEqual([]);
});

test("a map works where the address space for a paged memory is refused", () => {
  vi.spyOn(WebAssembly, "Memory").mockImplementation(function () {
    throw new RangeError("could not allocate memory");
  });
  const map = SharedMap.create({ keys: "int32", values: "int32" }).set(1, 1);
  expect([isPaged(map.handle.memory), map.add(1, 1)]).toEqual([false, 2]);
});

// The second flag gives the explicit bounds checks of processors that have no trap handler.
test.each(["--jitless", "--wasm-enforce-bounds-checks"])("under %s a thread sees another's growth at once", (flag) => {
  const program = `
    const { Worker } = require("node:worker_threads");
    const map = SharedMap.create({ keys: "int32", values: "int32" });
    new Worker(\`
      const map = require("eslint-plugin-shared-state/runtime").SharedMap.attach(require("node:worker_threads").workerData);
      for (let key = 0; key < 50000; key++) map.set(key, key);\`, { eval: true, workerData: map.handle, execArgv: [] });
    let sum = 0;
    for (let key = 0; key < 50000; key++) {
      while (!map.has(key));
      sum += map.add(key, 1) - key;
    }
    console.log(sum);`;
  expect(runScript(program, { flags: [flag] })).toBe(50_000);
});
