// SharedMap beside Java's ConcurrentHashMap, with the same keys in the same order. testing/MapRounds.java is its side.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { SharedMap } from "../index.ts";
import { median, report } from "../testing/compare.ts";
import { findProgram } from "../testing/programs.ts";

type Kind = "int32" | "string";

const [KEYS, OPERATIONS] = [100_000, 1_000_000];
const [WARM_UP_ROUNDS, ROUNDS] = [3, 15];

function keysOf(kind: Kind): (number | string)[] {
  const numbers = Array.from({ length: KEYS }, (_, index) => Math.imul(index + 1, 0x2545f491) & 0x3fffffff);
  // Parsing gives flat strings, as Java's are.
  return kind === "int32"
    ? numbers
    : JSON.parse(JSON.stringify(numbers.map((key) => `key:${`${key}`.padStart(12, "0")}`)));
}

function work(map: SharedMap<number | string, number>, keys: (number | string)[], state: number): number {
  let sum = 0;
  for (let index = 0; index < OPERATIONS; index++) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    const key = keys[(state >>> 8) % KEYS]!;
    if (index % 10 === 0) map.set(key, index);
    else sum ^= map.get(key)!;
  }
  return sum;
}

async function measure(java: string, kind: Kind, threads: number, timesFaster: number): Promise<void> {
  const map = SharedMap.create({ keys: kind, values: "int32" });
  for (const key of keysOf(kind)) map.set(key, 0);
  const workers = Array.from(
    { length: threads },
    (_, thread) => new Worker(new URL(import.meta.url), { workerData: { handle: map.handle, kind, seed: thread + 1 } }),
  );
  const peer = spawn(java, ["runtime/shared/testing/MapRounds.java", kind, `${threads}`], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const lines = createInterface(peer.stdout)[Symbol.asyncIterator]();
  const [ours, theirs]: number[][] = [[], []];
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    peer.stdin.write("\n");
    const theirTime = Number((await lines.next()).value);
    const start = performance.now();
    await Promise.all(workers.map((worker) => (worker.postMessage("run"), once(worker, "message"))));
    if (round < 0) continue;
    ours.push(performance.now() - start);
    theirs.push(theirTime);
  }
  peer.stdin.end();
  await Promise.all(workers.map((worker) => worker.terminate()));
  const each = (times: number[]): string => `${((1e6 * median(times)) / (threads * OPERATIONS)).toFixed(1)} ns`;
  const cost = median(ours.map((time, round) => time / theirs[round]!));
  report(`${kind} keys, ${threads} thread(s) / Java`, cost, `${each(ours)} / ${each(theirs)}`, { timesFaster });
}

if (isMainThread) {
  const java = findProgram("java");
  if (!java) console.log("Skipped: it needs java, version 11 or later.");
  for (const threads of java ? [1, 2] : []) {
    await measure(java, "int32", threads, 1);
    await measure(java, "string", threads, 0.8);
  }
} else {
  const [map, keys] = [SharedMap.attach(workerData.handle), keysOf(workerData.kind)];
  parentPort!.on("message", () => parentPort!.postMessage(work(map, keys, workerData.seed)));
}
