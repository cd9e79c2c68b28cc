import { LRUCache } from "lru-cache";
import { ConcurrentCache } from "../index.ts";
import { compare, report } from "../testing/compare.ts";
import { KEYS, loopingTrace, scanningTrace, shiftingTrace, zipfTrace } from "../testing/traces.ts";

interface Cache<K> {
  get(key: K): number | undefined;
  set(key: K, value: number): unknown;
}

const SIZE = 10_000;
const MILLION = 1e6;
const ours = <K>(maxSize: number): Cache<K> => new ConcurrentCache<K, number>({ maxSize });
const peer = <K extends string | number>(max: number): Cache<K> => new LRUCache<K, number>({ max });

/** A loop of its own for each contender, so that neither runs behind a call site that has seen the other. */
function newLoop<K>(): (cache: Cache<K>, trace: readonly K[]) => number {
  return new Function(
    "cache",
    "trace",
    `let hits = 0;
     for (let i = 0; i < trace.length; i++) if (cache.get(trace[i]) === undefined) cache.set(trace[i], i); else hits++;
     return hits / trace.length; // ${Math.random()}`,
  ) as never;
}

async function compareSpeed<K extends string | number>(
  name: string,
  size: number,
  trace: readonly K[],
  hasGoal: boolean,
): Promise<void> {
  const contender = (cache: Cache<K>) => {
    const loop = newLoop<K>();
    loop(cache, trace);
    return () => () => loop(cache, trace);
  };
  const goal = hasGoal ? { timesFaster: 1.2 } : undefined;
  await compare({
    name,
    operations: trace.length,
    ours: contender(ours(size)),
    peer: contender(peer(size)),
    goal,
    rounds: size > SIZE ? 3 : 15,
  });
}

function bytesPerEntry(make: () => Cache<unknown>, keyAt: (index: number) => unknown): number {
  const used = (): number => (gc!(), gc!(), process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers);
  const before = used();
  const cache = make();
  // Twice as many as fit, so that what a policy remembers of evicted keys counts too.
  for (let index = 0; index < 2 * MILLION; index++) cache.set(keyAt(index), index);
  const bytes = (used() - before) / MILLION;
  cache.get(0);
  return bytes;
}

for (const [name, trace, least] of [
  ["Zipf 0.9", zipfTrace(), 6],
  ["with scans", scanningTrace(), 7],
  ["shifting popularity", shiftingTrace(), 0],
  ["a loop of 15,000 keys", loopingTrace(), 50],
] as const) {
  const [ourRate, peerRate] = [ours<number>(SIZE), peer<number>(SIZE)].map(
    (cache) => 100 * newLoop<number>()(cache, trace),
  ) as [number, number];
  const lead = ourRate - peerRate;
  const verdict = `${lead >= least ? "meets" : "MISSES"} ${least}`;
  console.log(
    `${`hit rate / lru-cache, ${name}`.padEnd(58)} ${`${lead.toFixed(1)} points`.padStart(16)}  ${verdict.padEnd(13)} ${ourRate.toFixed(1)}% / ${peerRate.toFixed(1)}%`,
  );
}

const names = Array.from({ length: KEYS }, (_, key) => `user:${key}`);
const numbers = zipfTrace(500_000);
await compareSpeed("get, and set on a miss / lru-cache, number keys", SIZE, numbers, true);
await compareSpeed(
  "get, and set on a miss / lru-cache, string keys",
  SIZE,
  numbers.map((key) => names[key]!),
  true,
);
const longNames = names.map((name) => Buffer.from(name.padStart(36, "0")).toString());
await compareSpeed(
  "get, and set on a miss / lru-cache, keys of 36 characters",
  SIZE,
  numbers.map((key) => longNames[key]!),
  false,
);
await compareSpeed(
  "get, all hits / lru-cache, string keys",
  SIZE,
  numbers.map((key) => names[key % SIZE]!),
  false,
);
await compareSpeed(
  "get, all hits / lru-cache, number keys",
  SIZE,
  numbers.map((key) => key % SIZE),
  false,
);
await compareSpeed(
  "get and set, all misses / lru-cache",
  SIZE,
  numbers.map((_, index) => index % KEYS),
  false,
);
await compareSpeed("get, and set on a miss / lru-cache, a million entries", MILLION, zipfTrace(3e6, 1e7), false);

const HOUR = 3_600_000;
const manyNames = Array.from({ length: 2 * MILLION }, (_, key) => `user:${key}`);
const nameAt = (index: number): string => manyNames[index]!;
for (const [name, keyAt, ourOptions, peerOptions] of [
  ["number keys", (index: number) => index, {}, {}],
  ["string keys", nameAt, {}, {}],
  ["string keys that expire", nameAt, { expireAfterWrite: HOUR }, { ttl: HOUR }],
  ["expiring when idle", nameAt, { expireAfterAccess: HOUR }, { ttl: HOUR, updateAgeOnGet: true }],
] as const) {
  const ourBytes = bytesPerEntry(() => new ConcurrentCache({ maxSize: MILLION, ...ourOptions }), keyAt);
  const peerBytes = bytesPerEntry(() => new LRUCache({ max: MILLION, ...peerOptions }), keyAt);
  const detail = `${ourBytes.toFixed(0)} B / ${peerBytes.toFixed(0)} B`;
  report(`memory for each entry / lru-cache, ${name}`, ourBytes / peerBytes, detail, { atMost: 1.3 });
}
