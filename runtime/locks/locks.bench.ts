import AsyncLock from "async-lock";
import { Mutex as PeerMutex, Semaphore as PeerSemaphore } from "async-mutex";
import { detectDeadlocks, KeyedMutex, Mutex, Semaphore, withLock } from "../index.ts";
import { compare, type Contender } from "../testing/compare.ts";

type Lock = (key: string, fn: () => Promise<void>) => Promise<void>;
type Workload = (lock: Lock) => Contender;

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

/**
 * Not a usable lock, but the least that keeps each caller's async context and reports its unhandled rejection: one
 * `then` for each. It has no keys and no release, and passes each callback's outcome to the next.
 */
function bareChain(): Lock {
  let tail = Promise.resolve();
  return (_, fn) => (tail = tail.then(fn, fn)).then();
}

/** A queue that, like async-lock, runs each callback in the async context of the one before. It has no keys. */
function contextlessQueue(): Lock {
  type Entry = { fn: () => Promise<void>; resolve: () => void; reject: (reason: unknown) => void; next?: Entry };
  let first: Entry | undefined;
  let last: Entry | undefined;
  const runFirst = (): void => void first!.fn().then(succeed, fail);
  const advance = (): void => {
    first = first!.next;
    if (first === undefined) last = undefined;
    else runFirst();
  };
  const succeed = (): void => (first!.resolve(), advance());
  const fail = (reason: unknown): void => (first!.reject(reason), advance());
  return (_, fn) =>
    new Promise((resolve, reject) => {
      const entry = { fn, resolve, reject, next: undefined };
      if (last !== undefined) return void (last = last.next = entry);
      first = last = entry;
      runFirst();
    });
}

const oneByOne: Workload = (lock) => () => async () => {
  for (let call = 0; call < CALLS; call++) await lock("key", work);
};

/** Makes `size` calls at once, spread evenly over `keyCount` keys, and waits for all of them before the next batch. */
function inBatches(size: number, keyCount: number, calls = CALLS): Workload {
  const names = Array.from({ length: keyCount }, (_, index) => `key${index}`);
  const keys = Array.from({ length: size }, (_, index) => names[index % keyCount]!);
  return (lock) => () => async () => {
    for (let call = 0; call < calls; call += size) await Promise.all(keys.map((key) => lock(key, work)));
  };
}

const workloads = {
  uncontended: oneByOne,
  "1000 waiters": inBatches(1_000, 1),
  "100 keys, 10 calls each": inBatches(1_000, 100),
  "100 keys, 1 call each": inBatches(100, 100),
};

const [keyedMutex, mutex, semaphore] = [new KeyedMutex<string>(), new Mutex(), new Semaphore(10)];
const [asyncLock, peerMutex, peerSemaphore] = [new AsyncLock(), new PeerMutex(), new PeerSemaphore(10)];
const locks = {
  KeyedMutex: (key, fn) => keyedMutex.withLock(key, fn),
  withLock: (key, fn) => withLock(keyedMutex, key, fn),
  Mutex: (_, fn) => mutex.withLock(fn),
  Semaphore: (_, fn) => semaphore.withLock(fn),
  "async-lock": (key, fn) => asyncLock.acquire(key, fn),
  "async-mutex": (_, fn) => peerMutex.runExclusive(fn),
  "async-mutex's": (_, fn) => peerSemaphore.runExclusive(fn),
  "promise chain": promiseChain(),
  "bare chain": bareChain(),
  "contextless queue": contextlessQueue(),
} satisfies Record<string, Lock>;

const comparisons: [keyof typeof locks, keyof typeof workloads, keyof typeof locks, timesFaster?: number][] = [
  ["KeyedMutex", "uncontended", "async-lock", 1.5],
  ["KeyedMutex", "1000 waiters", "async-lock", 2],
  ["KeyedMutex", "100 keys, 10 calls each", "async-lock", 1],
  ["KeyedMutex", "100 keys, 1 call each", "async-lock", 1],
  ["Mutex", "uncontended", "async-mutex", 8],
  ["Mutex", "1000 waiters", "async-mutex", 8],
  ["Semaphore", "1000 waiters", "async-mutex's", 8],
  ["KeyedMutex", "uncontended", "promise chain"],
  ["withLock", "uncontended", "promise chain"],
  ["KeyedMutex", "1000 waiters", "promise chain"],
  ["bare chain", "1000 waiters", "async-lock", 2],
  ["contextless queue", "1000 waiters", "async-lock", 2],
];
for (const [ours, workload, peer, timesFaster] of comparisons) {
  await compare({
    name: `${ours}, ${workload} / ${peer}`,
    operations: CALLS,
    ours: workloads[workload](locks[ours]),
    peer: workloads[workload](locks[peer]),
    goal: timesFaster === undefined ? undefined : { timesFaster },
  });
}

// A queue that took quadratic time would cost ten times as much for each waiter. Both sizes outgrow the young heap.
const MILLION = 1_000_000;
await compare({
  name: "KeyedMutex, a million waiters / 100,000 ten times",
  operations: MILLION,
  ours: inBatches(MILLION, 1, MILLION)(locks.KeyedMutex),
  peer: inBatches(MILLION / 10, 1, MILLION)(locks.KeyedMutex),
  goal: { atMost: 3 },
  rounds: 3,
});

// Last, so that the promise hooks which it switches on cannot affect the other figures.
await compare({
  name: "KeyedMutex, uncontended, detecting deadlocks / not",
  operations: CALLS,
  ours: () => async () => {
    const switchOff = detectDeadlocks();
    await oneByOne(locks.KeyedMutex)()();
    switchOff();
  },
  peer: oneByOne(locks.KeyedMutex),
  rounds: 11,
});
