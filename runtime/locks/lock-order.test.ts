import assert from "node:assert/strict";
import fc from "fast-check";
import { afterEach, beforeEach, describe, expect, test, vi } from "vitest";
import { WaitTimeoutError } from "../index.ts";
import { deferred, settle, watch } from "../testing/async.ts";
import { lockModels } from "../testing/lock-models.ts";

beforeEach(() => void vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] }));
afterEach(() => void vi.useRealTimers());

describe.each(lockModels)("%s", (_, { claims, everything, create, fits }) => {
  const step = fc.record({
    action: fc.constantFrom(
      "request",
      "request",
      "request",
      "request",
      "resolve",
      "resolve",
      "reject",
      "abort",
      "tick",
    ),
    claim: claims,
    limit: fc.constantFrom("none", "none", "none", "signal", "both"),
    pick: fc.nat(20),
  });
  const steps = fc.array(step, { maxLength: 50, size: "max" });
  const optionsFor = (limit: string, { signal }: AbortController) =>
    limit === "none" ? undefined : { signal, timeout: limit === "both" ? 10 : undefined };

  // As later requests play no part in the rule, it also shows that nobody starves.
  test("a request runs exactly when it fits beside all earlier ones that are still open", async () => {
    await fc.assert(
      fc.asyncProperty(steps, async (chosen) => {
        vi.clearAllTimers();
        const lock = create();
        const open = (claim: unknown, limit: string) => {
          const [work, controller] = [deferred(), new AbortController()];
          const actual = { runs: 0 };
          const fn = () => (actual.runs++, work.promise);
          const watched = watch(lock(claim)(fn, optionsFor(limit, controller)));
          return { claim, limit, work, controller, actual, watched, runs: 0, outcome: "pending" as unknown };
        };
        const all: ReturnType<typeof open>[] = [];
        const pending = () => all.filter(({ outcome }) => outcome === "pending");
        const advance = () => {
          const earlier: unknown[] = [];
          for (const each of pending()) {
            if (fits(each.claim, earlier)) each.runs = 1;
            earlier.push(each.claim);
          }
        };

        for (const { action, claim, limit, pick } of chosen) {
          const candidates = pending().filter((each) => (action === "abort" ? each.limit !== "none" : each.runs === 1));
          const target = candidates[pick % candidates.length];
          if (action === "request") {
            all.push(open(claim, limit));
          } else if (action === "tick") {
            vi.advanceTimersByTime(10);
            for (const each of pending()) {
              if (each.limit === "both" && each.runs === 0) each.outcome = { error: WaitTimeoutError };
              advance();
            }
          } else if (target && action === "abort") {
            target.controller.abort("aborted");
            if (target.runs === 0) target.outcome = { error: "aborted" };
          } else if (target) {
            if (action === "resolve") target.work.resolve();
            else target.work.reject("failed");
            target.outcome = action === "resolve" ? { value: undefined } : { error: "failed" };
          }
          advance();
          await settle();
          for (const [index, { actual, watched, runs, outcome }] of all.entries()) {
            const seen =
              watched.outcome.error instanceof WaitTimeoutError ? { error: WaitTimeoutError } : watched.outcome;
            assert.deepEqual([index, actual.runs, seen], [index, runs, outcome]);
          }
        }
      }),
      { seed: 6, numRuns: 200 },
    );
  });

  test("aborts and timeouts in the middle of hand-overs break no exclusion and lose no wake-up", async () => {
    await fc.assert(
      fc.asyncProperty(steps, async (chosen) => {
        const lock = create();
        const running = new Map<object, unknown>();
        const controllers = [0, 1, 2].map(() => new AbortController());
        const requests = [];
        let conflicts = 0;

        for (const { action, claim, limit, pick } of chosen) {
          const controller = controllers[pick % 3]!;
          if (action === "abort") {
            controller.abort();
            controllers[pick % 3] = new AbortController();
          } else if (action === "tick") {
            vi.advanceTimersByTime(10);
          } else {
            const state = { runs: 0 };
            const fn = async () => {
              state.runs++;
              if (!fits(claim, [...running.values()])) conflicts++;
              running.set(state, claim);
              for (let turn = 0; turn < pick % 7; turn++) await null;
              running.delete(state);
            };
            requests.push({ state, limit, watched: watch(lock(claim)(fn, optionsFor(limit, controller))) });
          }
          for (let turn = 0; turn < pick % 4; turn++) await null;
        }
        await settle();

        expect(conflicts).toBe(0);
        for (const { state, limit, watched } of requests) {
          assert.ok(state.runs === 1 || (state.runs === 0 && limit !== "none"), `${state.runs} runs`);
          if (state.runs === 1) assert.deepEqual(watched.outcome, { value: undefined });
          else assert.ok(watched.outcome.error instanceof Error);
        }
        const last = vi.fn();
        void lock(everything)(last);
        expect([last.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);
      }),
      { seed: 7, numRuns: 300 },
    );
  });
});
