import { KeyGroup } from "./key-group.ts";
import { LockTable, type KeyWaiter } from "./lock-table.ts";
import { tooManyWaiters } from "./too-many-waiters-error.ts";

/**
 * A `LockTable` with `maxWaiters`, kept apart so that a bundle without `KeyedMutex` leaves it out.
 *
 * Invariant: no key's queue is longer than `maxWaiters`. The table is never closed, as `KeyedMutex` has no request for
 * all keys, so every waiter stands in such a queue.
 */
export class CappedLockTable<K> extends LockTable<K> {
  readonly #maxWaiters: number;

  constructor(label: string, maxWaiters: number) {
    super(label);
    this.#maxWaiters = maxWaiters;
  }

  protected override enqueue(waiter: KeyWaiter<K>): void {
    for (const key of KeyGroup.keysOf(waiter.claim) ?? []) {
      const queue = this.queueOf(key);
      const isFull = queue !== undefined && (queue?.size ?? 0) >= this.#maxWaiters;
      if (isFull) throw tooManyWaiters(this.#maxWaiters, this.describe(key));
    }
    super.enqueue(waiter);
  }

  /** A chain counts as one waiter, which would defeat the cap. */
  protected override chainPartner(): undefined {
    return undefined;
  }
}
