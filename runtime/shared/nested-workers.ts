import { allocateGrowable, type GrowableBuffer } from "./memory.ts";

// A row. A free one has no worker, and a row counts once it has a maker.
const WORKER = 0;
const MAKER = 1;
const ROW_WORDS = 2;
const NOBODY = 0;

const GROWTH_BYTES = 1 << 12;
const MAX_BYTES = 1 << 20;

/**
 * Which worker has made which, among those that are watched for one map. Node ends a worker's own workers with it, and
 * tells no other thread of them. So each watcher that is itself a worker notes here whom it watches.
 */
export class NestedWorkers {
  readonly #buffer: GrowableBuffer;
  /** It follows the buffer's growth. */
  readonly #rows: Int32Array;

  constructor(buffer: GrowableBuffer) {
    this.#buffer = buffer;
    this.#rows = new Int32Array(buffer);
  }

  /** It takes no memory until it is used. */
  static allocate(): GrowableBuffer {
    return allocateGrowable(0, MAX_BYTES);
  }

  /** Gives a function to call once, that takes the note away again. */
  note(worker: number, maker: number): () => void {
    // The table can only fill up with the notes of makers that nobody watched, and those are never read.
    for (let row = 0; this.#reach(row); row += ROW_WORDS) {
      if (Atomics.compareExchange(this.#rows, row + WORKER, NOBODY, worker) !== NOBODY) continue;
      Atomics.store(this.#rows, row + MAKER, maker);
      return () => this.#free(row);
    }
    return () => {};
  }

  /** Calls `recover` with a thread that has ended and all those that have ended with it, and then forgets them. */
  recoverWith(ended: number, recover: (threads: ReadonlySet<number>) => void): void {
    const threads = new Set([ended]);
    const rows: number[] = [];
    const words = this.#buffer.byteLength >>> 2;
    for (const maker of threads) {
      for (let row = 0; row < words; row += ROW_WORDS) {
        if (Atomics.load(this.#rows, row + MAKER) !== maker) continue;
        threads.add(Atomics.load(this.#rows, row + WORKER));
        rows.push(row);
      }
    }
    // In this order, as this thread may be ended too, and its own watcher then has to find them all.
    recover(threads);
    for (const row of rows) this.#free(row);
  }

  #free(row: number): void {
    Atomics.store(this.#rows, row + MAKER, NOBODY);
    Atomics.store(this.#rows, row + WORKER, NOBODY);
  }

  #reach(row: number): boolean {
    const buffer = this.#buffer;
    if (4 * row >= MAX_BYTES) return false;
    try {
      if (4 * row >= buffer.byteLength) buffer.grow(4 * row + GROWTH_BYTES);
    } catch (error) {
      // Growing fails if another thread has grown it further meanwhile.
      if (4 * row >= buffer.byteLength) throw error;
    }
    return true;
  }
}
