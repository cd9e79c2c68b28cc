import { checkFunction, describe, wrongType } from "../arguments.ts";
import { KeyedMutex } from "../locks/keyed-mutex.ts";
import type { Awaitable } from "../thenable.ts";
import type { WaitOptions } from "../locks/wait-options.ts";
import { commandsOf, type RedisClient } from "./clients.ts";
import { Connection } from "./connection.ts";
import { Loads, type Texts } from "./loads.ts";
import { checkMapOptions, JSON_CODEC, type RedisCodec, type RedisMapOptions } from "./options.ts";
import { Patience } from "./patience.ts";
import { Renewal } from "./renewal.ts";

/** What the holder of a lock is given. */
export interface Lease {
  /** Higher for each holder of the key's lock. Pass it on, so that a store can refuse a holder that has been overtaken. */
  readonly token: number;
  /** Fires if the lease is lost. Its reason is a `LeaseLostError`. */
  readonly signal: AbortSignal;
}

/** What an update gives to leave the entry as it is. */
const KEEP = Symbol("keep");

type Change<V> = (current: V | undefined) => Awaitable<V | undefined | typeof KEEP>;

/** Retries with no pause. A failed swap brings the newer value along, so they cost one round trip each. */
const QUICK_RETRIES = 2;
/** Far more than contention causes. It turns a callback that writes its own key from a hang into an error. */
const MAX_ATTEMPTS = 1000;
/** The longest pauses, in milliseconds: before a retry, for a lock, and for a lock as the next in line. */
const [RETRY_PAUSE, LOCK_PAUSE, NEXT_PAUSE] = [10, 50, 10];
/** How long the next in line keeps its place without asking again. */
const PLACE_KEPT = "250";

function checkKey(key: unknown): void {
  if (typeof key !== "string") throw wrongType("key", "a string", key);
}

/**
 * A map in Redis with atomic operations, for state that processes share.
 *
 * Each write is one script. An update reads the stored text with its digest, and writes only if that is unchanged, so
 * it never compares what a codec has made again. A process's own updates and locks of a key queue here first, so only
 * processes contend in Redis.
 */
export class RedisMap<V = unknown> {
  readonly #connection: Connection;
  readonly #texts: Texts<V>;
  readonly #holdsJson: boolean;
  readonly #lease: number;
  readonly #loads: Loads<V>;
  /** For computes and locks, which exclude each other. */
  readonly #turns = new KeyedMutex<string>();
  /** For the updates that do not wait for a lock. */
  readonly #swaps = new KeyedMutex<string>();

  constructor(client: RedisClient, options: RedisMapOptions<V>) {
    const commands = commandsOf(client);
    checkMapOptions(options);
    const { name, ttl = "", codec = JSON_CODEC as RedisCodec<V>, lease = 10_000, timeout = 5000 } = options;
    this.#connection = new Connection(commands, name, timeout);
    this.#holdsJson = options.codec === undefined;
    this.#lease = lease;
    this.#texts = {
      ttl: String(ttl),
      encode(value) {
        const text: unknown = codec.encode(value);
        if (typeof text === "string" && !/\p{Surrogate}/u.test(text)) return text;
        throw wrongType("the result of codec.encode", "a string with no lone surrogate", text);
      },
      decode(key, text) {
        try {
          return codec.decode(text);
        } catch (cause) {
          throw new TypeError(`The value of the key ${describe(key)} in the map ${describe(name)} cannot be decoded`, {
            cause,
          });
        }
      },
    };
    this.#loads = new Loads(this.#connection, this.#texts, lease);
  }

  async get(key: string): Promise<V | undefined> {
    checkKey(key);
    const text = await this.#connection.get(key);
    return text === undefined ? undefined : this.#texts.decode(key, text);
  }

  async has(key: string): Promise<boolean> {
    checkKey(key);
    return (await this.#connection.get(key)) !== undefined;
  }

  async set(key: string, value: V): Promise<void> {
    checkKey(key);
    await this.#connection.run("set", key, this.#texts.ttl, this.#texts.encode(value));
  }

  async delete(key: string): Promise<boolean> {
    checkKey(key);
    return (await this.#connection.run("delete", key))[0] === "written";
  }

  /** Stores `value` if the key is absent. Gives the value that was already there, or else `undefined`. */
  async putIfAbsent(key: string, value: V): Promise<V | undefined> {
    checkKey(key);
    const [, , text] = await this.#connection.run("swap", key, this.#texts.ttl, "", "", this.#texts.encode(value));
    return text === undefined ? undefined : this.#texts.decode(key, text);
  }

  /** Stores `next` if the key holds a value that encodes as `expected` does. */
  async replace(key: string, expected: V, next: V): Promise<boolean> {
    this.#texts.encode(next);
    return this.#swapIfHeld(key, expected, next);
  }

  remove(key: string, expected: V): Promise<boolean> {
    return this.#swapIfHeld(key, expected, undefined);
  }

  /** Adds to a number, which counts as 0 if it is absent, and gives the sum. It takes one round trip. */
  async add(this: RedisMap<number>, key: string, delta: number): Promise<number> {
    checkKey(key);
    if (!Number.isFinite(delta)) throw wrongType("delta", "a finite number", delta);
    if (!this.#holdsJson) throw new TypeError("add needs JSON values. With a codec, use merge.");
    const [outcome, sum] = await this.#connection.run("add", key, this.#texts.ttl, String(delta));
    if (outcome === "overflow")
      throw new RangeError(`Adding ${delta} to the key ${describe(key)} would give an infinite number`);
    if (outcome !== "written")
      throw new TypeError(`add needs a number, but the key ${describe(key)} holds something else`);
    return Number(sum);
  }

  /** Stores and gives `value` if the key is absent, else `combine(current, value)`, which may run more than once. */
  merge(key: string, value: V, combine: (current: V, value: V) => V): Promise<V>;
  merge(key: string, value: V, combine: (current: V, value: V) => V | undefined): Promise<V | undefined>;
  async merge(key: string, value: V, combine: (current: V, value: V) => V | undefined): Promise<V | undefined> {
    checkFunction("combine", combine);
    return this.#update(key, (current) => (current === undefined ? value : combine(current, value)), false);
  }

  /**
   * Replaces the value with the result of `fn`; `undefined` removes the entry. If a write lands meanwhile, from any
   * process, `fn` runs again, so side effects belong in `withLock`.
   */
  compute(
    key: string,
    fn: (value: V | undefined, key: string) => V | PromiseLike<V>,
    options?: WaitOptions,
  ): Promise<V>;
  compute(
    key: string,
    fn: (value: V | undefined, key: string) => V | undefined | PromiseLike<V | undefined>,
    options?: WaitOptions,
  ): Promise<V | undefined>;
  async compute(
    key: string,
    fn: (value: V | undefined, key: string) => V | undefined | PromiseLike<V | undefined>,
    options?: WaitOptions,
  ): Promise<V | undefined> {
    checkFunction("fn", fn);
    return this.#update(key, (current) => fn(current, key), true, options);
  }

  async computeIfPresent(
    key: string,
    fn: (value: V, key: string) => V | undefined | PromiseLike<V | undefined>,
    options?: WaitOptions,
  ): Promise<V | undefined> {
    checkFunction("fn", fn);
    return this.#update(key, (current) => (current === undefined ? KEEP : fn(current, key)), true, options);
  }

  /** Gives the value, after loading and storing it if the key is absent. One process loads, and a write meanwhile wins. */
  async computeIfAbsent(key: string, load: (key: string) => V | PromiseLike<V>, options?: WaitOptions): Promise<V> {
    checkKey(key);
    checkFunction("load", load);
    return this.#loads.getOrLoad(key, load, new Patience(options, `the load of ${describe(key)}`));
  }

  /** Runs `fn` once, apart from the key's other holders and computes in all processes. It rejects if the lease is lost. */
  async withLock<T>(key: string, fn: (lease: Lease) => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    checkKey(key);
    checkFunction("fn", fn);
    const patience = new Patience(options, `the lock on ${describe(key)}`);
    const hold = async (): Promise<T> => {
      const [renewal, token] = await this.#acquire(key, patience);
      let result: T;
      try {
        result = await fn({ token, signal: renewal.signal });
      } finally {
        await renewal.release();
      }
      renewal.signal.throwIfAborted();
      return result;
    };
    return this.#turns.withLock(key, hold, options);
  }

  /** In no set order. It gives each key at most once, and every key that is there from its start to its end. */
  async *entries(): AsyncGenerator<[string, V], undefined> {
    const seen = new Set<string>();
    for await (const page of this.#connection.pages()) {
      const keys = page.filter((key) => !seen.has(key) && seen.add(key));
      const texts = await Promise.all(keys.map((key) => this.#connection.get(key)));
      for (const [index, key] of keys.entries()) {
        const text = texts[index];
        if (text !== undefined) yield [key, this.#texts.decode(key, text)];
      }
    }
  }

  async *keys(): AsyncGenerator<string, undefined> {
    for await (const [key] of this) yield key;
  }

  async *values(): AsyncGenerator<V, undefined> {
    for await (const [, value] of this) yield value;
  }

  [Symbol.asyncIterator](): AsyncGenerator<[string, V], undefined> {
    return this.entries();
  }

  async #acquire(key: string, patience: Patience): Promise<[Renewal, number]> {
    const [owner, lease] = [this.#connection.newId(), this.#lease];
    for (;;) {
      const askedAt = performance.now();
      const [outcome, token] = await this.#connection.run("lock", key, owner, String(lease), PLACE_KEPT);
      if (outcome === "held")
        return [new Renewal(this.#connection, { kind: "lock", key, owner, lease, askedAt }), Number(token)];
      await patience.pause(outcome === "next" ? NEXT_PAUSE : LOCK_PAUSE);
    }
  }

  async #swapIfHeld(key: string, expected: V, next: V | undefined): Promise<boolean> {
    const text = this.#texts.encode(expected);
    let isHeld = false;
    const swap: Change<V> = (current) => {
      isHeld = current !== undefined && this.#texts.encode(current) === text;
      return isHeld ? next : KEEP;
    };
    await this.#update(key, swap, false);
    return isHeld;
  }

  /** Gives the value that the key has afterwards. */
  #update(key: string, change: Change<V>, waitsForLock: boolean, options?: WaitOptions): Promise<V | undefined> {
    checkKey(key);
    const patience = new Patience(options, `a turn to update ${describe(key)}`);
    const { ttl, encode, decode } = this.#texts;
    const flag = waitsForLock ? "1" : "";
    const read = (): ReturnType<Connection["run"]> => this.#connection.run("read", key, "", "", flag);
    const update = async (): Promise<V | undefined> => {
      let answer = await read();
      for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
        while (answer[0] === "locked") answer = await patience.pause(LOCK_PAUSE).then(read);
        const [, digest = "", text] = answer;
        const current = text === undefined ? undefined : decode(key, text);
        const next = await change(current);
        if (next === KEEP) return current;
        answer = await this.#connection.run(
          "swap",
          key,
          ttl,
          digest,
          flag,
          ...(next === undefined ? [] : [encode(next)]),
        );
        if (answer[0] === "written") return next;
        patience.check();
        if (attempt > QUICK_RETRIES) answer = await patience.pause(RETRY_PAUSE).then(read);
      }
      throw new Error(
        `The key ${describe(key)} was written during each of ${MAX_ATTEMPTS} runs of fn. Does fn write it? If fn is slow, use withLock.`,
      );
    };
    return (waitsForLock ? this.#turns : this.#swaps).withLock(key, update, options);
  }
}
