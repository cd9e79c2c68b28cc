import { checkIterable, wrongType } from "../arguments.ts";
import { RUN_ABORTABLE, runLoader, type Abort, type Loader } from "../loads/abortable-protocol.ts";
import { OwnLoadCheck } from "../loads/own-load-check.ts";
import type { BatchMember } from "../loads/shared-load.ts";
import { lockObserver } from "../locks/lock-observer.ts";

export type BatchLoader<K, V> = Loader<K[], Iterable<readonly [K, V]>>;

/** Ends the load of a key that its batch has left out. No caller sees it: each goes on in its own way. */
export const LEFT_OUT: unique symbol = /* @__PURE__ */ Symbol("left out by loadAll");

interface Member<K, V> {
  readonly key: K;
  readonly resolve: (value: V) => void;
  readonly reject: (reason: unknown) => void;
}

/**
 * One call of `loadAll`. Each of its keys is an ordinary load, which others may join and a write may supersede.
 *
 * States: gathering keys, then running. An abortable batch is aborted once the loads of all its keys have been.
 */
export class BatchLoad<K, V> {
  readonly #loadAll: BatchLoader<K, V>;
  readonly #idOf: (key: K) => unknown;
  /** By id, the keys whose loads have not been aborted. */
  readonly #members = new Map<unknown, Member<K, V>>();
  #abort: Abort | undefined;
  // As in a `SharedLoad`: a call that joins while `loadAll` starts comes from within it, and is checked.
  #isStarting = false;
  #ownLoadCheck: OwnLoadCheck | undefined;

  constructor(loadAll: BatchLoader<K, V>, idOf: (key: K) => unknown) {
    this.#loadAll = loadAll;
    this.#idOf = idOf;
  }

  /** A loader that adds its key to the batch. */
  loaderFor(id: unknown): Loader<K, V> & BatchMember {
    const load = (key: K, onStart?: (abort: Abort) => void): Promise<V> =>
      new Promise((resolve, reject) => {
        this.#members.set(id, { key, resolve, reject });
        onStart?.((reason) => {
          reject(reason);
          if (this.#members.delete(id) && this.#members.size === 0) this.#abort?.(reason);
        });
      });
    return Object.assign((key: K) => load(key), {
      [RUN_ABORTABLE]: RUN_ABORTABLE in this.#loadAll ? load : undefined,
      batchCheck: () => (this.#isStarting ? (this.#ownLoadCheck ??= new OwnLoadCheck()) : this.#ownLoadCheck),
    });
  }

  /** Calls `loadAll` synchronously, unless there are no keys. It never rejects: the keys' loads do. */
  async run(): Promise<void> {
    const members = this.#members;
    if (members.size === 0) return;
    try {
      const keys = Array.from(members.values(), ({ key }) => key);
      if (lockObserver !== undefined) this.#ownLoadCheck = new OwnLoadCheck();
      this.#isStarting = true;
      const result = runLoader(this.#loadAll, keys, (abort) => (this.#abort = abort));
      this.#isStarting = false;
      const values = this.#byId(await (this.#ownLoadCheck?.follow(result) ?? result));
      for (const [id, { resolve, reject }] of members) {
        if (values.has(id)) resolve(values.get(id) as V);
        else reject(LEFT_OUT);
      }
    } catch (error) {
      for (const { reject } of members.values()) reject(error);
    }
  }

  #byId(entries: Iterable<readonly [K, V]>): Map<unknown, V> {
    checkIterable("the result of loadAll", entries);
    const values = new Map<unknown, V>();
    for (const entry of entries) {
      if (!Array.isArray(entry)) throw wrongType("each item from loadAll", "a [key, value] pair", entry);
      values.set(this.#idOf(entry[0]), entry[1]);
    }
    return values;
  }
}
