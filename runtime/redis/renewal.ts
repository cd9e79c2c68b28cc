import { describe } from "../arguments.ts";
import type { Answer, Connection } from "./connection.ts";
import { LeaseLostError } from "./errors.ts";
import type { Script } from "./script.ts";
import { RELEASE, RENEW } from "./scripts.ts";

/** So that two renewals can fail before the lease ends. */
const RENEWALS_PER_LEASE = 3;
/** How often a lease is asked for again because it was granted too late to use. */
const MAX_LATE_GRANTS = 5;

/** A lock or a load that this process asks for. */
export interface LeaseRequest {
  readonly kind: "lock" | "load";
  readonly key: string;
  readonly holder: string;
  /** In milliseconds. */
  readonly lease: number;
}

/**
 * Sends `script`, which grants the lease or refuses it. Gives its answer, and the moment from which a grant counts:
 * Redis started the lease no earlier, so it ends here no later than there.
 *
 * A grant that took half the lease to arrive is asked for again, as the next holder may have it by now.
 */
export async function askForLease(
  connection: Connection,
  script: Script<"holder" | "lease">,
  request: LeaseRequest,
  isGrant: (answer: Answer) => boolean,
): Promise<[answer: Answer, askedAt: number]> {
  const { kind, key, holder, lease } = request;
  try {
    for (let grants = 0; grants < MAX_LATE_GRANTS; grants++) {
      const askedAt = performance.now();
      const answer = await connection.run(script, key, { holder, lease: String(lease) });
      if (!isGrant(answer) || performance.now() - askedAt < lease / 2) return [answer, askedAt];
    }
    throw new LeaseLostError(
      `The ${kind} on ${describe(key)} could not be used: Redis takes more than half its lease of ${lease} ms to answer`,
    );
  } catch (error) {
    // It may have been granted all the same.
    connection.run(RELEASE[kind], key, { holder }).catch(() => {});
    throw error;
  }
}

/**
 * Keeps a lease alive.
 *
 * States: held, then lost or stopped. It is lost when Redis says so, or when its time has passed with no renewal confirmed.
 */
export class Renewal {
  readonly request: LeaseRequest;
  readonly #connection: Connection;
  readonly #onLost: ((error: LeaseLostError) => void) | undefined;
  #endsAt = 0;
  #nextRenewal: ReturnType<typeof setTimeout> | undefined;
  #expiry: ReturnType<typeof setTimeout> | undefined;
  #isStopped = false;

  constructor(
    connection: Connection,
    request: LeaseRequest,
    askedAt: number,
    onLost?: (error: LeaseLostError) => void,
  ) {
    this.#connection = connection;
    this.request = request;
    this.#onLost = onLost;
    this.#planRenewal(askedAt);
    this.#extend(askedAt);
  }

  /** By the clock, as a timer can be overdue. */
  get isHeld(): boolean {
    return !this.#isStopped && performance.now() < this.#endsAt;
  }

  /** Renews no more, so that the lease is lost when its time has passed. */
  letExpire(): void {
    clearTimeout(this.#nextRenewal);
  }

  stop(): void {
    this.#isStopped = true;
    clearTimeout(this.#nextRenewal);
    clearTimeout(this.#expiry);
  }

  /** If Redis cannot be reached, the lease ends by itself. */
  async release(): Promise<void> {
    const { kind, key, holder } = this.request;
    const presumed = this.isHeld ? "held" : "lost";
    this.stop();
    const [outcome] = await this.#connection.run(RELEASE[kind], key, { holder }).catch(() => [presumed]);
    if (outcome === "lost") this.lose();
  }

  lose(): LeaseLostError {
    const { kind, key, lease } = this.request;
    const error = new LeaseLostError(
      `The ${kind} on ${describe(key)} was lost: its lease of ${lease} ms could not be renewed, and another holder may have run`,
    );
    this.stop();
    this.#onLost?.(error);
    return error;
  }

  #planRenewal(lastAskedAt: number): void {
    const due = lastAskedAt + this.request.lease / RENEWALS_PER_LEASE;
    this.#nextRenewal = setTimeout(() => void this.#renew(), delayUntil(due));
  }

  #extend(askedAt: number): void {
    clearTimeout(this.#expiry);
    this.#endsAt = Math.max(this.#endsAt, askedAt + this.request.lease);
    this.#expiry = setTimeout(() => this.lose(), delayUntil(this.#endsAt));
  }

  async #renew(): Promise<void> {
    const { kind, key, holder, lease } = this.request;
    const askedAt = performance.now();
    this.#planRenewal(askedAt);
    const [outcome] = await this.#connection.run(RENEW[kind], key, { holder, lease: String(lease) }).catch(() => []);
    if (this.#isStopped) return;
    if (outcome === "held") this.#extend(askedAt);
    else if (outcome === "lost") this.lose();
  }
}

/** As the scripts take it: empty for no lock. */
export function holderOf(lock: Renewal | undefined): string {
  return lock?.request.holder ?? "";
}

/** Never negative, which newer versions of Node warn of. */
function delayUntil(moment: number): number {
  return Math.max(0, Math.floor(moment - performance.now()));
}
