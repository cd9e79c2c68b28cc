// An engine reserves about 10 GiB of address space for each WebAssembly memory, however small. A map can do without
// one, and other users, such as Node's `fetch`, cannot. So maps take only a part of what there is.

import { nodeModule } from "./host.ts";

const RESERVED_BYTES = 10 * 2 ** 30;
/** Chromium has room for about twice as many. In V8 the growth of each also costs time for every other one. */
const MOST_PAGED = 64;
/** Under a limit on the address space, the process must stay within this share of it. */
const SHARE_OF_LIMIT = 0.5;

/** The paged memories that this thread has made, and that have not been collected. */
let pagedCount = 0;
let collected: FinalizationRegistry<undefined> | undefined;

/** A number from one of Linux's files about this process, if there is one. */
function readNumber(file: string, pattern: RegExp): number | undefined {
  try {
    const digits = pattern.exec(nodeModule("node:fs")?.readFileSync(`/proc/self/${file}`, "utf8") ?? "")?.[1];
    return digits === undefined ? undefined : Number(digits);
  } catch {
    // Another system, or Node's permission model.
    return undefined;
  }
}

export function mayReservePaged(): boolean {
  if (pagedCount >= MOST_PAGED) return false;
  const limit = readNumber("limits", /^Max address space +(\d+)/m);
  if (limit === undefined) return true;
  const usedBytes = 1024 * (readNumber("status", /^VmSize:\s+(\d+) kB/m) ?? Infinity);
  return usedBytes + RESERVED_BYTES <= SHARE_OF_LIMIT * limit;
}

export function countPaged<T extends object>(memory: T): T {
  collected ??= new FinalizationRegistry(() => pagedCount--);
  collected.register(memory, undefined);
  pagedCount++;
  return memory;
}
