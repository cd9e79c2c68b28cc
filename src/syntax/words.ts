const MAX_CACHED_NAMES = 10_000;

/** The same few names come up again and again. */
export function remembering<T>(compute: (name: string) => T): (name: string) => T {
  const results = new Map<string, T>();
  return (name) => {
    let result = results.get(name);
    if (result === undefined && !results.has(name)) {
      if (results.size >= MAX_CACHED_NAMES) results.clear();
      results.set(name, (result = compute(name)));
    }
    return result as T;
  };
}

/** `withHTTPLock` gives `with http lock`. */
const toWords = remembering((name) => (name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? []).join(" ").toLowerCase());

export function wordsOf(name: string): string[] {
  return toWords(name).split(" ");
}

export type NameTest = (name: string | undefined) => boolean;

/** Matches whole words of a name, so that `lock` is found in `withLock` but not in `block`. */
export function hasWord(alternatives: string): NameTest {
  const pattern = new RegExp(`\\b(?:${alternatives})\\b`);
  const matches = remembering((name) => pattern.test(toWords(name)));
  return (name) => name !== undefined && matches(name);
}

export function matching(pattern: RegExp): NameTest {
  return (name) => name !== undefined && pattern.test(name);
}

/** An identifier as a part of a regular expression. */
export function escaped(name: string): string {
  return name.replaceAll("$", "\\$");
}

export function words(list: string): ReadonlySet<string> {
  return new Set(list.split(" "));
}
