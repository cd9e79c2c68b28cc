import { checkFunction, checkIterable, describe, wrongType } from "../arguments.ts";
import type { WaitOptions } from "../locks/wait-options.ts";
import { commandsOf, type RedisClient } from "./clients.ts";
import { Connection, type Answer } from "./connection.ts";
import type { Lease, LeaseHandle, Leases } from "./lease.ts";
import { Loads } from "./loads.ts";
import { Locks } from "./locks.ts";
import { checkMapOptions, type RedisMapOptions } from "./options.ts";
import { holderOf } from "./renewal.ts";
import type { Script } from "./script.ts";
import { ADD, DELETE, PUT_IF_ABSENT, SET } from "./scripts.ts";
import { KEEP, Updates, type Change } from "./updates.ts";
import { Values } from "./values.ts";

function checkKey(key: unknown): void {
  if (typeof key !== "string") throw wrongType("key", "a string", key);
}

/**
 * A map in Redis with atomic operations, for state that processes share.
 *
 * Each write is one script. While a lock that this object took is in use, its writes of that key apply only if Redis
 * still has that lock, so a holder that has been overtaken cannot erase its successor's update.
 */
export class RedisMap<V = unknown> {
  readonly #connection: Connection;
  readonly #values: Values<V>;
  readonly #locks: Locks;
  readonly #loads: Loads<V>;
  readonly #updates: Updates<V>;

  constructor(client: RedisClient, options: RedisMapOptions<V>) {
    const commands = commandsOf(client);
    checkMapOptions(options);
    const { name, lease = 10_000, timeout = 5000 } = options;
    this.#connection = new Connection(client, commands, name, timeout);
    this.#values = new Values(options);
    this.#locks = new Locks(this.#connection, lease);
    this.#loads = new Loads(this.#connection, this.#values, this.#locks, lease);
    this.#updates = new Updates(this.#connection, this.#values, this.#locks);
  }

  async get(key: string): Promise<V | undefined> {
    checkKey(key);
    return this.#values.decode(key, await this.#connection.get(key));
  }

  async has(key: string): Promise<boolean> {
    checkKey(key);
    return this.#connection.has(key);
  }

  async set(key: string, value: V): Promise<void> {
    checkKey(key);
    await this.#write(SET, key, this.#values.encode(value));
  }

  async delete(key: string): Promise<boolean> {
    checkKey(key);
    return (await this.#write(DELETE, key))[0] === "written";
  }

  /** Counts the keys by a scan, so it takes time, and may or may not count those that come or go meanwhile. */
  async size(): Promise<number> {
    let size = 0;
    for await (const keys of this.#connection.pages(["value"]))
      size += (await Promise.all(keys.map((key) => this.#connection.has(key)))).filter(Boolean).length;
    return size;
  }

  /** Deletes the keys one by one, those being loaded or computed too. A key written meanwhile may stay. */
  async clear(): Promise<void> {
    // Work in flight goes first. A single scan could miss a load that turns into a value while it runs.
    for (const parts of [["load", "watch"], ["value"]] as const)
      for await (const keys of this.#connection.pages(parts)) await Promise.all(keys.map((key) => this.delete(key)));
  }

  /** Stores `value` if the key is absent. Gives the value that was already there, or else `undefined`. */
  async putIfAbsent(key: string, value: V): Promise<V | undefined> {
    checkKey(key);
    const [outcome, found] = await this.#write(PUT_IF_ABSENT, key, this.#values.encode(value));
    if (outcome === "written") return undefined;
    // The answer to a command that the client had to send again has no text.
    const text = found ?? (await this.#connection.get(key));
    if (text === undefined)
      throw this.#connection.unavailable(key, "the value that putIfAbsent found was lost on the way");
    return this.#values.decode(key, text);
  }

  /** Stores `next` if the key holds a value that encodes as `expected` does. */
  async replace(key: string, expected: V, next: V): Promise<boolean> {
    this.#values.encode(next);
    return this.#swapIfHeld(key, expected, next);
  }

  remove(key: string, expected: V): Promise<boolean> {
    return this.#swapIfHeld(key, expected, undefined);
  }

  /** Adds to a number, which counts as 0 if it is absent, and gives the sum. It takes one round trip. */
  async add(this: RedisMap<number>, key: string, delta: number): Promise<number> {
    checkKey(key);
    if (!Number.isFinite(delta)) throw wrongType("delta", "a finite number", delta);
    if (!this.#values.areJson) throw new TypeError("add needs JSON values. With a codec, use merge.");
    const [outcome, sum] = await this.#write(ADD, key, String(delta));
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
    checkKey(key);
    return this.#updates.run("merge", key, (current) => (current === undefined ? value : combine(current, value)));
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
    checkKey(key);
    return this.#updates.run("compute", key, (current) => fn(current, key), options);
  }

  async computeIfPresent(
    key: string,
    fn: (value: V, key: string) => V | undefined | PromiseLike<V | undefined>,
    options?: WaitOptions,
  ): Promise<V | undefined> {
    checkFunction("fn", fn);
    checkKey(key);
    const change: Change<V> = (current) => (current === undefined ? KEEP : fn(current, key));
    return this.#updates.run("computeIfPresent", key, change, options);
  }

  /** Gives the value, after loading and storing it if the key is absent. One process loads, and a write meanwhile wins. */
  async computeIfAbsent(key: string, load: (key: string) => V | PromiseLike<V>, options?: WaitOptions): Promise<V> {
    checkKey(key);
    checkFunction("load", load);
    return this.#loads.getOrLoad(key, load, options);
  }

  /** Runs `fn` once, apart from the key's other holders and computes in all processes. It rejects if the lease is lost. */
  async withLock<T>(key: string, fn: (lease: Lease) => T | PromiseLike<T>, options?: WaitOptions): Promise<T> {
    checkKey(key);
    checkFunction("fn", fn);
    return this.#locks.withLock(key, fn, options);
  }

  /** As `withLock`, for several keys. No order of keys can deadlock, and repeats are ignored. */
  async withLocks<T>(
    keys: Iterable<string>,
    fn: (leases: Leases) => T | PromiseLike<T>,
    options?: WaitOptions,
  ): Promise<T> {
    checkIterable("keys", keys);
    const list = [...keys];
    list.forEach(checkKey);
    checkFunction("fn", fn);
    return this.#locks.withLocks(list, fn, options);
  }

  /** Waits for the lock on `key`, and holds it until the handle is released. */
  async lock(key: string, options?: WaitOptions): Promise<LeaseHandle> {
    checkKey(key);
    return this.#locks.lock(key, options);
  }

  /** In no set order. It gives each key at most once, and every key that is there from its start to its end. */
  async *entries(): AsyncGenerator<[string, V], undefined> {
    for await (const keys of this.#connection.pages(["value"])) {
      const texts = await Promise.all(keys.map((key) => this.#connection.get(key)));
      for (const [index, key] of keys.entries()) {
        const text = texts[index];
        if (text !== undefined) yield [key, this.#values.decode(key, text)];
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

  #write(script: Script<"holder" | "ttl" | "text">, key: string, text?: string): Promise<Answer> {
    const lock = this.#locks.inUse(key);
    const sent = this.#connection.run(script, key, { holder: holderOf(lock), ttl: this.#values.ttl, text });
    if (lock === undefined) return sent;
    return sent.then((answer) => (answer[0] === "lost" ? Promise.reject(lock.lose()) : answer));
  }

  async #swapIfHeld(key: string, expected: V, next: V | undefined): Promise<boolean> {
    checkKey(key);
    const text = this.#values.encode(expected);
    let isHeld = false;
    const swap: Change<V> = (current) => {
      isHeld = current !== undefined && this.#values.encode(current) === text;
      return isHeld ? next : KEEP;
    };
    await this.#updates.run("merge", key, swap);
    return isHeld;
  }
}
