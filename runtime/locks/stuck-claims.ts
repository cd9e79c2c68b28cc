import { KeyGroup } from "./key-group.ts";
import type { LockCore } from "./lock-core.ts";
import { PermitPool } from "./permit-pool.ts";

/** Claims on one lock that are never released, and the later claims which they therefore keep out for good. */
export interface StuckClaims {
  add(claim: unknown): void;
  blocks(claim: unknown): boolean;
}

export function stuckClaimsOn(lock: LockCore<unknown>, claims: readonly unknown[]): StuckClaims {
  const stuck = lock instanceof PermitPool ? stuckPermits(lock.total) : stuckKeys();
  for (const claim of claims) stuck.add(claim);
  return stuck;
}

/** Whether `earlier` has a part in keeping out `claim`. Any permit has; a key has only if both name it. */
export function competes(lock: LockCore<unknown>, earlier: unknown, claim: unknown): boolean {
  return lock instanceof PermitPool || stuckClaimsOn(lock, [earlier]).blocks(claim);
}

function stuckPermits(total: number): StuckClaims {
  let left = total;
  return {
    add: (permits: number) => void (left -= permits),
    // A request from before the pool shrank needs no more than all of it.
    blocks: (permits: number) => Math.min(permits, total) > left,
  };
}

function stuckKeys(): StuckClaims {
  const taken = new Set<unknown>();
  let isClosed = false;
  return {
    add(claim): void {
      const keys = KeyGroup.keysOf(claim);
      if (keys === undefined) isClosed = true;
      else for (const key of keys) taken.add(key);
    },
    blocks: (claim) => isClosed || (KeyGroup.keysOf(claim)?.some((key) => taken.has(key)) ?? taken.size > 0),
  };
}
