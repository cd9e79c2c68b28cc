import { isObject } from "../arguments.ts";
import type { Waiter } from "./lock-core.ts";
import type { Place } from "./wait-queue.ts";

/** One key stands for itself, so that the common request allocates nothing. */
export type KeyClaim<K> = K | KeyGroup<K>;

/**
 * One request's claim on several keys, or on all.
 *
 * Invariant: once the request has joined its keys' queues, `missing` of its `places` are still linked, and it holds
 * the other keys.
 */
export class KeyGroup<K> {
  /** Its place in the queue of each key; `undefined` for a key that was free. */
  places: (Place<Waiter<KeyClaim<K>>> | undefined)[] | undefined;
  missing = 0;
  readonly #keys: readonly K[] | undefined;

  /** `keys` are distinct, or `undefined` for every key there could be. */
  constructor(keys: readonly K[] | undefined) {
    this.#keys = keys;
  }

  /** Unlike `instanceof`, this runs no trap of a key that is a proxy. */
  static is<K>(claim: KeyClaim<K>): claim is KeyGroup<K> {
    return isObject(claim) && #keys in claim;
  }

  /** `undefined` means all keys. */
  static keysOf<K>(claim: KeyClaim<K>): readonly K[] | undefined {
    return KeyGroup.is(claim) ? claim.#keys : [claim];
  }
}
