import { isObject, wrongType } from "../arguments.ts";
import { EntrySlots } from "./entry-slots.ts";
import { EvictionPolicy } from "./eviction.ts";
import type { Strength } from "./options.ts";

/** How many of the most used entries a `"soft"` cache holds strongly. */
const SOFT_ENTRIES = 1000;

/** What is kept for a key that is not held strongly. Only the key keeps it alive, so its value may refer to the key. */
interface Cell {
  readonly id: WeakRef<object>;
  /** The value or its `WeakRef`, while the key has an entry. */
  held: unknown;
  /** A soft value, while it is pinned. */
  pinned: unknown;
}

/** The strong holds on soft entries, by id: a small cache of its own. */
interface Pins {
  readonly slots: EntrySlots;
  readonly policy: EvictionPolicy;
}

/**
 * Holds the keys and values of a cache that does not hold both strongly.
 *
 * A weak key's entry has a `WeakRef` as its id, and neither key nor value in its slot. A weak value is a `WeakRef`.
 * An entry is alive while both its key and its value are. Reading a `WeakRef` keeps its target until the end of the
 * turn, so an entry that `isAlive` has approved stays whole for the operation that asked.
 */
export class References<K, V> {
  readonly #keys: Strength;
  readonly #values: Strength;
  readonly #entries: EntrySlots;
  readonly #cells: WeakMap<object, Cell> | undefined;
  readonly #registry: FinalizationRegistry<unknown>;
  readonly #pins: Pins | undefined;

  /** `collected` hears the id of an entry some time after a part of it has gone. */
  constructor(keys: Strength, values: Strength, entries: EntrySlots, collected: (id: unknown) => void) {
    this.#keys = keys;
    this.#values = values;
    this.#entries = entries;
    this.#cells = keys === "strong" ? undefined : new WeakMap();
    this.#registry = new FinalizationRegistry(collected);
    if (keys !== "soft" && values !== "soft") return;
    const slots = new EntrySlots(SOFT_ENTRIES, false);
    this.#pins = { slots, policy: slots.attach(new EvictionPolicy(SOFT_ENTRIES, false)) };
  }

  checkKey(key: K): void {
    if (this.#cells && !isObject(key)) throw wrongType("key", `an object, as keys are "${this.#keys}"`, key);
  }

  checkValue(value: V): void {
    if (this.#values !== "strong" && !isObject(value))
      throw wrongType("value", `an object, as values are "${this.#values}"`, value);
  }

  /** For a weak key that has never been stored, something that is the id of no entry. */
  idOf(key: unknown): unknown {
    return this.#cells ? this.#cells.get(key as object)?.id : key;
  }

  ensureId(key: unknown): unknown {
    if (this.#cells && !this.#cells.has(key as object)) {
      this.#cells.set(key as object, { id: new WeakRef(key as object), held: undefined, pinned: undefined });
    }
    return this.idOf(key);
  }

  keyAt(slot: number): K | undefined {
    const key = this.#entries.keyAt(slot);
    return (this.#cells ? (key as WeakRef<object>).deref() : key) as K | undefined;
  }

  valueAt(slot: number): V | undefined {
    const held = this.#cells ? this.#cellOf(this.#entries.idAt(slot))?.held : this.#entries.valueAt(slot);
    return (this.#values === "strong" ? held : (held as WeakRef<object> | undefined)?.deref()) as V | undefined;
  }

  isAlive(slot: number): boolean {
    return (
      (!this.#cells || this.keyAt(slot) !== undefined) &&
      (this.#values === "strong" || this.valueAt(slot) !== undefined)
    );
  }

  /** Gives an entry its value, held as weakly as it should be. The slot has none yet, or the one from the last call. */
  hold(slot: number, key: K, value: V): void {
    const id = this.#entries.idAt(slot);
    const held = this.#values === "strong" ? value : new WeakRef(value as object);
    const cell = this.#cellOf(id);
    this.#unregister(slot);
    if (cell) cell.held = held;
    else this.#entries.setValue(slot, held);
    const token = this.#tokenAt(slot);
    if (cell) this.#registry.register(key as object, id, token);
    // The registry must not be given the value itself to hold, as it would be if the value were its own strong key.
    if (this.#values !== "strong" && id !== value) this.#registry.register(value as object, id, token);
    this.pin(slot);
  }

  release(slot: number): void {
    const id = this.#entries.idAt(slot);
    this.#unregister(slot);
    const pin = this.#pins?.slots.find(id);
    if (pin !== undefined) {
      this.#pins!.policy.remove(pin);
      this.#unpin(pin);
    }
    const cell = this.#cellOf(id);
    if (cell) cell.held = undefined;
  }

  /** Counts a use of a live entry towards holding it strongly. */
  pin(slot: number): void {
    if (!this.#pins) return;
    const { slots, policy } = this.#pins;
    const id = this.#entries.idAt(slot);
    let pin = slots.find(id);
    if (pin !== undefined) policy.noteHit(pin);
    else {
      if (!policy.hasRoomFor(1)) this.#unpin(policy.evict());
      pin = slots.add(id, id, undefined);
      policy.add(pin, slots.fingerprintAt(pin), 1);
    }
    // A value may refer to its weak key, so there the key's own cell holds it.
    const cell = this.#cellOf(id);
    if (cell && this.#values === "soft") cell.pinned = this.valueAt(slot);
    if (this.#keys === "soft") slots.setValue(pin, this.keyAt(slot));
    else if (!cell) slots.setValue(pin, this.valueAt(slot));
  }

  #unpin(pin: number): void {
    const { slots } = this.#pins!;
    const cell = this.#cellOf(slots.idAt(pin));
    if (cell) cell.pinned = undefined;
    slots.remove(pin);
  }

  /** The `WeakRef` by which the registry knows an entry. */
  #tokenAt(slot: number): object | undefined {
    return (this.#cells ? this.#entries.idAt(slot) : this.#entries.valueAt(slot)) as object | undefined;
  }

  #unregister(slot: number): void {
    const token = this.#tokenAt(slot);
    if (token !== undefined) this.#registry.unregister(token);
  }

  #cellOf(id: unknown): Cell | undefined {
    return this.#cells?.get((id as WeakRef<object>).deref() as object);
  }
}
