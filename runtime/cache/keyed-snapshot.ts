import { Snapshot } from "../map/snapshot.ts";
import type { EntryTable } from "./entry-table.ts";

/** A copy whose lookups compare keys by what `keyOf` makes of them, as its cache does. */
export class KeyedSnapshot<K, V> extends Snapshot<K, V> {
  readonly #keyOf: (key: K) => unknown;
  readonly #values = new Map<unknown, V>();

  constructor(table: EntryTable<K, V>, keyOf: (key: K) => unknown) {
    const slots = [...table.live()];
    super({ entries: new Map(slots.map((slot) => [table.keyAt(slot), table.valueAt(slot)])) });
    this.#keyOf = keyOf;
    // By the ids under which the entries were stored, whatever has become of their keys since.
    for (const slot of slots) this.#values.set(table.storedIdAt(slot), table.valueAt(slot));
  }

  override get(key: K): V | undefined {
    return this.#values.get(this.#keyOf(key));
  }

  override has(key: K): boolean {
    return this.#values.has(this.#keyOf(key));
  }
}
