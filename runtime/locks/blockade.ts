import { KeyGroup } from "./key-group.ts";
import type { LockCore } from "./lock-core.ts";
import { PermitPool } from "./permit-pool.ts";

/** Claims on one lock that are never released, and the later claims which they therefore keep out for good. */
export interface Blockade {
  add(claim: unknown): void;
  blocks(claim: unknown): boolean;
}

export function createBlockade(lock: LockCore<unknown>, claims: readonly unknown[]): Blockade {
  const blockade = lock instanceof PermitPool ? blockadeOfPermits(lock.total) : blockadeOfKeys();
  for (const claim of claims) blockade.add(claim);
  return blockade;
}

/** Whether `earlier` has a part in keeping out `claim`. Any permit has; a key has only if both name it. */
export function competes(lock: LockCore<unknown>, earlier: unknown, claim: unknown): boolean {
  return lock instanceof PermitPool || createBlockade(lock, [earlier]).blocks(claim);
}

function blockadeOfPermits(total: number): Blockade {
  let left = total;
  return {
    add: (permits: number) => void (left -= permits),
    blocks: (permits: number) => permits > left,
  };
}

function blockadeOfKeys(): Blockade {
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
