import { callListener } from "./listeners.ts";
import type { RemovalCause } from "./options.ts";

type Removal<K, V> = [key: K | undefined, value: V | undefined, cause: RemovalCause];

/** Calls `fn` once every chain of promises that needs no timer or I/O has run to its end. */
function afterMicrotasks(fn: () => void): void {
  // A tick that is asked for in a microtask comes after all the others.
  void Promise.resolve().then(() => {
    try {
      globalThis.process.nextTick(fn);
    } catch {
      // A browser has no `process`, and an edge runtime may have one whose functions throw.
      setTimeout(fn, 0);
    }
  });
}

/**
 * The removals that a listener has yet to hear of.
 *
 * It is called only once the cache is whole again, and never within itself: what it removes by re-entering joins the
 * end of the line.
 */
export class Removals<K, V> {
  readonly #listener: (...removal: Removal<K, V>) => unknown;
  readonly #pending: Removal<K, V>[] = [];
  #isDelivering = false;

  constructor(listener: (...removal: Removal<K, V>) => unknown) {
    this.#listener = listener;
  }

  /** `isReturned` says that the value is on its way to a caller, who is to get it first. */
  add(removal: Removal<K, V>, isReturned: boolean): void {
    if (!isReturned) return void this.#pending.push(removal);
    afterMicrotasks(() => {
      this.#pending.push(removal);
      this.deliver();
    });
  }

  deliver(): void {
    if (this.#pending.length === 0 || this.#isDelivering) return;
    this.#isDelivering = true;
    try {
      while (this.#pending.length > 0) {
        for (const removal of this.#pending.splice(0)) callListener("onRemoval", this.#listener, removal);
      }
    } finally {
      this.#isDelivering = false;
    }
  }
}
