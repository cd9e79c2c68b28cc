import { checkFunction } from "../arguments.ts";
import { sameValueZero } from "../same-value-zero.ts";

/** What the atomic operations need of a collection. The synchronous ones follow; each is one uninterrupted step. */
export interface Store<K, V> {
  has(key: K): boolean;
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
  delete(key: K): boolean;
  /** Only where entries can leave without a write: whether the one that was last read has done so. */
  hasLostEntry?(): boolean;
}

/** Writes the result of a callback, for which `undefined` means "remove". */
export function setOrDelete<K, V>(store: Store<K, V>, key: K, value: V | undefined): V | undefined {
  if (value === undefined) store.delete(key);
  else store.set(key, value);
  return value;
}

export function merge<K, V>(
  store: Store<K, V>,
  key: K,
  value: V,
  combine: (current: V, value: V) => V | undefined,
): V | undefined {
  checkFunction("combine", combine);
  const current = store.get(key);
  return setOrDelete(store, key, current !== undefined || store.has(key) ? combine(current as V, value) : value);
}

export function putIfAbsent<K, V>(store: Store<K, V>, key: K, value: V): V | undefined {
  const current = store.get(key);
  if (current === undefined && !store.has(key)) store.set(key, value);
  return current;
}

export function getOrInsertComputed<K, V>(store: Store<K, V>, key: K, create: (key: K) => V): V {
  checkFunction("create", create);
  const current = store.get(key);
  if (current !== undefined || store.has(key)) return current as V;
  // The standard hands the callback the key as it will be stored, which turns -0 into 0.
  const value = create(key === 0 ? (0 as K) : key);
  store.set(key, value);
  return value;
}

export function holds<K, V>(store: Store<K, V>, key: K, expected: V): boolean {
  return sameValueZero(store.get(key), expected) && (expected !== undefined || store.has(key));
}
