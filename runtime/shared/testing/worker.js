import { SharedMap, SharedMapFullError } from "eslint-plugin-shared-state/runtime";
import { once } from "node:events";
import { URL } from "node:url";
import { parentPort, Worker, workerData } from "node:worker_threads";
import { operationAt, perform, randomOf, writeAt } from "./scripts.js";

const { task, handle, flags, thread, threads, ...options } = workerData;
const map = SharedMap.attach(handle);
const keyOf = (number) => (options.keys === "string" ? `key ${number}` : number);

/** Waits until all threads have come here `round` times. */
function meet(round) {
  Atomics.add(flags, 0, 1);
  for (let spins = 0; Atomics.load(flags, 0) < round * threads; spins++)
    if (spins > 1e4) Atomics.wait(flags, 7, 0, 0.05);
}

const TASKS = {
  /** Each thread raises every count, while the map grows under them. */
  count() {
    meet(1);
    const raises = [
      (key) => map.add(key, 1),
      (key) => map.merge(key, 1, (a, b) => a + b),
      (key) => map.compute(key, (n = 0) => n + 1),
    ];
    let loads = 0;
    for (let number = 0; number < options.count; number++) {
      raises[(number + thread) % raises.length](keyOf(number));
      map.add(keyOf(-1), 1);
      map.computeIfAbsent(keyOf(-2 - number), () => ++loads);
    }
    return loads;
  },

  /** Gives each operation's start, end and result. */
  record() {
    return Array.from({ length: options.count }, (_, index) => {
      if (index % 50 === 0) meet(1 + index / 50);
      const operation = operationAt(options, thread, index);
      const start = Atomics.add(flags, 1, 1);
      const result = perform(map, operation);
      return { operation, start, result, end: Atomics.add(flags, 1, 1) };
    });
  },

  /** Writes until it is killed, and counts the writes that are finished. */
  write() {
    parentPort.postMessage("started");
    for (let index = 0; ; index++) {
      perform(map, writeAt({ ...options, writer: thread }, index));
      Atomics.store(flags, 2 + thread, index + 1);
    }
  },

  /** Keeps a small map at its limit, where regions are packed and their memory is soon used again. */
  crowd() {
    const model = new Map();
    // A third of the writes are refused, and their stack traces would take much of the time.
    Error.stackTraceLimit = 0;
    const outcome = { refused: 0, wrong: 0 };
    meet(1);
    for (let index = 0; index < options.count; index++) {
      const random = randomOf(thread, index);
      const [key, other] = [thread, thread + 1].map((owner) => `${owner % threads} ${(random >>> 8) % 300}`);
      const value = `${key}|`.repeat(random % 23);
      try {
        for (const each of [map, model]) perform(each, [random % 5 === 0 ? "delete" : "set", key, value]);
      } catch (error) {
        if (!(error instanceof SharedMapFullError)) throw error;
        outcome.refused++;
      }
      if (map.get(key) !== model.get(key) || map.get(other)?.replaceAll(`${other}|`, "")) outcome.wrong++;
    }
    return { ...outcome, model };
  },

  /** Stays in a callback until it is killed, and in one of the map `inner` too, if there is one. */
  hold() {
    const stay = () => {
      parentPort.postMessage("holding");
      for (;;) Atomics.wait(flags, 0, 0);
    };
    map.compute(options.key, options.inner ? () => SharedMap.attach(options.inner).compute(options.key, stay) : stay);
  },

  /** Makes and watches a worker, which does so in turn, until the one at `depth` holds a lock. */
  nest() {
    const depth = options.depth - 1;
    const worker = new Worker(new URL(import.meta.url), {
      workerData: { ...workerData, depth, task: depth > 0 ? "nest" : "hold" },
    });
    map.watch(worker);
    return once(worker, "message");
  },

  /** Runs out of memory in a callback. */
  exhaust() {
    map.compute(options.key, () => {
      for (const hoard = []; ;) hoard.push(Array(1000).fill(0));
    });
  },

  /** Replaces each of its values in a full map with one as large, and gives how many writes were refused. */
  rewrite() {
    let refused = 0;
    meet(1);
    for (let round = 1; round <= options.rounds; round++) {
      for (let key = thread; key < options.count; key += threads) {
        try {
          map.compute(key, (value) => value.fill(round));
        } catch (error) {
          if (!(error instanceof SharedMapFullError)) throw error;
          refused++;
        }
      }
    }
    return refused;
  },

  /** Takes one key's lock again and again, each time for a while. */
  hog() {
    parentPort.postMessage("started");
    for (;;) map.compute(options.key, (value) => (Atomics.wait(flags, 0, 0, 2), value));
  },
};

parentPort.postMessage(await TASKS[task]());
