import { LRUCache } from "lru-cache";
import { MAX_KEPT_TEXT } from "./disk.ts";

/**
 * Works something out from a file's text, and keeps it beyond the lint for as long as the file has that text.
 * The results for at most `maxSize` characters are kept.
 */
export function keptForText<T>(
  compute: (path: string, text: string) => T,
  maxSize = MAX_KEPT_TEXT,
): (path: string, text: string) => T {
  const kept = new LRUCache<string, { readonly text: string; readonly result: T }>({
    maxSize,
    sizeCalculation: ({ text }) => text.length + 200,
  });
  return (path, text) => {
    let entry = kept.get(path);
    if (entry?.text !== text) kept.set(path, (entry = { text, result: compute(path, text) }));
    return entry.result;
  };
}
