import type { Store } from "../map/store.ts";
import type { EntryTable, WriteContext } from "./entry-table.ts";
import type { EntryOptions } from "./options.ts";

/** Writes through the cache's public methods, which a subclass may have overridden. */
export interface EntryWriter<K, V> {
  set(entry: EntryStore<K, V>, value: V): void;
  delete(entry: EntryStore<K, V>): boolean;
}

/**
 * One entry of a cache, as one atomic operation or load sees it.
 *
 * It keeps the id that the key had at the call, as the caller may go on to change the key object.
 * Reading removes nothing, so the listener cannot run between an operation's read and its write.
 */
export class EntryStore<K, V> implements Store<K, V>, WriteContext {
  // `declare` spares each operation a second run of field initialisers.
  declare readonly key: K;
  declare readonly id: unknown;
  declare readonly returnedValue: WriteContext["returnedValue"];
  options: EntryOptions | undefined;
  foundSlot: number | undefined;
  readonly #table: EntryTable<K, V>;
  readonly #writer: EntryWriter<K, V>;

  constructor(
    table: EntryTable<K, V>,
    writer: EntryWriter<K, V>,
    key: K,
    id: unknown,
    returnedValue: WriteContext["returnedValue"],
  ) {
    this.#table = table;
    this.#writer = writer;
    this.key = key;
    this.id = id;
    this.returnedValue = returnedValue;
  }

  has(): boolean {
    return (this.foundSlot = this.#table.findLive(this.id)) !== undefined;
  }

  get(): V | undefined {
    const table = this.#table;
    // A use would prolong the life that is to be kept as it is.
    const slot = (this.foundSlot = this.options?.keepExpiry ? table.findLive(this.id) : table.findAndUse(this.id));
    return slot === undefined ? undefined : table.valueAt(slot);
  }

  hasLostEntry(): boolean {
    return this.foundSlot !== undefined && !this.has();
  }

  set(_key: K, value: V): void {
    this.#writer.set(this, value);
  }

  delete(): boolean {
    return this.#writer.delete(this);
  }
}

/** Gives the store for one operation on `key`. */
export type OpenEntry<K, V> = (key: K, id: unknown, returnedValue: WriteContext["returnedValue"]) => EntryStore<K, V>;
