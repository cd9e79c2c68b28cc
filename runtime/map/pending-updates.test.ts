import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { WaitTimeoutError } from "../index.ts";
import { deferred, settle, watch, type Deferred, type Outcome } from "../testing/async.ts";
import { describeEachMap } from "../testing/map-kinds.ts";
import { MapModel, type Call, type Result } from "../testing/map-model.ts";

afterEach(() => void vi.useRealTimers());

const step = fc.record({
  action: fc.constantFrom(
    ...(["load", "load", "compute", "compute", "computeIfPresent", "withLock"] as const),
    ...(["finish", "finish", "finish", "finish", "set", "delete", "clear", "abort", "tick"] as const),
  ),
  key: fc.constantFrom(0, 1, NaN),
  limit: fc.constantFrom("none", "none", "signal", "timeout"),
  result: fc.constantFrom("value", "value", "undefined", "throw"),
  pick: fc.nat(20),
});

describeEachMap((newMap, { seed, share }) => {
  test("loads, computes, locks and plain writes agree with a sequential model after every step", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "performance"] });
    await fc.assert(
      fc.asyncProperty(fc.array(step, { maxLength: 50, size: "max" }), async (steps) => {
        vi.clearAllTimers();
        const map = newMap<number, unknown>();
        const model = new MapModel();
        const calls: {
          call: Call;
          limit: string;
          controller: AbortController;
          inputs: unknown[];
          run?: Deferred<unknown>;
          watched?: { outcome: Outcome };
        }[] = [];

        for (const [id, { action, key, limit, result, pick }] of steps.entries()) {
          if (action === "set" || action === "delete" || action === "clear") {
            map[action](key, id);
            model[action](key, id);
          } else if (action === "finish") {
            const running = calls.filter(({ call }) => call.running);
            const chosen = running[pick % running.length];
            if (!chosen) continue;
            const outcome: Result = result === "throw" ? { error: id } : { value: result === "value" ? id : undefined };
            if ("error" in outcome) chosen.run!.reject(outcome.error);
            else chosen.run!.resolve(outcome.value);
            model.finish(chosen.call, outcome);
          } else if (action === "abort") {
            const limited = calls.filter((each) => each.limit === "signal");
            const chosen = limited[pick % limited.length];
            chosen?.controller.abort("aborted");
            if (chosen) model.giveUp(chosen.call, "aborted");
          } else if (action === "tick") {
            vi.advanceTimersByTime(10);
            for (const each of calls) {
              if (each.limit === "timeout") model.giveUp(each.call, expect.any(WaitTimeoutError));
            }
          } else {
            const controller = new AbortController();
            const options = { none: undefined, signal: { signal: controller.signal }, timeout: { timeout: 10 } }[limit];
            const entry: (typeof calls)[number] = { call: model.start(action, key), limit, controller, inputs: [] };
            const callback = (input?: unknown) => {
              entry.inputs.push(input);
              return (entry.run = deferred<unknown>()).promise;
            };
            entry.watched = watch(map[action === "load" ? "computeIfAbsent" : action](key, callback, options));
            calls.push(entry);
          }
          await settle();
          expect([[...map], calls.map(({ inputs, watched }) => [inputs, watched!.outcome])]).toEqual([
            [...model.entries],
            calls.map(({ call }) => [call.inputs, call.outcome]),
          ]);
        }
      }),
      { seed, numRuns: 600 * share },
    );
  });
});
