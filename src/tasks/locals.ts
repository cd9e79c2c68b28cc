import type { Binding } from "../lower/variables.ts";
import { distinct, type Value } from "./values.ts";

/**
 * The values of variables, as a tree that branches on the bits of their slots. Paths share all that they have not
 * assigned, so an assignment or a join costs the same however many variables a function has.
 */
export type Locals =
  | {
      readonly binding: Binding | undefined;
      readonly value: Value | undefined;
      readonly even: Locals;
      readonly odd: Locals;
    }
  | undefined;

export function valueIn(locals: Locals, slot: number): Value | undefined {
  for (let bits = slot; bits > 0 && locals; bits >>>= 1) locals = bits & 1 ? locals.odd : locals.even;
  return locals?.value;
}

export function withValue(locals: Locals, binding: Binding, value: Value, bits: number): Locals {
  let [even, odd] = [locals?.even, locals?.odd];
  if (bits === 0) return { binding, value, even, odd };
  if (bits & 1) odd = withValue(odd, binding, value, bits >>> 1);
  else even = withValue(even, binding, value, bits >>> 1);
  return { binding: locals?.binding, value: locals?.value, even, odd };
}

/** All the variables of some paths. `choose` is asked where they disagree, and given the value on each path. */
export function mergeLocals(
  all: readonly Locals[],
  choose: (binding: Binding, values: readonly (Value | undefined)[]) => Value | undefined,
): Locals {
  const first = all.find(Boolean);
  if (all.every((locals) => !locals || locals === first)) return first;
  const binding = all.find((locals) => locals?.binding)?.binding;
  const values = all.map((locals) => locals?.value);
  const [value, other] = distinct(values);
  const evens = all.map((locals) => locals?.even);
  const odds = all.map((locals) => locals?.odd);
  return {
    binding,
    value: binding && other ? choose(binding, values) : value,
    even: mergeLocals(evens, choose),
    odd: mergeLocals(odds, choose),
  };
}
