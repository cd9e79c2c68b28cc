/** In place of a slot, where there is none. */
export const NONE = -1;

/**
 * Something that keeps facts about entries. An entry is no object but a number, its slot, and each fact is an array
 * with an element for each slot. That halves the memory, and leaves the garbage collector nothing to trace.
 */
export interface SlotData {
  /** From now on, every slot in use is below `length`. */
  resize(length: number): void;
  /** The entry in `from` is now in `to`, which was free. */
  move(from: number, to: number): void;
}

// What every array starts as. Typed arrays are slow to make, and a program may make many caches that stay small.
export const NO_BYTES = /* @__PURE__ */ new Uint8Array(0);
export const NO_INTEGERS = /* @__PURE__ */ new Int32Array(0);
export const NO_FLOATS = /* @__PURE__ */ new Float64Array(0);

/** A copy that is cut short, or filled up with zeros. */
export function resized<T extends Uint8Array | Int32Array | Float64Array>(array: T, length: number): T {
  const copy = new (array.constructor as new (length: number) => T)(length);
  if (array.length > 0) copy.set(length < array.length ? array.subarray(0, length) : array);
  return copy;
}
