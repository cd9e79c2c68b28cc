import { expect, test, vi } from "vitest";
import { withLock } from "../index.ts";
import { deferred, isCollectedAfter, settle } from "../testing/async.ts";

test("owners do not share locks", () => {
  void withLock({}, "a", () => deferred().promise);
  const fn = vi.fn();
  void withLock({}, "a", fn);
  expect(fn).toHaveBeenCalledOnce();
});

test("the owner may be a function or frozen, and is left unchanged", async () => {
  const owner = {};
  expect(await withLock(owner, "a", () => Reflect.ownKeys(owner))).toEqual([]);
  expect(await withLock(Object.freeze({}), "a", () => 1)).toBe(1);
  expect(await withLock(class {}, "a", () => 2)).toBe(2);
});

test("a key stays locked while the owner's other keys come and go", async () => {
  const owner = {};
  const work = deferred();
  void withLock(owner, "a", () => work.promise);
  await withLock(owner, "b", settle);
  const fn = vi.fn(() => "ran");
  const waiter = withLock(owner, "a", fn);
  await settle();
  expect(fn).not.toHaveBeenCalled();
  work.resolve();
  expect(await waiter).toBe("ran");
});

test("the owner can be collected, even with a lock that is never released", async () => {
  expect(await isCollectedAfter((owner) => withLock(owner, "a", settle))).toBe(true);
  expect(await isCollectedAfter((owner) => void withLock(owner, "a", () => deferred().promise))).toBe(true);
});

// Other versions of the package find the registry by this name, so it must not change.
test("the shared registry lists an owner only while it holds a lock", async () => {
  const owner = {};
  const result = withLock(owner, "a", settle);
  const registry = Reflect.get(globalThis, Symbol.for("eslint-plugin-shared-state.withLock"));
  expect(registry.has(owner)).toBe(true);
  await result;
  expect(registry.has(owner)).toBe(false);
});
