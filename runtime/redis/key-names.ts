/** The version of the stored format: these names, and what scripts.ts keeps under them. It is a part of every name. */
const FORMAT = 1;

/** What is kept for one user key, each in a Redis key of its own. docs/redis-map.md says what they hold. */
export type Part = "value" | "load" | "watch" | "lock" | "next" | "fence";

/** Leaves nothing that a hash tag, a pattern or a separator could be made of, and keeps lone surrogates. */
function escape(text: string): string {
  return text.replace(/[^\w.@-]/g, (unit) => `%${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function unescape(text: string): string {
  return text.replace(/%(....)/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

/** The names of one map's Redis keys. All those of one user key share a hash tag, and so a slot of a cluster. */
export class KeyNames {
  /** What all the map's Redis keys start with. */
  readonly prefix: string;

  constructor(name: string) {
    this.prefix = `shared-state:${FORMAT}:{${escape(name)}:`;
  }

  /** What all the Redis keys of a user key start with. */
  stemOf(key: string): string {
    return `${this.prefix}${escape(key)}}:`;
  }

  /** Matches `parts` of every key, and perhaps other parts. A client may put a prefix of its own in front. */
  patternOf(parts: readonly Part[]): string {
    return `*${this.prefix}*}:[${parts.map((part) => part[0]).join("")}]*`;
  }

  /** The user keys of those Redis keys that are one of `parts`. The names must match `patternOf(parts)`. */
  keysOf(names: readonly string[], parts: readonly Part[]): string[] {
    return names
      .filter((name) => parts.some((part) => name.endsWith(`}:${part}`)))
      .map((name) => unescape(name.slice(name.lastIndexOf(this.prefix) + this.prefix.length, name.lastIndexOf("}"))));
  }
}
