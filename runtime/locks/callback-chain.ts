import type { Awaitable } from "../thenable.ts";
import type { Waiter } from "./lock-core.ts";
import type { Place, WaitQueue } from "./wait-queue.ts";

/**
 * Several callbacks that wait for one exclusive lock as a single waiter. They are chained by `then`, and the lock is
 * released after the last, so none needs a place, a resolver or a hand-over of its own.
 *
 * Invariant: each callback but the first counts in its queue's `chained` until it starts. The first has the place.
 */
export class CallbackChain<Claim> implements Waiter<Claim> {
  readonly claim: Claim;
  place: Place<Waiter<Claim>> | undefined;
  readonly #release: () => void;
  /** Each is forgotten when it starts. */
  readonly #callbacks: ((() => unknown) | undefined)[] = [];
  #started = 0;
  #queue: WaitQueue<Waiter<Claim>> | undefined;
  #start!: (value?: unknown) => void;
  /** Settles as the last callback does. */
  #tail = new Promise((resolve) => (this.#start = resolve));

  constructor(claim: Claim, release: () => void) {
    this.claim = claim;
    this.#release = release;
  }

  /** The chain must stand in a queue. */
  add<T>(fn: () => Awaitable<T>): Promise<T> {
    if (this.#queue === undefined) this.#queue = this.place!.queue;
    else this.#queue.chained++;
    this.#callbacks.push(fn);
    // The next callback's handlers would hide an unhandled rejection of the tail, so the caller gets a copy.
    return (this.#tail = this.#tail.then(this.#runNext, this.#runNext)).then() as Promise<T>;
  }

  grant(): void {
    this.#start();
    void this.#tail.then(this.#release, this.#release);
  }

  /** One handler serves all the callbacks, and keeps the outcome of each from the next. */
  readonly #runNext = (): unknown => {
    const index = this.#started++;
    const fn = this.#callbacks[index]!;
    this.#callbacks[index] = undefined;
    if (index > 0) this.#queue!.chained--;
    return fn();
  };
}
