import { describe } from "../arguments.ts";
import { RUN_ABORTABLE, type Abort, type Loader } from "../loads/abortable-protocol.ts";
import { OwnLoadCheck } from "../loads/own-load-check.ts";
import type { WaitOptions } from "../locks/wait-options.ts";
import type { Answer, Connection } from "./connection.ts";
import type { Locks } from "./locks.ts";
import { askForLease, holderOf, Renewal, type LeaseRequest } from "./renewal.ts";
import { CLAIM_LOAD, FIND_LOAD, STORE_LOADED } from "./scripts.ts";
import type { Values } from "./values.ts";
import { sleep, WaitLimit } from "./wait-limit.ts";

const POLL_INTERVAL = 25;

/** What the callers of one map wait for: its own load, or the end of another process's. */
interface Wait {
  /** The loaded text, or `undefined` if the callers have to ask Redis again. */
  readonly text: Promise<string | undefined>;
  /** Called when the last caller has given up. */
  readonly abandon: (reason: unknown) => void;
  callers: number;
}

/** The loaders that are running in this process, by the id of their load. They may belong to any map. */
const runningLoaders = new Map<string, { readonly check: OwnLoadCheck; readonly startedAt: number }>();

/**
 * The loads of one map, of which each key has at most one across all processes.
 *
 * A load is a lease under an id. Any write to the key ends it, and the result is stored only if it still stands.
 * Each caller asks Redis for the id, so none joins a load that another process has invalidated.
 */
export class Loads<V> {
  readonly #connection: Connection;
  readonly #values: Values<V>;
  readonly #locks: Locks;
  readonly #lease: number;
  /** By the id of the load. */
  readonly #waits = new Map<string, Wait>();

  constructor(connection: Connection, values: Values<V>, locks: Locks, lease: number) {
    this.#connection = connection;
    this.#values = values;
    this.#locks = locks;
    this.#lease = lease;
  }

  async getOrLoad(key: string, load: Loader<string, V>, options: WaitOptions | undefined): Promise<V> {
    const subject = `the load of ${describe(key)}`;
    const limit = new WaitLimit(options, subject);
    const calledAt = performance.now();
    for (;;) {
      const request = { kind: "load", key, holder: this.#connection.newId(), lease: this.#lease } as const;
      const isGrant = ([outcome, id]: Answer): boolean => outcome === "loading" && id === request.holder;
      const [answer, askedAt] = await askForLease(this.#connection, CLAIM_LOAD, request, isGrant);
      const [outcome, textOrId = ""] = answer;
      if (outcome === "present") return this.#values.decode(key, textOrId);

      // Only a call made after the loader's start can be its own, which spares a burst of callers the check.
      const loader = runningLoaders.get(textOrId);
      if (loader && loader.startedAt <= calledAt) await loader.check.refuseIfAwaited(Promise.resolve(), subject);
      // Another caller's answer may have come first, and started to poll what is this call's own load.
      const wait = isGrant(answer)
        ? this.#lead(request, askedAt, load)
        : (this.#waits.get(textOrId) ?? this.#poll(key, textOrId));
      const text = await join(wait, limit);
      if (text !== undefined) return this.#values.decode(key, text);
    }
  }

  #list(id: string, text: Wait["text"], abandon: Wait["abandon"]): Wait {
    const wait = { text, abandon, callers: 0 };
    const unlist = (): void => this.#unlist(id, wait);
    this.#waits.set(id, wait);
    text.then(unlist, unlist);
    return wait;
  }

  #unlist(id: string, wait: Wait): void {
    if (this.#waits.get(id) === wait) this.#waits.delete(id);
  }

  /**
   * Runs the loader. Once its callers have left, an abortable one ends. A plain one cannot be stopped, so it keeps what
   * is left of its lease: until then callers can join it, and its result is stored.
   */
  #lead(request: LeaseRequest, askedAt: number, load: Loader<string, V>): Wait {
    const id = request.holder;
    let abort: Abort | undefined;
    let isAbandoned = false;
    let isLost = false;
    let giveUpOnLoader!: () => void;
    const renewal = new Renewal(this.#connection, request, askedAt, () => {
      isLost = true;
      if (isAbandoned) giveUpOnLoader();
    });
    const text = new Promise<string | undefined>((resolve, reject) => {
      giveUpOnLoader = (): void => {
        runningLoaders.delete(id);
        resolve(undefined);
      };
      const start = (): V | PromiseLike<V> =>
        load[RUN_ABORTABLE] ? load[RUN_ABORTABLE](request.key, (given) => (abort = given)) : load(request.key);
      this.#loadAndStore(renewal, start).then(resolve, reject);
    });
    const wait = this.#list(id, text, (reason) => {
      isAbandoned = true;
      renewal.letExpire();
      if (isLost) giveUpOnLoader();
      if (abort === undefined) return;
      // A caller whose claim is under way must not get the reason for which another has left.
      this.#unlist(id, wait);
      abort(reason);
    });
    return wait;
  }

  async #loadAndStore(renewal: Renewal, start: () => V | PromiseLike<V>): Promise<string> {
    const { key, holder } = renewal.request;
    const check = new OwnLoadCheck();
    runningLoaders.set(holder, { check, startedAt: performance.now() });
    try {
      const text = this.#values.encode(await check.follow(start()));
      // A text that the codec cannot read back would fail every later call.
      if (!this.#values.areJson) this.#values.decode(key, text);
      await this.#store(renewal.request, text);
      renewal.stop();
      return text;
    } catch (error) {
      await renewal.release();
      throw error;
    } finally {
      runningLoaders.delete(holder);
    }
  }

  async #store({ key, holder: loader }: LeaseRequest, text: string): Promise<void> {
    for (;;) {
      const lock = this.#locks.inUse(key);
      const args = { loader, holder: holderOf(lock), ttl: this.#values.ttl, text };
      const [outcome] = await this.#connection.run(STORE_LOADED, key, args);
      if (outcome !== "lost") return;
      this.#locks.failIfInUse(lock);
    }
  }

  #poll(key: string, id: string): Wait {
    let isAbandoned = false;
    const poll = async (): Promise<undefined> => {
      do await sleep(POLL_INTERVAL);
      while (!isAbandoned && (await this.#connection.run(FIND_LOAD, key, {}))[0] === id);
    };
    return this.#list(id, poll(), () => (isAbandoned = true));
  }
}

async function join(wait: Wait, limit: WaitLimit): Promise<string | undefined> {
  wait.callers++;
  try {
    return await limit.follow(wait.text);
  } catch (reason) {
    // After a failed load this finds nothing left to stop.
    if (wait.callers === 1) wait.abandon(reason);
    throw reason;
  } finally {
    wait.callers--;
  }
}
