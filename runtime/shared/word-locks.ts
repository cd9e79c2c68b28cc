import { timedOut } from "../locks/wait-options.ts";

const FREE = 0;
/** Someone may be parked, so the holder must wake one when it lets go. */
const PARKED = 1;
/** Someone has waited long, so the holder must not let a newcomer in first. */
const STARVED = 2;
/** Both flags and no holder: it is kept for a thread that has waited. */
const OFFERED = 3;
const OWNER_SHIFT = 2;

/** About as long as a few ordinary writes take. */
const SPINS = 200;
const STARVED_AFTER = 1;
/** A thread that is killed just before it wakes another costs that one at most this many milliseconds. */
const LONGEST_PARK = 20;

let canPark = true;

/** Sleeps while a word holds a value. A browser's main thread may not, and so returns at once. */
function park(words: Int32Array, at: number, value: number, time: number): void {
  try {
    if (canPark) Atomics.wait(words, at, value, time);
  } catch {
    canPark = false;
  }
}

/**
 * Locks that are one word each, as one thread takes them.
 *
 * States: free, offered, or held, with the holder's number and two flags in the word. So a lock and the record of who
 * holds it change in one step, and a dead thread's locks can always be found.
 */
export class WordLocks {
  /** The word of a lock that this thread holds, and nobody waits for. */
  readonly heldWord: number;
  readonly #words: Int32Array;
  readonly #timeout: number;

  constructor(words: Int32Array, owner: number, timeout: number) {
    this.#words = words;
    this.heldWord = owner << OWNER_SHIFT;
    this.#timeout = timeout;
  }

  tryLock(at: number): boolean {
    return Atomics.compareExchange(this.#words, at, FREE, this.heldWord) === FREE;
  }

  lock(at: number): void {
    if (!this.tryLock(at)) this.#wait(at);
  }

  unlock(at: number): void {
    const words = this.#words;
    const word = Atomics.compareExchange(words, at, this.heldWord, FREE);
    if (word === this.heldWord) return;
    Atomics.store(words, at, word & STARVED ? OFFERED : FREE);
    // An offer that nobody is parked for would only hold up the next thread.
    if (Atomics.notify(words, at, 1) === 0) Atomics.compareExchange(words, at, OFFERED, FREE);
  }

  /** Takes a lock, if its holder is one of the threads that have ended. */
  takeOver(at: number, ended: ReadonlySet<number>): boolean {
    for (;;) {
      const word = Atomics.load(this.#words, at);
      if (!ended.has(word >>> OWNER_SHIFT)) return false;
      if (Atomics.compareExchange(this.#words, at, word, this.heldWord | PARKED) === word) return true;
    }
  }

  /** For a reader that has failed since the time `since`, and neither can nor should block on the lock. */
  pause(at: number, since: number): void {
    const word = Atomics.load(this.#words, at);
    this.#checkTime(word, since);
    if (word !== FREE && performance.now() - since > STARVED_AFTER) park(this.#words, at, word, STARVED_AFTER);
  }

  #wait(at: number): void {
    const words = this.#words;
    for (let spins = 0; spins < SPINS; spins++) if (Atomics.load(words, at) === FREE && this.tryLock(at)) return;

    const since = performance.now();
    for (let hasWaited = false; ;) {
      const word = Atomics.load(words, at);
      if (word === FREE || (word === OFFERED && hasWaited)) {
        // Others may still be parked.
        if (Atomics.compareExchange(words, at, word, this.heldWord | PARKED) === word) return;
        continue;
      }
      const waited = this.#checkTime(word, since);
      const flagged = word | PARKED | (waited > STARVED_AFTER ? STARVED : 0);
      if (Atomics.compareExchange(words, at, word, flagged) !== word) continue;
      park(words, at, flagged, Math.min(word === OFFERED ? STARVED_AFTER : LONGEST_PARK, this.#timeout - waited));
      hasWaited = true;
    }
  }

  #checkTime(word: number, since: number): number {
    const waited = performance.now() - since;
    if (waited < this.#timeout) return waited;
    const holder = word >>> OWNER_SHIFT === 0 ? "another thread" : `thread ${(word >>> OWNER_SHIFT) - 1}`;
    throw timedOut(
      this.#timeout,
      `a part of a SharedMap that ${holder} has locked. It is in a long callback, or it has ended and no watch(worker) has run`,
    );
  }
}
