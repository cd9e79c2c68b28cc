import { KeyedMutex, withLock } from "./index.ts";
import { compare, type Contender } from "./testing/compare.ts";

type Lock = (key: string, fn: () => Promise<void>) => Promise<void>;

const CALLS = 10_000;
const work = async (): Promise<void> => {};

/** The keyed lock that people write themselves: a chain of promises for each key. */
function promiseChain(): Lock {
  const tails = new Map<string, Promise<void>>();
  return (key, fn) => {
    const result = (tails.get(key) ?? Promise.resolve()).then(fn);
    const forget = (): void => void (tails.get(key) === tail && tails.delete(key));
    const tail = result.then(forget, forget);
    tails.set(key, tail);
    return result;
  };
}

function oneByOne(lock: Lock): Contender {
  return () => async () => {
    for (let call = 0; call < CALLS; call++) await lock("key", work);
  };
}

function allAtOnce(lock: Lock): Contender {
  return () => async () => {
    for (let call = 0; call < CALLS; call += 1_000) {
      await Promise.all(Array.from({ length: 1_000 }, () => lock("key", work)));
    }
  };
}

const mutex = new KeyedMutex<string>();
const keyed: Lock = (key, fn) => mutex.withLock(key, fn);
const free: Lock = (key, fn) => withLock(mutex, key, fn);

for (const [name, workload, lock] of [
  ["KeyedMutex, uncontended", oneByOne, keyed],
  ["withLock, uncontended", oneByOne, free],
  ["KeyedMutex, 1000 waiters", allAtOnce, keyed],
] as const) {
  const peer = workload(promiseChain());
  await compare({ name: `${name} / promise chain`, operations: CALLS, ours: workload(lock), peer });
}
