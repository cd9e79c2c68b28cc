/** Words a value for an error message. It runs none of the value's own code, so it cannot throw. */
export function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return "a function";
  return isObject(value) ? "an object" : String(value);
}

/** True for whatever can have properties of its own, functions included. */
export function isObject(value: unknown): value is object {
  return (typeof value === "object" && value !== null) || typeof value === "function";
}

export function wrongType(name: string, expected: string, value: unknown): TypeError {
  return new TypeError(`${name} must be ${expected}, but is ${describe(value)}`);
}

export function checkFunction(name: string, value: unknown): void {
  if (typeof value !== "function") throw wrongType(name, "a function", value);
}

/** Refuses a string too: it is iterable, but never meant as a list of characters. */
export function checkIterable(name: string, value: unknown): void {
  if (!isObject(value) || !(Symbol.iterator in value)) throw wrongType(name, "an array or other iterable", value);
}

/** `shape` lists the options, as in `{ signal, timeout }`. */
export function checkOptions(shape: string, options: unknown): void {
  // A bare signal would otherwise pass for empty options, and be ignored.
  if (typeof options !== "object" || options === null || "aborted" in options) {
    throw wrongType("options", shape, options);
  }
}

export function checkCount(name: string, value: unknown, least: number, most = Number.MAX_SAFE_INTEGER): void {
  if (typeof value !== "number") throw wrongType(name, "a number", value);
  if (Number.isInteger(value) && value >= least && value <= most) return;
  const range = value > most ? `at most ${most}` : `a whole number, ${least} or more`;
  throw new RangeError(`${name} must be ${range}, but is ${value}`);
}

/** Runs a call that gives a promise, and turns a bad argument into a rejection. */
export function rejecting<T>(call: () => Promise<T>): Promise<T> {
  try {
    return call();
  } catch (error) {
    return Promise.reject(error);
  }
}
