import { sameValueZero } from "./same-value-zero.ts";

/**
 * A map for short-lived entries, such as running loads and held locks. It has no order, and no `undefined` values.
 *
 * Such a map mostly goes from empty to one entry and back, and V8 allocates a new table each time a `Map` empties.
 * So one entry lives in fields, and only the overflow in a `Map`.
 *
 * Invariant: the fields are in use exactly while `#value` is defined, and their key is then not in `#overflow`.
 */
export class InFlightMap<K, V extends object | boolean | null> {
  size = 0;
  #key: K | undefined;
  #value: V | undefined;
  #overflow: Map<K, V> | undefined;

  get(key: K): V | undefined {
    if (this.size === 0) return undefined;
    return this.#isInFields(key) ? this.#value : this.#overflow?.get(key);
  }

  /** `key` must be absent. */
  add(key: K, value: V): void {
    this.size++;
    if (this.#value === undefined) {
      this.#key = key;
      this.#value = value;
    } else {
      (this.#overflow ??= new Map()).set(key, value);
    }
  }

  /** `key` must be present. */
  replace(key: K, value: V): void {
    if (this.#isInFields(key)) this.#value = value;
    else this.#overflow?.set(key, value);
  }

  delete(key: K): boolean {
    if (this.size === 0) return false;
    if (this.#isInFields(key)) this.#key = this.#value = undefined;
    else if (!this.#overflow?.delete(key)) return false;
    if (--this.size === 0) this.#overflow = undefined;
    return true;
  }

  clear(): void {
    this.size = 0;
    this.#key = this.#value = this.#overflow = undefined;
  }

  #isInFields(key: K): boolean {
    return this.#value !== undefined && sameValueZero(this.#key, key);
  }
}
