import { describe, isObject, wrongType } from "./arguments.ts";
import { isThenable } from "./thenable.ts";

/** A part of a value that JSON cannot hold. */
interface Loss {
  /** The way to it from the whole value, such as `["roles"][0]`. */
  readonly path: string;
  readonly what: string;
}

/** Refuses what JSON would empty or turn to `null` without a word, at any depth: a `Set`, a promise, NaN. */
export function toJson(value: unknown): string {
  const isLost = isThenable(value) || (typeof value === "number" && !Number.isFinite(value));
  const text = isLost ? undefined : (JSON.stringify(value) as string | undefined);
  if (text === undefined) throw wrongType("value", "something that JSON can hold, and no promise", value);
  // Each loss leaves one of these marks, so most values need no second look.
  const loss = typeof value === "object" && /null|\{\}/.test(text) ? findLoss(value, "") : undefined;
  if (loss === undefined) return text;
  throw new TypeError(`value must be something that JSON can hold, but value${loss.path} is ${loss.what}`);
}

/** `given` has no cycle, as `JSON.stringify` has accepted it. `key` is its name, or its index in an array. */
function findLoss(given: unknown, key: string | number): Loss | undefined {
  const value = hasToJson(given) ? given.toJSON(String(key)) : given;
  if (value === null) return given instanceof Date ? { path: "", what: "an invalid Date" } : undefined;
  if (typeof value !== "object") return becomesNull(value, key) ? { path: "", what: describe(value) } : undefined;
  return Array.isArray(value) ? findLossInArray(value) : findLossInObject(value as Record<string, unknown>);
}

function findLossInArray(items: readonly unknown[]): Loss | undefined {
  for (let index = 0; index < items.length; index++) {
    const item = items[index];
    const loss = isPlainlyKept(item) ? undefined : findLoss(item, index);
    if (loss !== undefined) return within(index, loss);
  }
  return undefined;
}

/** `for...in` is much faster here than `Object.keys`. */
function findLossInObject(object: Record<string, unknown>): Loss | undefined {
  let isEmpty = true;
  for (const name in object) {
    if (!Object.prototype.hasOwnProperty.call(object, name)) continue;
    isEmpty = false;
    const property = object[name];
    const loss = isPlainlyKept(property) ? undefined : findLoss(property, name);
    if (loss !== undefined) return within(name, loss);
  }
  const kind = isEmpty ? kindOfHiddenContent(object) : undefined;
  return kind === undefined ? undefined : { path: "", what: `an object of type ${kind}` };
}

function isPlainlyKept(value: unknown): boolean {
  return typeof value === "string" || typeof value === "boolean" || value === null || Number.isFinite(value);
}

function within(key: string | number, { path, what }: Loss): Loss {
  return { path: `[${describe(key)}]${path}`, what };
}

function hasToJson(value: unknown): value is { toJSON(key: string): unknown } {
  return isObject(value) && typeof (value as { toJSON?: unknown }).toJSON === "function";
}

function becomesNull(value: unknown, key: string | number): boolean {
  if (typeof value === "number") return !Number.isFinite(value);
  // An object just leaves out such a property, which then reads as `undefined`.
  return typeof key === "number" && (value === undefined || typeof value === "function" || typeof value === "symbol");
}

/** The type of an object with no properties, if it keeps its content elsewhere, as a `Set` or an `Error` does. */
function kindOfHiddenContent(value: object): string | undefined {
  const kind = Object.prototype.toString.call(value).slice("[object ".length, -1);
  return /^(Object|String|Number|Boolean|\w+Array)$/.test(kind) ? undefined : kind;
}
