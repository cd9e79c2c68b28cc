import { describe } from "../arguments.ts";
import { KeyedMutex } from "../locks/keyed-mutex.ts";
import type { WaitOptions } from "../locks/wait-options.ts";
import type { Awaitable } from "../thenable.ts";
import type { Connection } from "./connection.ts";
import type { LeaseLostError } from "./errors.ts";
import { createLeaseHandle, type Lease, type LeaseHandle, type Leases } from "./lease.ts";
import { askForLease, Renewal } from "./renewal.ts";
import { LOCK, RELEASE } from "./scripts.ts";
import { WaitLimit } from "./wait-limit.ts";

/** The longest pauses, in milliseconds, before asking for a lock again: as any waiter, and as the next in line. */
export const LOCK_PAUSE = 50;
const NEXT_PAUSE = 10;
/** How often a call may lose one of its locks before it has them all. */
const MAX_ROUNDS = 5;

/** The locks that one call holds in Redis. */
interface Hold extends Leases {
  readonly renewals: readonly Renewal[];
}

/**
 * The locks of one map.
 *
 * A call first takes all its keys in `turns`, so only processes contend in Redis. There it takes them one by one, as
 * they may be on different nodes, and in sorted order, so that no two calls can wait for each other.
 */
export class Locks {
  /** For locks and computes, which exclude each other. */
  readonly turns = new KeyedMutex<string>();
  readonly #connection: Connection;
  readonly #lease: number;
  readonly #inUse = new Map<string, Renewal>();

  constructor(connection: Connection, lease: number) {
    this.#connection = connection;
    this.#lease = lease;
  }

  /** The lease on which the map's writes of `key` depend: from when its holder starts until it ends, even if lost. */
  inUse(key: string): Renewal | undefined {
    return this.#inUse.get(key);
  }

  /** For a write that Redis refused for want of `lock`. If its holder has released it meanwhile, nothing was lost. */
  failIfInUse(lock: Renewal | undefined): void {
    if (lock !== undefined && lock === this.#inUse.get(lock.request.key)) throw lock.lose();
  }

  withLock<T>(key: string, fn: (lease: Lease) => Awaitable<T>, options: WaitOptions | undefined): Promise<T> {
    const limit = new WaitLimit(options, `the lock on ${describe(key)}`);
    return this.turns.withLock(key, () => this.#run([key], limit, (hold) => fn(leaseOf(hold, key))), options);
  }

  withLocks<T>(keys: string[], fn: (leases: Leases) => Awaitable<T>, options: WaitOptions | undefined): Promise<T> {
    const sorted = [...new Set(keys)].sort();
    const more = sorted.length > 3 ? ` and ${sorted.length - 3} more` : "";
    const limit = new WaitLimit(options, `the locks on ${sorted.slice(0, 3).map(describe).join(", ")}${more}`);
    const run = (): Promise<T> => this.#run(sorted, limit, ({ tokens, signal }) => fn({ tokens, signal }));
    return this.turns.withLocks(sorted, run, options);
  }

  async lock(key: string, options: WaitOptions | undefined): Promise<LeaseHandle> {
    const limit = new WaitLimit(options, `the lock on ${describe(key)}`);
    const turn = await this.turns.lock(key, options);
    try {
      const hold = await this.#takeAll([key], limit);
      return createLeaseHandle(leaseOf(hold, key), async () => {
        await this.#release(hold.renewals).finally(turn.release);
        hold.signal.throwIfAborted();
      });
    } catch (error) {
      turn.release();
      throw error;
    }
  }

  /** Waits for one key's lock in Redis. The caller must have the key's turn. */
  async take(
    key: string,
    limit: WaitLimit,
    onLost?: (error: LeaseLostError) => void,
  ): Promise<[renewal: Renewal, token: number]> {
    const connection = this.#connection;
    const request = { kind: "lock", key, holder: connection.newId(), lease: this.#lease } as const;
    for (;;) {
      const [[outcome, token], askedAt] = await askForLease(connection, LOCK, request, ([said]) => said === "held");
      if (outcome === "held") return [new Renewal(connection, request, askedAt, onLost), Number(token)];
      try {
        await limit.pause(outcome === "next" ? NEXT_PAUSE : LOCK_PAUSE);
      } catch (reason) {
        // Its place in line would keep others from a free lock.
        if (outcome === "next") await connection.run(RELEASE.next, key, { holder: request.holder }).catch(() => {});
        throw reason;
      }
    }
  }

  async #run<T>(keys: readonly string[], limit: WaitLimit, fn: (hold: Hold) => Awaitable<T>): Promise<T> {
    const hold = await this.#takeAll(keys, limit);
    let result: T;
    try {
      result = await fn(hold);
    } finally {
      await this.#release(hold.renewals);
    }
    hold.signal.throwIfAborted();
    return result;
  }

  /** Starts over if one lease is lost during the wait for another. */
  async #takeAll(keys: readonly string[], limit: WaitLimit): Promise<Hold> {
    for (let round = 1; ; round++) {
      const controller = new AbortController();
      const renewals: Renewal[] = [];
      const tokens = new Map<string, number>();
      try {
        for (const key of keys) {
          const [renewal, token] = await this.take(key, limit, (error) => controller.abort(error));
          renewals.push(renewal);
          tokens.set(key, token);
          limit.checkSignal();
        }
        const lost = renewals.find((renewal) => !renewal.isHeld);
        if (lost === undefined) {
          for (const renewal of renewals) this.#inUse.set(renewal.request.key, renewal);
          return { renewals, tokens, signal: controller.signal };
        }
        if (round === MAX_ROUNDS) throw lost.lose();
        limit.check();
      } catch (error) {
        await this.#release(renewals);
        throw error;
      }
      await this.#release(renewals);
    }
  }

  #release(renewals: readonly Renewal[]): Promise<unknown> {
    for (const { request } of renewals) this.#inUse.delete(request.key);
    return Promise.all(renewals.map((renewal) => renewal.release()));
  }
}

function leaseOf({ tokens, signal }: Hold, key: string): Lease {
  return { token: tokens.get(key)!, signal };
}
