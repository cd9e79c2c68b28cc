import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { ConcurrentMap, WaitTimeoutError } from "./index.ts";
import { deferred, settle, watch } from "./testing/async.ts";

afterEach(() => void vi.useRealTimers());

type Scope = number[] | "all";

const scope = fc.oneof(
  { weight: 5, arbitrary: fc.array(fc.nat(3), { minLength: 1, maxLength: 3 }) },
  { weight: 1, arbitrary: fc.constant("all" as const) },
);
const step = fc.record({
  action: fc.constantFrom("request", "request", "request", "resolve", "resolve", "reject", "abort", "tick"),
  scope,
  timeout: fc.constantFrom(undefined, undefined, 10),
  pick: fc.nat(20),
});
const steps = fc.array(step, { maxLength: 50, size: "max" });

function overlap(left: Scope, right: Scope) {
  return left === "all" || right === "all" || left.some((key) => right.includes(key));
}

function request(map: ConcurrentMap, scope: Scope, fn: () => Promise<void>, options: object) {
  if (scope === "all") return map.withAllLocked(fn, options);
  return scope.length === 1 ? map.withLock(scope[0], fn, options) : map.withLocks(scope, fn, options);
}

test("a request runs exactly when no earlier one that is still open overlaps it", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  await fc.assert(
    fc.asyncProperty(steps, async (chosen) => {
      vi.clearAllTimers();
      const map = new ConcurrentMap();
      const open = (scope: Scope, timeout: number | undefined) => {
        const [work, controller] = [deferred(), new AbortController()];
        const actual = { runs: 0 };
        const fn = () => (actual.runs++, work.promise);
        const watched = watch(request(map, scope, fn, { signal: controller.signal, timeout }));
        return { scope, timeout, work, controller, actual, watched, runs: 0, outcome: "pending" as unknown };
      };
      const all: ReturnType<typeof open>[] = [];
      const pending = () => all.filter(({ outcome }) => outcome === "pending");
      const advance = () =>
        pending().forEach((each, index, list) => {
          if (!list.slice(0, index).some((earlier) => overlap(earlier.scope, each.scope))) each.runs = 1;
        });

      for (const { action, scope, timeout, pick } of chosen) {
        const candidates = pending().filter(({ runs }) => action === "abort" || runs === 1);
        const target = candidates[pick % candidates.length];
        if (action === "request") {
          all.push(open(scope, timeout));
        } else if (action === "tick") {
          vi.advanceTimersByTime(10);
          for (const each of pending()) {
            if (each.timeout && each.runs === 0) each.outcome = { error: expect.any(WaitTimeoutError) };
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
        expect(all.map(({ actual, watched }) => [actual.runs, watched.outcome])).toEqual(
          all.map(({ runs, outcome }) => [runs, outcome]),
        );
      }
    }),
    { seed: 6, numRuns: 400 },
  );
});

test("aborts and timeouts in the middle of hand-overs break no exclusion and lose no wake-up", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  await fc.assert(
    fc.asyncProperty(steps, async (chosen) => {
      const map = new ConcurrentMap();
      const running = new Set<{ scope: Scope }>();
      const controllers = [0, 1, 2].map(() => new AbortController());
      const requests = [];
      let overlaps = 0;

      for (const { action, scope, timeout, pick } of chosen) {
        const controller = controllers[pick % 3]!;
        if (action === "abort") {
          controller.abort();
          controllers[pick % 3] = new AbortController();
        } else if (action === "tick") {
          vi.advanceTimersByTime(10);
        } else {
          const state = { scope, runs: 0 };
          const fn = async () => {
            state.runs++;
            for (const other of running) if (overlap(other.scope, scope)) overlaps++;
            running.add(state);
            for (let turn = 0; turn < pick % 7; turn++) await null;
            running.delete(state);
          };
          requests.push({ state, watched: watch(request(map, scope, fn, { signal: controller.signal, timeout })) });
        }
        if (pick % 2 === 0) await null;
      }
      await settle();

      expect(overlaps).toBe(0);
      for (const { state, watched } of requests) {
        expect([0, 1]).toContain(state.runs);
        expect(watched.outcome).toEqual(state.runs === 1 ? { value: undefined } : { error: expect.anything() });
      }
      const last = vi.fn();
      void map.withAllLocked(last);
      expect([last.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);
    }),
    { seed: 7, numRuns: 500 },
  );
});
