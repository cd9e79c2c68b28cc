import { describe, expect, onTestFinished, test } from "vitest";
import { abortable, ConcurrentMap, DeadlockError, detectDeadlocks } from "../index.ts";
import { settle } from "../testing/async.ts";
import { loadForms } from "../testing/load-forms.ts";

const nested = async (layers, get) => (layers === 0 ? get() : await nested(layers - 1, get));

describe.each(loadForms)("%s", (_, create) => {
  test.each(
    Object.entries({
      returns: (get) => () => get(),
      awaits: (get) => async () => 1 + (await get()),
      "awaits, among others": (get) => () => Promise.all([1, get()]),
      "awaits, thirty calls deep": (get) => () => nested(30, get),
      "is abortable and awaits": (get) => abortable(async () => await get()),
    }),
  )("a loader that %s its own key fails", async (_, loaderFor) => {
    const get = create(loaderFor(() => get()));
    for (const options of [undefined, {}]) {
      await expect(get(options)).rejects.toThrow(/^Deadlock: (the load of "k"|a lazy value) waits for itself$/);
    }
  });

  test("a call that the loader causes but does not await gets the result", async () => {
    let heard;
    const listener = async () => await get();
    const get = create(async () => ((heard = listener()), await settle(), "loaded"));
    expect([await get(), await heard]).toEqual(["loaded", "loaded"]);
  });

  test("detectDeadlocks finds it after a wait too, and lets other callers join", async () => {
    onTestFinished(detectDeadlocks());
    const get = create(async () => (await settle(), await get().catch((error) => error)));
    expect(await Promise.all([get(), get()])).toEqual(Array(2).fill(expect.any(DeadlockError)));
  });
});

test("a cycle through other keys fails, and stores nothing", async () => {
  const [map, limit] = [new ConcurrentMap(), Error.stackTraceLimit];
  const resolve = (key) => map.computeIfAbsent(key, async () => await resolve((key + 1) % 3));
  await expect(resolve(0)).rejects.toThrow("Deadlock: the load of 0 waits for itself");
  expect([map.size, Error.stackTraceLimit]).toEqual([0, limit]);
});
