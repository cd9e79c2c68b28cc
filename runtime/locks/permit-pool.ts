import { LockCore, type Waiter } from "./lock-core.ts";
import { tooManyWaiters } from "./too-many-waiters-error.ts";
import type { WaitOptions } from "./wait-options.ts";
import { WaitQueue } from "./wait-queue.ts";

/**
 * A fixed number of permits, handed out in order of request. It is behind `Mutex`, `Semaphore` and `ReadWriteLock`.
 *
 * States: each permit is available or held. A claim is a number of permits, from 1 to `total`.
 * Invariant: the first waiter, if there is one, asks for more than are available. Nobody passes it, so nobody starves.
 */
export class PermitPool extends LockCore<number> {
  readonly total: number;
  readonly describe: (permits: number) => string;
  readonly #maxWaiters: number;
  readonly #waiters = new WaitQueue<Waiter<number>>();
  #available: number;

  constructor(total: number, maxWaiters: number, describe: (permits: number) => string) {
    super();
    this.total = this.#available = total;
    this.#maxWaiters = maxWaiters;
    this.describe = describe;
  }

  get available(): number {
    return this.#available;
  }

  canAcquire(permits: number): boolean {
    return permits <= this.#available && this.#waiters.size === 0;
  }

  /** Requests that share the pool form no convoy, so their plain wait is kept cheap: it makes no closure. */
  override waitForTurn(permits: number, options: WaitOptions | undefined): Promise<void> {
    if (options !== undefined) return super.waitForTurn(permits, options);
    const turn = new Promise<void>(keepResolver);
    const waiter: Waiter<number> = { claim: permits, grant: resolver!, place: undefined, tail: undefined };
    resolver = undefined;
    this.enqueue(waiter);
    return turn;
  }

  protected withdraw({ place }: Waiter<number>): void {
    place?.queue?.remove(place);
    this.#serve();
  }

  protected tryAcquire(permits: number): boolean {
    if (!this.canAcquire(permits)) return false;
    this.#available -= permits;
    return true;
  }

  protected enqueue(waiter: Waiter<number>): void {
    if (this.#waiters.size >= this.#maxWaiters) throw tooManyWaiters(this.#maxWaiters, this.describe(waiter.claim));
    waiter.place = this.#waiters.push(waiter);
  }

  protected convoyPartner(permits: number): Waiter<number> | undefined {
    // A convoy counts as one waiter, which would defeat `maxWaiters`.
    if (permits < this.total || this.#maxWaiters !== Infinity) return undefined;
    const last = this.#waiters.peekLast();
    return last?.claim === permits ? last : undefined;
  }

  protected release(permits: number): void {
    this.#available += permits;
    this.#serve();
  }

  #serve(): void {
    for (let next; (next = this.#waiters.peek()) && next.claim <= this.#available;) {
      this.#waiters.shift();
      this.#available -= next.claim;
      next.grant();
    }
  }
}

let resolver: (() => void) | undefined;
function keepResolver(resolve: () => void): void {
  resolver = resolve;
}
