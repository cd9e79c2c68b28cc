import { describe } from "../arguments.ts";
import { KeyedMutex } from "../locks/keyed-mutex.ts";
import type { WaitOptions } from "../locks/wait-options.ts";
import type { Awaitable } from "../thenable.ts";
import type { Answer, Connection } from "./connection.ts";
import { LOCK_PAUSE, type Locks } from "./locks.ts";
import { holderOf, type Renewal } from "./renewal.ts";
import { MARK_LIFETIME, READ, SWAP } from "./scripts.ts";
import type { Values } from "./values.ts";
import { WaitLimit } from "./wait-limit.ts";

/** What a change gives to leave the entry as it is. */
export const KEEP = Symbol("keep");

export type Change<V> = (current: V | undefined) => Awaitable<V | undefined | typeof KEEP>;

/** A merge depends on the value alone. The computes also wait for the key's lock, and start over after any write. */
type Mode = "merge" | "compute" | "computeIfPresent";

/** Retries with no pause. A failed swap brings the newer value along, so they cost one round trip each. */
const QUICK_RETRIES = 2;
/** The longest pause before a later retry, in milliseconds. */
const RETRY_PAUSE = 10;
/** Far more than contention causes. It turns a callback that writes its own key from a hang into an error. */
const MAX_ATTEMPTS = 1000;
/** A compute takes the lock once it has met it so often, or has lost to other writes for so many milliseconds. */
const [MAX_LOCKOUTS, MAX_TIME_LOSING] = [2, 250];

/**
 * The updates of one map that need a callback.
 *
 * An update reads the stored text with its digest, and writes only if that is unchanged, so it never compares what a
 * codec has made again. A process's own updates of a key queue here first, so only processes contend in Redis.
 * A compute that is kept out lines up for the key's lock. That gets it a turn; its write is still conditional.
 */
export class Updates<V> {
  readonly #connection: Connection;
  readonly #values: Values<V>;
  readonly #locks: Locks;
  readonly #merges = new KeyedMutex<string>();

  constructor(connection: Connection, values: Values<V>, locks: Locks) {
    this.#connection = connection;
    this.#values = values;
    this.#locks = locks;
  }

  /** Gives the value that the key has afterwards, as `get` would. */
  run(mode: Mode, key: string, change: Change<V>, options?: WaitOptions): Promise<V | undefined> {
    const limit = new WaitLimit(options, `a turn to update ${describe(key)}`);
    const turns = mode === "merge" ? this.#merges : this.#locks.turns;
    return turns.withLock(key, () => this.#update(mode, key, change, limit), options);
  }

  async #update(mode: Mode, key: string, change: Change<V>, limit: WaitLimit): Promise<V | undefined> {
    const values = this.#values;
    const startedAt = performance.now();
    let ownLock: Renewal | undefined;
    let lockouts = 0;
    const read = (): Promise<Answer> => this.#connection.run(READ, key, { mode, holder: holderOf(ownLock) });
    const takeLock = async (): Promise<void> => {
      await ownLock?.release();
      [ownLock] = await this.#locks.take(key, limit);
      limit.checkSignal();
    };
    try {
      let answer = await read();
      for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
        while (answer[0] === "locked")
          answer = await (++lockouts < MAX_LOCKOUTS ? limit.pause(LOCK_PAUSE) : takeLock()).then(read);
        const [, seenDigest, mark, currentText] = answer;
        const seenAt = performance.now();
        const current = values.decode(key, currentText);
        const next = await change(current);
        if (next === KEEP) return current;
        const text = next === undefined ? undefined : values.encode(next);
        const stored = values.decode(key, text);
        // A callback that has outlasted the mark would otherwise run again for ever.
        const seenMark = performance.now() - seenAt < MARK_LIFETIME ? mark : "";
        const lock = mode === "merge" ? this.#locks.inUse(key) : ownLock;
        const args = { mode, holder: holderOf(lock), seenDigest, seenMark, ttl: values.ttl, text };
        answer = await this.#connection.run(SWAP, key, args);
        if (answer[0] === "written") return stored;
        if (answer[0] === "lost") this.#locks.failIfInUse(lock);
        limit.check();
        if (attempt > QUICK_RETRIES) {
          const isStarving = mode !== "merge" && !ownLock && performance.now() - startedAt > MAX_TIME_LOSING;
          answer = await (isStarving ? takeLock() : limit.pause(RETRY_PAUSE)).then(read);
        } else if (answer[0] === "lost") {
          answer = await read();
        }
      }
    } finally {
      if (ownLock !== undefined) await ownLock.release();
    }
    throw new Error(
      `The key ${describe(key)} was written during each of ${MAX_ATTEMPTS} runs of fn. Does fn write it? If fn is slow, use withLock.`,
    );
  }
}
