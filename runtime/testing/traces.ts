export const KEYS = 100_000;
const LENGTH = 2_000_000;
const SKEW = 0.9;

/** Numbers from 0 up to 1, the same for each seed. */
export function seededRandom(seed: number): () => number {
  return () => {
    seed = (seed + 0x9e3779b9) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32;
  };
}

/** Keys whose popularity follows Zipf's law, with 0 the most popular. */
export function zipfTrace(length = LENGTH, keys = KEYS): number[] {
  let total = 0;
  const sums = Float64Array.from({ length: keys }, (_, rank) => (total += (rank + 1) ** -SKEW));
  const random = seededRandom(1);
  return Array.from({ length }, () => {
    const target = random() * total;
    let [low, high] = [0, keys - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (sums[middle]! < target) low = middle + 1;
      else high = middle;
    }
    return low;
  });
}

/** Of every 100,000 requests, the last 20,000 are a scan of keys that are never asked for again. */
export function scanningTrace(length = LENGTH): number[] {
  return zipfTrace(length).map((key, index) => (index % 100_000 < 80_000 ? key : KEYS + index));
}

/** The same `keys` in turn, over and over. */
export function loopingTrace(length = LENGTH, keys = 15_000): number[] {
  return Array.from({ length }, (_, index) => index % keys);
}

/** Every 100,000 requests, other keys become the popular ones. */
export function shiftingTrace(length = LENGTH): number[] {
  return zipfTrace(length).map((key, index) => (key + 37_003 * Math.floor(index / 100_000)) % KEYS);
}
