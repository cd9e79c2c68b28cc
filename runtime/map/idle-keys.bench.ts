import { setImmediate } from "node:timers/promises";
import { ConcurrentMap, KeyedMutex, withLock } from "../index.ts";
import { report } from "../testing/compare.ts";

const KEYS = 1_000_000;
const AT_ONCE = 1_000;

async function heapUsed(): Promise<number> {
  await setImmediate();
  gc!();
  return process.memoryUsage().heapUsed;
}

// Keeps what is measured reachable.
const uses: unknown[] = [];

/** The bytes still held after `use` has finished with every key. */
async function retained(use: (key: number) => unknown): Promise<number> {
  uses.push(use);
  const before = await heapUsed();
  for (let first = 0; first < KEYS; first += AT_ONCE) {
    await Promise.all(Array.from({ length: AT_ONCE }, (_, index) => use(first + index)));
  }
  return Math.max(0, (await heapUsed()) - before);
}

const native = new Map<number, boolean>();
const peer = await retained((key) => native.set(key, true));

const nothing = async (): Promise<undefined> => undefined;
const failure = new Error("failed");
const mutex = new KeyedMutex<number>();
const map = new ConcurrentMap<number, undefined>();

const cases: Record<string, (key: number) => unknown> = {
  KeyedMutex: (key) => Promise.all([mutex.withLock(key, nothing), mutex.withLock(key, nothing)]),
  withLock: (key) => withLock(mutex, key, nothing),
  compute: (key) => map.compute(key, nothing),
  "failed loads": (key) => map.computeIfAbsent(key, () => Promise.reject(failure)).catch(nothing),
};
for (const [name, use] of Object.entries(cases)) {
  const bytes = await retained(use);
  const detail = `${Math.round(bytes / 1e3)} kB / ${Math.round(peer / 1e3)} kB`;
  report(`${name}, a million idle keys / Map of them`, bytes / peer, detail, { atMost: 0.01 });
}
