import { checkFunction, isObject, wrongType } from "../arguments.ts";
import { LockTable } from "./lock-table.ts";
import { checkWaitOptions, type WaitOptions } from "./wait-options.ts";

/**
 * The locks of each owner that holds any. Every copy of this module in a realm, of whatever version or format, uses
 * the same registry, so an entry may be another copy's table: call nothing on it but `withLock`.
 */
type Registry = WeakMap<object, Pick<LockTable<unknown>, "withLock">>;

let registry: Registry | undefined;

function findRegistry(): Registry {
  const name = Symbol.for("eslint-plugin-shared-state.withLock");
  const found = (Reflect.get(globalThis, name) as Registry | undefined) ?? new WeakMap();
  // Where the global object is frozen this fails quietly, and the registry serves this copy alone.
  Reflect.defineProperty(globalThis, name, { value: found });
  return found;
}

/**
 * Runs `fn` once, apart from every other call with the same `owner` and `key`, and synchronously if there is none.
 * `owner` is any object or function; it is not changed, and nothing is kept for it once its locks are free.
 * Keys compare as `Map` keys do. The lock is not re-entrant.
 */
export function withLock<T>(
  owner: object,
  key: unknown,
  fn: () => T | PromiseLike<T>,
  options?: WaitOptions,
): Promise<T> {
  // Checked here, so that a refused call leaves no table behind.
  try {
    if (!isObject(owner)) throw wrongType("owner", "an object or a function", owner);
    checkFunction("fn", fn);
    checkWaitOptions(options);
  } catch (error) {
    return Promise.reject(error);
  }
  const tables = (registry ??= findRegistry());
  let table = tables.get(owner);
  if (table === undefined) tables.set(owner, (table = new LockTable(undefined, () => tables.delete(owner))));
  return table.withLock(key, fn, options);
}
