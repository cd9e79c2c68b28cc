import { isObject, wrongType } from "../arguments.ts";
import { nodeModule, webLocks, type WebLocks } from "./host.ts";
import type { NestedWorkers } from "./nested-workers.ts";
import { ownerOfNodeThread } from "./threads.ts";

interface NodeWorker {
  readonly threadId: number;
  once(event: "exit", listener: () => void): unknown;
}

/** A real `Worker` has these too. */
interface Emitter {
  prependListener(event: string | symbol, listener: () => void): unknown;
  removeListener(event: string | symbol, listener: () => void): unknown;
}

interface BrowserWorker {
  terminate(): void;
}

/** Node's `Worker`, or a browser's. */
export type WatchedWorker = NodeWorker | BrowserWorker;

export interface WatchedMap {
  readonly name: string;
  readonly nestedWorkers: NestedWorkers;
  /** Frees the locks of threads that can no longer run. */
  readonly recover: (owners: ReadonlySet<number>) => void;
}

/** One call of `watch`. It lets go of the map when it is stopped. */
interface Watch {
  map: WatchedMap | undefined;
  readonly stop: () => void;
}

/** A worker has one listener however many maps watch it, and a watch that is stopped leaves nothing on it. */
interface Watcher {
  readonly watches: Set<Watch>;
  /** Puts the listener first. It is done for each watch, as a pool may remove all listeners between two jobs. */
  readonly listen?: () => void;
}

const watchers = new WeakMap<WatchedWorker, Watcher>();

/** Gives a function that stops the watch. */
export function watchWorker(worker: WatchedWorker, map: WatchedMap): () => void {
  if (!isObject(worker) || !("threadId" in worker || "terminate" in worker))
    throw wrongType("worker", "a Worker", worker);
  if ("threadId" in worker && worker.threadId < 0)
    throw new TypeError("worker has already exited. Call watch(worker) as soon as it is made.");

  const watcher = watchers.get(worker) ?? ("threadId" in worker ? nodeWatcher(worker) : browserWatcher(worker));
  watchers.set(worker, watcher);
  watcher.listen?.();
  let removeNote = "threadId" in worker ? noteMaker(worker, map.nestedWorkers) : undefined;
  const watch: Watch = {
    map,
    stop() {
      watcher.watches.delete(watch);
      removeNote?.();
      watch.map = removeNote = undefined;
    },
  };
  watcher.watches.add(watch);
  return watch.stop;
}

/** Only its maker has a worker's object. Nothing outlives the main thread, so that needs no note. */
function noteMaker(worker: NodeWorker, nestedWorkers: NestedWorkers): (() => void) | undefined {
  const threadId = nodeModule("node:worker_threads")?.threadId;
  return threadId ? nestedWorkers.note(ownerOfNodeThread(worker.threadId), ownerOfNodeThread(threadId)) : undefined;
}

/** Recovers before any of the application's listeners hears that the thread has stopped, as they may use the map. */
function nodeWatcher(worker: NodeWorker): Watcher {
  const watches = new Set<Watch>();
  const owner = ownerOfNodeThread(worker.threadId);
  const recover = (): void => {
    for (const { map, stop } of watches) {
      map?.nestedWorkers.recoverWith(owner, map.recover);
      stop();
    }
  };
  if (!("prependListener" in worker)) return { watches, listen: () => worker.once("exit", recover) };

  const listeners = new Map<string | symbol, () => void>([["exit", recover]]);
  // A monitor leaves the error unhandled. After a thrown error the thread still runs, and so has its number.
  const monitor = nodeModule("node:events")?.errorMonitor;
  if (monitor) listeners.set(monitor, () => worker.threadId < 0 && recover());
  const emitter = worker as NodeWorker & Emitter;
  const listen = (): void => {
    for (const [event, listener] of listeners) {
      emitter.removeListener(event, listener);
      emitter.prependListener(event, listener);
    }
  };
  return { watches, listen };
}

function browserWatcher(worker: BrowserWorker): Watcher {
  const locks = webLocks();
  if (!locks) throw new TypeError("watch(worker) needs Web Locks, to learn when a browser's worker has stopped");
  const watches = new Set<Watch>();
  const terminate = worker.terminate.bind(worker);
  worker.terminate = () => void awaitEnds(locks, watches).finally(terminate);
  return { watches };
}

/** Only a Web Lock that was seen to be held proves, by coming free, that its holder has ended. */
async function awaitEnds(locks: WebLocks, watches: ReadonlySet<Watch>): Promise<void> {
  for (const { name = "" } of (await locks.query()).held ?? []) {
    for (const watch of watches) {
      if (!watch.map || !name.startsWith(watch.map.name)) continue;
      const owner = Number(name.slice(watch.map.name.length));
      void locks.request(name, () => watch.map?.recover(new Set([owner])));
    }
  }
}
