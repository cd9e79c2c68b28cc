import { afterEach, describe, expect, test, vi } from "vitest";
import { abortable, WaitTimeoutError } from "../index.ts";
import { deferred, settle, watch } from "../testing/async.ts";
import { loadForms } from "../testing/load-forms.ts";

afterEach(() => void vi.useRealTimers());

/** A loader that ignores its signal, and the runs it has made. */
function recording(options?) {
  const runs = [];
  return [abortable((_, signal) => runs[runs.push({ ...deferred(), signal }) - 1].promise, options), runs];
}

describe.each(loadForms)("%s", (_, create) => {
  test("a plain loader gets no signal, and goes on after its callers have left", async () => {
    const load = deferred();
    const get = create((_, retries = 3) => load.promise.then(() => retries));
    await expect(get({ timeout: 0 })).rejects.toBeInstanceOf(WaitTimeoutError);
    load.resolve();
    expect(await get()).toBe(3);
  });

  test("the last caller to leave aborts the load, whose late result is dropped", async () => {
    const [load, runs] = recording();
    const get = create(load);
    const callers = [new AbortController(), new AbortController()];
    for (const { signal } of callers) watch(get({ signal }));
    callers[0].abort("first");
    await settle();
    expect(runs[0].signal.aborted).toBe(false);
    callers[1].abort("second");
    const next = get();
    runs[0].resolve("late");
    await settle();
    runs[1].resolve("fresh");
    expect([runs[0].signal.reason, await next, await get()]).toEqual(["second", "fresh", "fresh"]);
  });

  test.each([0, 1])("caller %d cannot leave, and keeps the load going", async (staying) => {
    const [load, runs] = recording();
    const [get, controller] = [create(load), new AbortController()];
    const calls = [0, 1].map((index) => watch(get(index === staying ? undefined : { signal: controller.signal })));
    controller.abort();
    await settle();
    runs[0].resolve("loaded");
    await settle();
    expect([calls[staying].outcome, runs[0].signal.aborted]).toEqual([{ value: "loaded" }, false]);
  });

  test("the time limit fails every caller and frees the key, and leaves a finished load alone", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    const [load, runs] = recording({ timeout: 100 });
    const get = create(load);
    const calls = [watch(get()), watch(get())];
    await vi.advanceTimersByTimeAsync(100);
    await settle();
    expect(runs[0].signal.reason.message).toMatch(/^Timed out after 100 ms waiting for (a load|the load of "k")$/);
    expect(calls).toEqual(Array(2).fill({ outcome: { error: expect.any(WaitTimeoutError) } }));
    const next = get();
    runs[1].resolve("loaded");
    expect([await next, vi.getTimerCount(), runs[1].signal.aborted]).toEqual(["loaded", 0, false]);
  });

  test("a caller may leave while the loader is starting", async () => {
    const controller = new AbortController();
    let seen;
    const get = create(abortable((_, signal) => (controller.abort("stop"), (seen = signal.reason))));
    await expect(get({ signal: controller.signal })).rejects.toBe("stop");
    expect(seen).toBe("stop");
  });
});

test("it can be called directly, and turns a throw into a rejection", async () => {
  expect(await abortable((key, signal) => [key, signal.aborted])("k")).toEqual(["k", false]);
  await expect(abortable(JSON.parse)("{")).rejects.toBeInstanceOf(SyntaxError);
});

test("bad arguments are refused by name", () => {
  expect(() => abortable(5)).toThrow("load must be a function, but is 5");
  expect(() => abortable(String, { timeout: -1 })).toThrow("timeout must be 0 or more, but is -1");
  expect(() => abortable(String, { signal: null })).toThrow('"signal" is not an option');
});
