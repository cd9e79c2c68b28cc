import { describe, wrongType } from "../arguments.ts";
import { toJson } from "../json.ts";
import type { RedisCodec, RedisMapOptions } from "./options.ts";

const JSON_CODEC: RedisCodec<unknown> = { encode: toJson, decode: (text) => JSON.parse(text) as unknown };

/** How one map stores its values: as what text, and for how long. */
export class Values<V> {
  /** In milliseconds, or empty for no limit. */
  readonly ttl: string;
  readonly areJson: boolean;
  readonly #codec: RedisCodec<V>;
  readonly #mapName: string;

  constructor({ name, ttl, codec }: RedisMapOptions<V>) {
    this.ttl = String(ttl ?? "");
    this.areJson = codec === undefined;
    this.#codec = codec ?? (JSON_CODEC as RedisCodec<V>);
    this.#mapName = name;
  }

  encode(value: V): string {
    const text: unknown = this.#codec.encode(value);
    if (typeof text === "string" && (this.areJson || !/\p{Surrogate}/u.test(text))) return text;
    throw wrongType("the result of codec.encode", "a string with no lone surrogate", text);
  }

  /** No text gives no value. */
  decode(key: string, text: string): V;
  decode(key: string, text: string | undefined): V | undefined;
  decode(key: string, text: string | undefined): V | undefined {
    try {
      return text === undefined ? undefined : this.#codec.decode(text);
    } catch (cause) {
      const message = `The value of the key ${describe(key)} in the map ${describe(this.#mapName)} cannot be decoded`;
      throw new TypeError(message, { cause });
    }
  }
}
