import fc from "fast-check";
import { expect, test } from "vitest";
import { InFlightMap } from "./in-flight-map.ts";

test("agrees with a Map", () => {
  const keys = [undefined, NaN, 0, -0, "a", {}];
  const step = fc.tuple(
    fc.constantFrom("put", "put", "put", "delete", "delete", "clear"),
    fc.constantFrom(...keys),
    fc.constantFrom(null, true, false),
  );
  fc.assert(
    fc.property(fc.array(step, { maxLength: 40, size: "max" }), (steps) => {
      const ours = new InFlightMap<unknown, boolean | null>();
      const native = new Map<unknown, boolean | null>();
      for (const [action, key, value] of steps) {
        if (action === "put") {
          ours[native.has(key) ? "replace" : "add"](key, value);
          native.set(key, value);
        } else {
          expect(ours[action](key)).toBe(native[action](key));
        }
        expect([ours.size, keys.map((each) => ours.get(each))]).toEqual([
          native.size,
          keys.map((each) => native.get(each)),
        ]);
      }
    }),
    { seed: 5, numRuns: 200 },
  );
});
