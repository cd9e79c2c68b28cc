import { expect, test } from "vitest";
import { ConcurrentMap, KeyedMutex, lazy, withLock } from "./index.ts";

const wrong = "wrong" as never;
const map = new ConcurrentMap([["a", 1]]);
const mutex = new KeyedMutex();
const fn = () => 1;

test.each<[string, () => unknown]>([
  ["entries", () => new ConcurrentMap(wrong)],
  ["each of entries", () => new ConcurrentMap([wrong])],
  ["combine", () => map.merge("absent", 1, wrong)],
  ["create", () => map.getOrInsertComputed("a", wrong)],
  ["callback", () => map.snapshot().forEach(wrong)],
  ["load", () => lazy(wrong)],
  ["options", () => lazy(fn, wrong)],
  ["keep", () => lazy(fn, { keep: wrong })],
])("a synchronous call throws for a wrong %s", (name, call) => {
  expect(call).toThrow(TypeError);
  expect(call).toThrow(new RegExp(`^${name} must be .*, but is "wrong"$`));
});

test.each<[string, () => Promise<unknown>]>([
  ["load", () => map.computeIfAbsent("a", wrong)],
  ["fn", () => map.compute("a", wrong)],
  ["fn", () => map.computeIfPresent("absent", wrong)],
  ["fn", () => map.withAllLocked(wrong)],
  ["fn", () => mutex.withLock("a", wrong)],
  ["fn", () => mutex.withLocks(["a"], wrong)],
  ["keys", () => mutex.withLocks(wrong, fn)],
  ["fn", () => withLock(map, "a", wrong)],
  ["owner", () => withLock(wrong, "a", fn)],
])("an asynchronous call rejects for a wrong %s", async (name, call) => {
  const result = call();
  await expect(result).rejects.toBeInstanceOf(TypeError);
  await expect(result).rejects.toThrow(new RegExp(`^${name} must be .*, but is "wrong"$`));
});

test("wording a value runs none of its code", async () => {
  await expect(mutex.withLock("a", Object.create(null))).rejects.toThrow("fn must be a function, but is an object");
});
