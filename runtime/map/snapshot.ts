import { checkFunction } from "../arguments.ts";

/** What a map shares with its snapshot. Only the map changes it, so holders of the view cannot. */
export interface SnapshotSource<K, V> {
  /** The live map while it is unchanged, and a copy from just before its next write. */
  entries: Map<K, V>;
}

/**
 * A point-in-time view of a map, copied on write.
 *
 * States: shared (it reads the live map) and then detached (it reads a copy). It never goes back.
 * Invariant: at the switch both hold the same entries in the same order, so an iterator carries on by position.
 * Reads go through `Map.prototype`, so that a subclass's overrides cannot make the two states differ.
 */
export class Snapshot<K, V> implements ReadonlyMap<K, V> {
  readonly #source: SnapshotSource<K, V>;
  readonly #size: number;

  constructor(source: SnapshotSource<K, V>) {
    this.#source = source;
    this.#size = Reflect.get(Map.prototype, "size", source.entries);
  }

  get size(): number {
    return this.#size;
  }

  /** Vue makes no proxy of an object with a tag of its own. A proxy could not reach the private fields. */
  get [Symbol.toStringTag](): string {
    return "Snapshot";
  }

  get(key: K): V | undefined {
    return Map.prototype.get.call(this.#source.entries, key);
  }

  has(key: K): boolean {
    return Map.prototype.has.call(this.#source.entries, key);
  }

  forEach(callback: (value: V, key: K, map: ReadonlyMap<K, V>) => void, thisArgument?: unknown): void {
    checkFunction("callback", callback);
    for (const [key, value] of this) callback.call(thisArgument, value, key, this);
  }

  keys(): MapIterator<K> {
    return walk(this.#source, Map.prototype.keys);
  }

  values(): MapIterator<V> {
    return walk(this.#source, Map.prototype.values);
  }

  entries(): MapIterator<[K, V]> {
    return walk(this.#source, Map.prototype.entries);
  }

  [Symbol.iterator](): MapIterator<[K, V]> {
    return this.entries();
  }
}

export function copyOf<K, V>(map: Map<K, V>): Map<K, V> {
  const copy = new Map<K, V>();
  Map.prototype.forEach.call(map, (value: V, key: K) => copy.set(key, value));
  return copy;
}

function walk<K, V, T>(source: SnapshotSource<K, V>, open: (this: Map<K, V>) => MapIterator<T>): MapIterator<T> {
  let entries = source.entries;
  let inner = open.call(entries);
  let position = 0;
  // It inherits from the prototype of all built-in iterators, to be iterable and have their helpers where they exist.
  const iterator: MapIterator<T> = Object.create(Object.getPrototypeOf(Object.getPrototypeOf(inner)));
  iterator.next = () => {
    if (entries !== source.entries) {
      entries = source.entries;
      inner = open.call(entries);
      for (let skipped = 0; skipped < position; skipped++) inner.next();
    }
    position++;
    return inner.next();
  };
  return iterator;
}
