import { LockCore, type Waiter } from "./lock-core.ts";
import { tooManyWaiters } from "./too-many-waiters-error.ts";
import type { WaitOptions } from "./wait-options.ts";
import { WaitQueue } from "./wait-queue.ts";

/**
 * A number of permits, handed out in order of request. It is behind `Mutex`, `Semaphore` and `ReadWriteLock`.
 *
 * States: each permit is available or held. A claim is a number of permits, from 1 to `total` as it was
 * at the request. After the pool has shrunk, more may be held than it has, and `#available` is then below 0.
 * Invariant: the first waiter, if there is one, cannot be served yet. Nobody passes it, so nobody starves.
 */
export class PermitPool extends LockCore<number> {
  readonly describe: (permits: number) => string;
  readonly #maxWaiters: number;
  readonly #waiters = new WaitQueue<Waiter<number>>();
  readonly #chainedClaim: number | undefined;
  #total: number;
  #available: number;

  /** Only a pool that is `"fixed"` chains callbacks, as a chain could not be split when more permits arrive. */
  constructor(total: number, size: "fixed" | "resizable", maxWaiters: number, describe: (permits: number) => string) {
    super();
    this.#total = this.#available = total;
    // A chain counts as one waiter, which would defeat `maxWaiters`.
    this.#chainedClaim = size === "fixed" && maxWaiters === Infinity ? total : undefined;
    this.#maxWaiters = maxWaiters;
    this.describe = describe;
  }

  get total(): number {
    return this.#total;
  }

  get available(): number {
    return Math.max(this.#available, 0);
  }

  get waiterCount(): number {
    return this.#waiters.size + this.#waiters.chained;
  }

  resize(total: number): void {
    this.#available += total - this.#total;
    this.#total = total;
    this.#serve();
  }

  canAcquire(permits: number): boolean {
    return permits <= this.#available && this.#waiters.size === 0;
  }

  /** Requests that share the pool form no chain, so their plain wait is kept cheap: it makes no closure. */
  override waitForTurn(permits: number, options: WaitOptions | undefined): Promise<void> {
    if (options !== undefined) return super.waitForTurn(permits, options);
    const turn = new Promise<void>(keepResolver);
    const waiter: Waiter<number> = { claim: permits, grant: resolver!, place: undefined };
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

  protected chainPartner(permits: number): Waiter<number> | undefined {
    if (permits !== this.#chainedClaim) return undefined;
    const last = this.#waiters.peekLast();
    return last?.claim === permits ? last : undefined;
  }

  protected release(permits: number): void {
    this.#available += permits;
    this.#serve();
  }

  #serve(): void {
    // A request for more than the pool now has is served when all of it is free.
    for (let next; (next = this.#waiters.peek()) && Math.min(next.claim, this.#total) <= this.#available;) {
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
