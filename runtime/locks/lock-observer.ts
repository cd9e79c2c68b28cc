import type { Awaitable } from "../thenable.ts";
import type { LockCore } from "./lock-core.ts";
import type { WaitOptions } from "./wait-options.ts";

/** Follows every lock while deadlock detection is on. */
export interface LockObserver {
  /** Returns a stand-in for `fn`. */
  observeHold<Claim, T>(lock: LockCore<Claim>, claim: Claim, fn: () => Awaitable<T>): () => Awaitable<T>;
  /** Calls `lock.waitForTurn`, and settles as that does. */
  observeWait<Claim>(lock: LockCore<Claim>, claim: Claim, options: WaitOptions | undefined): Promise<void>;
}

export let lockObserver: LockObserver | undefined;

export function setLockObserver(next: LockObserver | undefined): void {
  lockObserver = next;
}
