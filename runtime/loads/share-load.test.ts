import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { abortable, DeadlockError, shareLoad, WaitTimeoutError } from "../index.ts";

function gate() {
  let open, fail;
  const promise = new Promise((resolve, reject) => ([open, fail] = [resolve, reject]));
  return { load: vi.fn(() => promise), open, fail };
}

const isKept = (owner) => globalThis[Symbol.for("eslint-plugin-shared-state.shareLoad")].has(owner);

test("overlapping calls share one load, which starts at once and is given nothing", async () => {
  const [owner, { load, open }] = [Object.freeze({}), gate()];
  const calls = [shareLoad(owner, "a", load), shareLoad(owner, "a", load)];
  expect(load.mock.calls).toEqual([[]]);
  open(0);
  expect(await Promise.all(calls)).toEqual([0, 0]);
});

test("neither a result nor a failure is kept", async () => {
  const [owner, { load, fail }] = [{}, gate()];
  const calls = [1, 2].map(() => shareLoad(owner, ["a", 1], load).catch((error) => error));
  fail("down");
  expect(await Promise.all(calls)).toEqual(["down", "down"]);
  await expect(shareLoad(owner, ["a", 1], () => JSON.parse(""))).rejects.toThrow(SyntaxError);
  expect(await shareLoad(owner, ["a", 1], async () => 1)).toBe(1);
  expect(await shareLoad(owner, ["a", 1], () => 2)).toBe(2);
  expect(isKept(owner)).toBe(false);
});

test.each([
  ["a", ["a"], true],
  [["a", NaN], ["a", NaN], true],
  [undefined, undefined, true],
  [["a", 1], ["a", "1"], false],
  [["a"], ["a", undefined], false],
  [["a", {}], ["a", {}], false],
  [[], undefined, false],
])("the keys %j and %j are one: %s", async (first, second, isOne) => {
  const owner = {};
  const results = await Promise.all([shareLoad(owner, first, async () => 1), shareLoad(owner, second, async () => 2)]);
  expect(results).toEqual([1, isOne ? 1 : 2]);
  expect(isKept(owner)).toBe(false);
});

test("two owners share nothing", async () => {
  expect(await Promise.all([1, 2].map((value) => shareLoad({}, "a", async () => value)))).toEqual([1, 2]);
});

test.each([
  [[["user", 1]], ["new", "old", "old"]],
  [["user"], ["new", "new", "old"]],
  [[undefined], ["old", "old", "old"]],
  [[], ["new", "new", "new"]],
])("after forget(owner, ...%j), later calls get %j", async (key, expected) => {
  const [owner, { load, open }] = [{}, gate()];
  const keys = [["user", 1], ["user", 2], "team"];
  const before = keys.map((each) => shareLoad(owner, each, load));
  shareLoad.forget(owner, ...key);
  const after = keys.map((each) => shareLoad(owner, each, async () => "new"));
  open("old");
  expect(await Promise.all([...before, ...after])).toEqual(["old", "old", "old", ...expected]);
  expect(isKept(owner)).toBe(false);
});

test("the end of a forgotten load leaves its successor in place", async () => {
  const [owner, old, fresh] = [{}, gate(), gate()];
  const first = shareLoad(owner, "a", old.load);
  shareLoad.forget(owner);
  const second = shareLoad(owner, "a", fresh.load);
  old.open("old");
  await first;
  const third = shareLoad(owner, "a", old.load);
  fresh.open("new");
  expect(await Promise.all([second, third])).toEqual(["new", "new"]);
});

test("no call slips in between the end of a load and its first caller's store", async () => {
  const wait = async (turns) => {
    while (turns-- > 0) await undefined;
  };
  const property = fc.asyncProperty(fc.nat(6), fc.array(fc.nat(12), { minLength: 2 }), async (length, starts) => {
    const [cache, load] = [{}, vi.fn(() => wait(length).then(() => "loaded"))];
    // eslint-disable-next-line shared-state/no-check-then-act -- the rules know `shareLoad` by its package, not by this path
    const get = async () => (cache.value ??= await shareLoad(cache, "a", load));
    await Promise.all(starts.map((turns) => wait(turns).then(get)));
    expect(load).toHaveBeenCalledOnce();
  });
  await fc.assert(property, { seed: 1 });
});

test("a caller can give up, and an abortable load ends with its last caller", async () => {
  const owner = {};
  let signal;
  const load = abortable((_, given) => ((signal = given), new Promise(() => {})));
  const controller = new AbortController();
  const first = shareLoad(owner, ["user", 1], load, { signal: controller.signal });
  await expect(shareLoad(owner, ["user", 1], load, { timeout: 1 })).rejects.toThrow(WaitTimeoutError);
  expect(signal.aborted).toBe(false);
  controller.abort("left");
  await expect(first).rejects.toBe("left");
  expect([signal.aborted, isKept(owner)]).toEqual([true, false]);
});

test("a loader that awaits its own key fails, and names the key", async () => {
  const owner = {};
  const get = () => shareLoad(owner, ["user", 1], async () => await get());
  await expect(get()).rejects.toThrow(new DeadlockError('Deadlock: the load of "user", 1 waits for itself'));
});

test("a bad argument is named, and leaves nothing behind", async () => {
  const owner = {};
  await expect(shareLoad("users", 1, () => 1)).rejects.toThrow('owner must be an object or a function, but is "users"');
  await expect(shareLoad(owner, 1, Promise.resolve())).rejects.toThrow("load must be a function, but is an object");
  await expect(shareLoad(owner, 1, () => 1, { timeout: -1 })).rejects.toThrow(RangeError);
  expect(() => shareLoad.forget(undefined)).toThrow("owner must be an object or a function, but is undefined");
  expect(isKept(owner)).toBe(false);
});
