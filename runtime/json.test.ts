import fc from "fast-check";
import { expect, test } from "vitest";
import { toJson } from "./json.ts";

test.each([
  [new Set(["admin"]), "value is an object of type Set"],
  [{ users: [new Map([["a", 1]])] }, 'value["users"][0] is an object of type Map'],
  [{ user: Promise.resolve(1) }, 'value["user"] is an object of type Promise'],
  [{ failure: new Error("lost") }, 'value["failure"] is an object of type Error'],
  [{ pattern: /a/ }, 'value["pattern"] is an object of type RegExp'],
  [{ total: NaN }, 'value["total"] is NaN'],
  [[1, -Infinity], "value[1] is -Infinity"],
  [[undefined], "value[0] is undefined"],
  [[() => {}], "value[0] is a function"],
  [{ at: new Date("never") }, 'value["at"] is an invalid Date'],
  [{ toJSON: () => ({ inner: new Set([1]) }) }, 'value["inner"] is an object of type Set'],
])("%o is refused, with the way to the part that would be lost", (value, message) => {
  expect(() => toJson(value)).toThrow(new TypeError(`value must be something that JSON can hold, but ${message}`));
});

test("what JSON converts or leaves out on purpose is accepted", () => {
  class Roles extends Set {
    toJSON() {
      return [...this];
    }
  }
  const value = {
    at: new Date(0),
    roles: new Roles(["admin"]),
    settings: new (class {})(),
    bare: Object.create(null),
    inherits: Object.create({ total: NaN }),
    nothing: { toJSON: () => null },
    unset: undefined,
    method() {},
  };
  expect(toJson(value)).toBe(JSON.stringify(value));
});

test("any JSON value is accepted", () => {
  const isKept = (value) => void expect(toJson(value)).toBe(JSON.stringify(value));
  fc.assert(fc.property(fc.jsonValue(), isKept), { seed: 1, numRuns: 300 });
});
