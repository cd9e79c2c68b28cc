/** Counts since the cache was made. */
export interface CacheStats {
  /** The keys that `get`, `fetch`, `fetchAll`, `computeIfAbsent`, `getOrInsert` and `getOrInsertComputed` found. */
  readonly hits: number;
  readonly misses: number;
  /** The runs of a loader, refreshes included. */
  readonly loads: number;
  /** The loads that threw, rejected or were aborted. */
  readonly failures: number;
  /** The entries that left by size, expiry or collection. */
  readonly evictions: number;
}

/** The running counts. The table keeps that of evictions. */
export class Counts implements Omit<CacheStats, "evictions"> {
  hits = 0;
  misses = 0;
  loads = 0;
  failures = 0;
}
