/** A waiter's place in a queue. `queue` is cleared when the waiter is served or leaves. */
export interface Place<T> {
  readonly waiter: T;
  queue: WaitQueue<T> | undefined;
  previous: Place<T> | undefined;
  next: Place<T> | undefined;
}

/**
 * The first-in, first-out queue behind every wait.
 *
 * Invariant: a place is linked exactly while its `queue` is set, and `size` counts the linked places.
 * Guarantees: joining, being served and leaving from the middle take constant time; a place that has left keeps no
 * other place alive.
 */
export class WaitQueue<T> {
  size = 0;
  /** How many more calls wait than there are places, because they share one. See `CallbackChain`. */
  chained = 0;
  #first: Place<T> | undefined;
  #last: Place<T> | undefined;

  push(waiter: T): Place<T> {
    const previous = this.#last;
    const place: Place<T> = { waiter, queue: this, previous, next: undefined };
    if (previous === undefined) this.#first = place;
    else previous.next = place;
    this.size++;
    return (this.#last = place);
  }

  peek(): T | undefined {
    return this.#first?.waiter;
  }

  peekLast(): T | undefined {
    return this.#last?.waiter;
  }

  shift(): T | undefined {
    const place = this.#first;
    if (place === undefined) return undefined;
    this.remove(place);
    return place.waiter;
  }

  /** `place` must be in this queue. */
  remove(place: Place<T>): void {
    const { previous, next } = place;
    if (previous === undefined) this.#first = next;
    else previous.next = next;
    if (next === undefined) this.#last = previous;
    else next.previous = previous;
    this.size--;
    place.queue = place.previous = place.next = undefined;
  }
}
