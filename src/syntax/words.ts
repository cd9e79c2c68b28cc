const spaced = new Map<string, string>();
const MAX_CACHED_NAMES = 10_000;

/** `withHTTPLock` gives `with http lock`. */
export function toWords(name: string): string {
  let words = spaced.get(name);
  if (words === undefined) {
    if (spaced.size >= MAX_CACHED_NAMES) spaced.clear();
    words = (name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? []).join(" ").toLowerCase();
    spaced.set(name, words);
  }
  return words;
}

export type NameTest = (name: string | undefined) => boolean;

/** Matches whole words of a name, so that `lock` is found in `withLock` but not in `block`. */
export function hasWord(alternatives: string): NameTest {
  const pattern = new RegExp(`\\b(?:${alternatives})\\b`);
  return (name) => name !== undefined && pattern.test(toWords(name));
}
