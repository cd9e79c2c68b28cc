import { once } from "node:events";
import { Worker, type WorkerOptions } from "node:worker_threads";

export function newFlags(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(32));
}

/** Starts a task of worker.js. */
export function newWorker(workerData: object, options?: WorkerOptions): Worker {
  return new Worker(new URL("worker.js", import.meta.url), {
    workerData: { flags: newFlags(), ...workerData },
    execArgv: [],
    ...options,
  });
}

/** Gives its first message too. */
export async function startWorker(workerData: object): Promise<[Worker, unknown]> {
  const worker = newWorker(workerData);
  const [message] = await once(worker, "message");
  return [worker, message];
}

/** Runs a task on several threads together, and gives their results. */
export function runWorkers(threads: number, workerData: object): Promise<unknown[]> {
  const flags = newFlags();
  return Promise.all(
    Array.from(
      { length: threads },
      async (_, thread) => (await startWorker({ ...workerData, flags, thread, threads }))[1],
    ),
  );
}
