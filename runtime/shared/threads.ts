import { nodeModule, webLocks } from "./host.ts";
import { LAST_OWNER, SEED } from "./layout.ts";

/** Numbers that the map hands out start above those of Node's threads, in case a program has both kinds. */
const FIRST_BROWSER_OWNER = 0x1000000;

/** The numbers that this browser thread has been given, by the map's name. */
const browserOwners = new Map<string, number>();

/** The same in every thread, and for no other map. */
export function nameOf(header: Int32Array): string {
  return `SharedMap ${header[SEED]} ${header[SEED + 1]} `;
}

export function ownerOfNodeThread(threadId: number): number {
  return threadId + 1;
}

/**
 * The number, above 0, under which this thread takes a map's locks.
 * A browser's worker has none of its own and no exit event. It takes the next, and holds a Web Lock named after that
 * for the rest of its life: the browser releases it once the worker has really stopped.
 */
export function ownerNumberFor(header: Int32Array): number {
  const threadId = nodeModule("node:worker_threads")?.threadId;
  if (threadId !== undefined) return ownerOfNodeThread(threadId);
  const name = nameOf(header);
  let owner = browserOwners.get(name);
  if (owner !== undefined) return owner;
  browserOwners.set(name, (owner = FIRST_BROWSER_OWNER + Atomics.add(header, LAST_OWNER, 1)));
  // Without Web Locks the map works all the same, and `watch` refuses.
  const locks = "document" in globalThis ? undefined : webLocks();
  locks?.request(name + owner, () => new Promise(() => {})).catch(() => {});
  return owner;
}
