import { Snapshot } from "../map/snapshot.ts";

/** A copy whose lookups compare keys by what `keyOf` makes of them, as its cache does. */
export class KeyedSnapshot<K, V> extends Snapshot<K, V> {
  readonly #keyOf: (key: K) => unknown;
  readonly #values = new Map<unknown, V>();

  constructor(entries: Map<K, V>, keyOf: (key: K) => unknown) {
    super({ entries });
    this.#keyOf = keyOf;
    for (const [key, value] of entries) this.#values.set(keyOf(key), value);
  }

  override get(key: K): V | undefined {
    return this.#values.get(this.#keyOf(key));
  }

  override has(key: K): boolean {
    return this.#values.has(this.#keyOf(key));
  }
}
