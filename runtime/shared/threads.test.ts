import { describe, expect, test } from "vitest";
import { SharedMap } from "../index.ts";
import { assertWritten, killWriters, stopAfter } from "./testing/kill.ts";
import { isLinearizable } from "./testing/linearizable.ts";
import { perform, writeAt } from "./testing/scripts.js";
import { runWorkers, startWorker } from "./testing/workers.ts";

const KINDS = [
  { keys: "int32", values: "int32" },
  { keys: "string", values: "int32" },
  { keys: "string", values: "float64" },
];

test.each(KINDS)("totals are exact under contention and growth, and each key is loaded once: %j", async (kinds) => {
  const [map, count] = [SharedMap.create(kinds), 30_000];
  const loads = await runWorkers(4, { task: "count", handle: map.handle, count, ...kinds });
  const numberOf = (key) => Number(String(key).replace("key ", ""));
  const entries = [...map].map(([key, value]) => [numberOf(key), value]);
  expect(entries.filter(([number, value]) => number >= -1 && value !== (number < 0 ? 4 * count : 4))).toEqual([]);
  expect([entries.length, loads.reduce((a, b) => a + b)]).toEqual([2 * count + 1, count]);
});

test("threads that keep a map full never see another key's bytes, and a refused write changes nothing", async () => {
  const map = SharedMap.create({ keys: "string", values: "string", maxBytes: 1 << 16 });
  const outcomes = await runWorkers(3, { task: "crowd", handle: map.handle, count: 30_000 });
  expect(outcomes.map(({ refused, wrong }) => [refused > 0, wrong])).toEqual(outcomes.map(() => [true, 0]));
  expect(new Map(map)).toEqual(new Map(outcomes.flatMap(({ model }) => [...model])));
});

describe("histories", () => {
  test.each(KINDS.flatMap((kinds) => [2, 3].map((threads) => [threads, kinds])))(
    "of %i threads are linearizable: %j",
    async (threads, kinds) => {
      const { handle } = SharedMap.create({ ...kinds, maxBytes: 1 << 16 });
      expect(
        isLinearizable(await runWorkers(threads, { task: "record", handle, seed: threads, count: 10_000, ...kinds })),
      ).toBe(true);
    },
  );

  test("the checker refuses a lost update and a stale read", () => {
    const add = (start, result) => ({ operation: ["add", 0, 1], start, end: start + 2, result });
    expect(isLinearizable([[add(0, 2)], [add(1, 1)]])).toBe(true);
    expect(isLinearizable([[add(0, 1)], [add(1, 1)]])).toBe(false);
    expect(isLinearizable([[add(0, 1)], [{ operation: ["get", 0], start: 3, end: 4, result: undefined }]])).toBe(false);
  });
});

test("beside a writer, a walk gives each key once and whole, and misses none that stays", async () => {
  const kinds = { keys: "string", values: "string" };
  const map = SharedMap.create({ ...kinds, maxBytes: 1 << 26 });
  for (let index = 0; index < 500; index++) map.set(`lasting ${index}`, "0é");
  const [worker] = await startWorker({ task: "write", handle: map.handle, thread: 0, seed: 1, ...kinds });
  map.watch(worker);
  for (let round = 0; round < 12; round++) {
    const entries = [...map];
    const keys = new Set(entries.map(([key]) => key));
    const torn = entries.filter(
      ([key, value]) => ![value, map.get(key) ?? "0é"].every((text) => /^(\d+é)\1*$/.test(text)),
    );
    expect([keys.size, [...keys].filter((key) => key.startsWith("lasting")).length, torn]).toEqual([
      entries.length,
      500,
      [],
    ]);
  }
  await worker.terminate();
});

test("a thread that keeps taking a lock does not starve another", async () => {
  const map = SharedMap.create({ keys: "int32", values: "int32" });
  const [worker] = await startWorker({ task: "hog", handle: map.handle, key: 1 });
  map.watch(worker);
  for (let round = 0; round < 20; round++) map.add(1, 1);
  await worker.terminate();
  expect(map.get(1)).toBe(20);
});

describe("a killed worker", () => {
  test("leaves no torn entry and loses no finished write", async () => {
    let killed = 0;
    for (let seed = 0; seed < 20; seed++) killed += (await killWriters(seed)).killed;
    expect(killed).toBe(35);
  });

  test.each([
    { keys: "string", values: "string", maxBytes: 4096 },
    // Under a page, so that it has no kernel, whose writes cannot be stopped this way.
    { keys: "int32", values: "int32", maxBytes: 1 << 15 },
  ])("may stop at any atomic write: %j", async (options) => {
    const script = { ...options, seed: 7, writer: 0, clears: true };
    const steps = Array.from({ length: 70 }, (_, index) => writeAt(script, index));
    expect(steps.map(([method]) => method)).toContain("clear");
    for (let allowed = 0, finished = 0; finished < steps.length; allowed++) {
      const map = SharedMap.create({ ...options, timeout: 0 });
      stopAfter(allowed, map, () => {
        for (finished = 0; finished < steps.length; finished++) perform(map, steps[finished]);
      });
      assertWritten(map, script, finished);
      for (const step of steps.slice(finished)) perform(map, step);
      assertWritten(map.snapshot(), script, steps.length);
      expect(map.size).toBe([...map].length);
    }
  });
});
