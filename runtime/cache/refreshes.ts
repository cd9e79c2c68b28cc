import { describe } from "../arguments.ts";
import { runLoader, type Abort, type Loader } from "../loads/abortable-protocol.ts";
import { isThenable } from "../thenable.ts";
import type { OpenEntry } from "./entry-store.ts";
import type { EntryTable } from "./entry-table.ts";
import { callListener } from "./listeners.ts";
import type { WeakCacheOptions } from "./options.ts";

/** The pause after a first failure, unless values are refreshed more often than that. Each further one doubles it. */
const FIRST_PAUSE = 1000;
/** The longest pause, unless values are refreshed less often than that. */
const LONGEST_PAUSE = 60_000;
/** How long a reload runs before another starts beside it. This too doubles each time. */
const OVERDUE_AFTER = 30_000;

/** The reloads of one stored value. */
interface Refresh {
  /** The time before which no further reload starts. */
  notBefore: number;
  /** How long the pause after the last failure was. */
  pause: number;
  /** One for each running reload. */
  readonly running: Set<{ abort?: Abort }>;
}

function logFailure(key: unknown, error: unknown): void {
  console.error(`A ConcurrentCache failed to refresh ${describe(key)}:`, error);
}

function abortAll({ running }: Refresh): void {
  if (running.size === 0) return;
  // Later, as a signal's listeners are user code, and the cache is in the middle of an operation.
  void Promise.resolve().then(() => {
    for (const { abort } of running) abort?.(new DOMException("The refresh is no longer needed", "AbortError"));
  });
}

/**
 * The background reloads of a cache. No caller ever waits for one, so one that hangs blocks nobody.
 *
 * States: a key is listed from its first reload until it is written or loaded anew, or has left with none running.
 * Guarantee: a result is stored only while the listing that it began under stands, so it never replaces a newer write.
 * A slow reload is not given up for a later one: the first to succeed wins, or else a slow loader might never do so.
 */
export class Refreshes<K, V> {
  readonly #table: EntryTable<K, V>;
  readonly #open: OpenEntry<K, V>;
  readonly #load: Loader<K, V>;
  readonly #age: number;
  readonly #onError: (key: K, error: unknown) => unknown;
  /** By what the table knows an entry by, which does not keep a weak key alive. */
  readonly #listed = new Map<unknown, Refresh>();

  constructor(table: EntryTable<K, V>, open: OpenEntry<K, V>, load: Loader<K, V>, options: WeakCacheOptions<K, V>) {
    this.#table = table;
    this.#open = open;
    this.#load = load;
    this.#age = options.refreshAfterWrite!;
    this.#onError = options.onRefreshError ?? logFailure;
    table.onLeave = (storedId) => {
      if (this.#listed.get(storedId)?.running.size === 0) this.#listed.delete(storedId);
    };
  }

  /** `slot` is that of the live entry. A loader that gives its result at once changes the table. */
  startIfDue(slot: number, key: K, id: unknown): void {
    const now = this.#table.now();
    if (now - this.#table.writeTimeAt(slot) < this.#age) return;
    const storedId = this.#table.storedId(id);
    let refresh = this.#listed.get(storedId);
    if (refresh === undefined) this.#listed.set(storedId, (refresh = { notBefore: now, pause: 0, running: new Set() }));
    if (now < refresh.notBefore) return;
    refresh.notBefore = now + Math.max(this.#age, OVERDUE_AFTER) * 2 ** refresh.running.size;
    this.#reload(refresh, key, id).catch((error: unknown) => logFailure(key, error));
  }

  /** Drops the results of a key's running reloads, and forgets its failures. */
  cancel(id: unknown): void {
    if (this.#listed.size === 0) return;
    const storedId = this.#table.storedId(id);
    const refresh = this.#listed.get(storedId);
    if (refresh === undefined) return;
    this.#listed.delete(storedId);
    abortAll(refresh);
  }

  cancelAll(): void {
    this.#listed.forEach(abortAll);
    this.#listed.clear();
  }

  /** It rejects only if the user's clock throws. */
  async #reload(refresh: Refresh, key: K, id: unknown): Promise<void> {
    const reload: { abort?: Abort } = {};
    const isListed = (): boolean => this.#listed.get(this.#table.storedId(id)) === refresh;
    refresh.running.add(reload);
    try {
      const result = runLoader(this.#load, key, (abort) => (reload.abort = abort));
      const value = isThenable(result) ? await result : result;
      if (isListed()) this.#open(key, id, "old").set(key, value);
    } catch (error) {
      if (!isListed()) return;
      refresh.pause = refresh.pause === 0 ? Math.min(this.#age, FIRST_PAUSE) : 2 * refresh.pause;
      refresh.pause = Math.min(refresh.pause, Math.max(this.#age, LONGEST_PAUSE));
      refresh.notBefore = this.#table.now() + refresh.pause;
      callListener("onRefreshError", this.#onError, [key, error]);
    } finally {
      refresh.running.delete(reload);
      if (refresh.running.size === 0 && isListed() && this.#table.find(id) === undefined) this.cancel(id);
    }
  }
}
