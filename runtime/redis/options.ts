import { checkCount, checkFunction, describe, isObject, wrongType } from "../arguments.ts";
import { checkOptionNames } from "../option-names.ts";

/** How values become text in Redis, and back. */
export interface RedisCodec<V> {
  encode(value: V): string;
  decode(text: string): V;
}

export interface RedisMapOptions<V> {
  /** Maps with the same name, on the same Redis, are one map. */
  readonly name: string;
  /** How many milliseconds an entry lives after its last write. For ever by default. */
  readonly ttl?: number | undefined;
  /** JSON by default. */
  readonly codec?: RedisCodec<V> | undefined;
  /** How many milliseconds a lock or a load outlives a holder that has stopped renewing it. 10,000 by default. */
  readonly lease?: number | undefined;
  /** How many milliseconds to wait for each answer from Redis. 5,000 by default. */
  readonly timeout?: number | undefined;
}

/** The longest that a timer can be set for. */
const MAX_TIME = 2 ** 31 - 1;

export function checkMapOptions<V>(options: RedisMapOptions<V>): void {
  checkOptionNames(options, ["name", "ttl", "codec", "lease", "timeout"]);
  const { name, ttl, codec, lease, timeout } = options;
  if (typeof name !== "string" || name === "")
    throw new TypeError(`name must be a string that is not empty, but is ${describe(name)}`);
  if (ttl !== undefined) checkCount("ttl", ttl, 1);
  if (lease !== undefined) checkCount("lease", lease, 1, MAX_TIME);
  if (timeout !== undefined) checkCount("timeout", timeout, 1, MAX_TIME);
  if (codec === undefined) return;
  if (!isObject(codec)) throw wrongType("codec", "{ encode, decode }", codec);
  checkFunction("codec.encode", codec.encode);
  checkFunction("codec.decode", codec.decode);
}
