import { checkIterable, describe } from "../arguments.ts";
import { InFlightMap } from "../in-flight-map.ts";
import { KeyGroup, type KeyClaim } from "./key-group.ts";
import { LockCore, type Waiter } from "./lock-core.ts";
import type { Awaitable } from "../thenable.ts";
import type { WaitOptions } from "./wait-options.ts";
import { WaitQueue, type Place } from "./wait-queue.ts";

export type KeyWaiter<K> = Waiter<KeyClaim<K>>;

/**
 * Exclusive locks by key, behind `KeyedMutex`, the free `withLock` and `ConcurrentMap`.
 *
 * States: a key is idle (absent from `#held`), held (`null`), or held with a queue. The table is open, or closed by
 * one request for all keys, which is granted when no key is held; requests made meanwhile wait at `#waitingForOpen`.
 *
 * Invariant: a request joins the queues of all its keys in one step. All queues thus agree on who came first, and the
 * oldest request waits only for running holders: no order of keys can deadlock.
 */
export class LockTable<K> extends LockCore<KeyClaim<K>> {
  readonly #held = new InFlightMap<K, WaitQueue<KeyWaiter<K>> | null>();
  #isClosed = false;
  /** The request that closed the table, until it is granted. */
  #closingRequest: KeyWaiter<K> | undefined;
  #waitingForOpen: WaitQueue<KeyWaiter<K>> | undefined;
  readonly #label: string;
  readonly #onIdle: (() => void) | undefined;

  /** `onIdle` is called whenever the last held key is released. */
  constructor(label = "the lock", onIdle?: () => void) {
    super();
    this.#label = label;
    this.#onIdle = onIdle;
  }

  /** `idOf` gives what to lock in place of a key. */
  async withLocks<T>(
    keys: Iterable<K>,
    fn: () => Awaitable<T>,
    options: WaitOptions | undefined,
    idOf?: (key: K) => K,
  ): Promise<T> {
    checkIterable("keys", keys);
    return this.withLock(new KeyGroup([...new Set(idOf ? [...keys].map(idOf) : keys)]), fn, options);
  }

  withAllLocked<T>(fn: () => Awaitable<T>, options: WaitOptions | undefined): Promise<T> {
    return this.withLock(new KeyGroup<K>(undefined), fn, options);
  }

  isLocked(key: K): boolean {
    return this.#isClosed || this.#held.get(key) !== undefined;
  }

  describe(claim: KeyClaim<K>): string {
    const keys = KeyGroup.keysOf(claim);
    const shown = keys?.slice(0, 10).map(describe).join(", ") ?? "all keys";
    return `${this.#label} on ${shown}${keys && keys.length > 10 ? ` and ${keys.length - 10} more` : ""}`;
  }

  protected withdraw(waiter: KeyWaiter<K>): void {
    const { claim, place } = waiter;
    if (place?.queue) return place.queue.remove(place);
    if (waiter === this.#closingRequest) return this.#open();
    KeyGroup.keysOf(claim)?.forEach((key, index) => {
      const keyPlace = (claim as KeyGroup<K>).places?.[index];
      if (keyPlace?.queue) keyPlace.queue.remove(keyPlace);
      else this.#releaseKey(key);
    });
  }

  protected tryAcquire(claim: KeyClaim<K>): boolean {
    if (this.#isClosed) return false;
    if (!KeyGroup.is(claim)) {
      if (this.#held.get(claim) !== undefined) return false;
      this.#held.add(claim, null);
      return true;
    }
    const keys = KeyGroup.keysOf(claim);
    if (keys === undefined) return (this.#isClosed = this.#held.size === 0);
    if (keys.some((key) => this.isLocked(key))) return false;
    for (const key of keys) this.#held.add(key, null);
    return true;
  }

  protected enqueue(waiter: KeyWaiter<K>): void {
    const { claim } = waiter;
    if (this.#isClosed) waiter.place = (this.#waitingForOpen ??= new WaitQueue()).push(waiter);
    else if (KeyGroup.is(claim)) this.#enqueueGroup(waiter, claim);
    else waiter.place = this.#join(claim, waiter);
  }

  protected chainPartner(claim: KeyClaim<K>): KeyWaiter<K> | undefined {
    // A group is no key, so it has no queue.
    return this.#isClosed ? undefined : this.queueOf(claim as K)?.peekLast();
  }

  /** `undefined` if the key is idle, and `null` if nobody has waited since it was taken. */
  queueOf(key: K): WaitQueue<KeyWaiter<K>> | null | undefined {
    return this.#held.get(key);
  }

  protected release(claim: KeyClaim<K>): void {
    if (!KeyGroup.is(claim)) return this.#releaseKey(claim);
    const keys = KeyGroup.keysOf(claim);
    if (keys === undefined) this.#open();
    else for (const key of keys) this.#releaseKey(key);
  }

  #enqueueGroup(waiter: KeyWaiter<K>, group: KeyGroup<K>): void {
    const keys = KeyGroup.keysOf(group);
    if (keys === undefined) {
      this.#isClosed = true;
      this.#closingRequest = waiter;
      return;
    }
    group.places = keys.map((key) => {
      if (this.tryAcquire(key)) return undefined;
      group.missing++;
      return this.#join(key, waiter);
    });
  }

  /** `key` must be held. */
  #join(key: K, waiter: KeyWaiter<K>): Place<KeyWaiter<K>> {
    let queue = this.#held.get(key);
    if (!queue) this.#held.replace(key, (queue = new WaitQueue()));
    return queue.push(waiter);
  }

  #open(): void {
    this.#isClosed = false;
    this.#closingRequest = undefined;
    for (let waiter; !this.#isClosed && (waiter = this.#waitingForOpen?.shift());) {
      if (this.tryAcquire(waiter.claim)) waiter.grant();
      else this.enqueue(waiter);
    }
  }

  #releaseKey(key: K): void {
    const next = this.#held.get(key)?.shift();
    if (next !== undefined) {
      if (!KeyGroup.is(next.claim) || --next.claim.missing === 0) next.grant();
      return;
    }
    this.#held.delete(key);
    if (this.#held.size > 0) return;
    this.#closingRequest?.grant();
    this.#closingRequest = undefined;
    this.#onIdle?.();
  }
}
