import { checkCount, checkOptions } from "../arguments.ts";
import { deadlocked } from "./deadlock-error.ts";
import type { LockCore } from "./lock-core.ts";
import { setLockObserver, type LockObserver } from "./lock-observer.ts";
import { isThenable, type Awaitable } from "../thenable.ts";
import { WaitGraph, type Hold, type Wait } from "./wait-graph.ts";
import { limitWait, type WaitOptions } from "./wait-options.ts";

export interface DeadlockOptions {
  /** Milliseconds that a wait must last before its holder is taken to be waiting for it. The default is 1000. */
  readonly gracePeriod?: number | undefined;
}

/** The part of `AsyncLocalStorage` that is used. */
interface HoldStorage {
  getStore(): Hold | undefined;
  run<T>(hold: Hold, fn: () => T): T;
  disable(): void;
}

/**
 * Reports each hold and wait to a `WaitGraph`, and refuses the wait that closes a cycle.
 *
 * The async context tells in which hold a request was made, but not whether the holder awaits it. Time tells them
 * apart: a holder that does not await the request finishes, and a deadlock lasts.
 *
 * States: on while it has users, then off for good.
 * Invariant: only the end of a wait's grace period makes holds await it, and a cycle is looked for in that same step.
 * So the graph has no cycle in between, and one deadlock costs one error.
 */
class DeadlockDetector implements LockObserver {
  /** The calls of `detectDeadlocks` that have not been switched off. The newest sets the grace period. */
  readonly users: { readonly gracePeriod: number }[] = [];
  readonly storage: HoldStorage;
  readonly #graph = new WaitGraph();

  constructor(storage: HoldStorage) {
    this.storage = storage;
  }

  observeHold<Claim, T>(lock: LockCore<Claim>, claim: Claim, fn: () => Awaitable<T>): () => Awaitable<T> {
    const site = captureSite(this.observeHold);
    const hold: Hold = { kind: "hold", lock, claim, site, outer: this.storage.getStore(), awaited: new Set() };
    // Once off, `run` would enable the storage again.
    return () => (this.users.length === 0 ? fn() : this.storage.run(hold, () => this.#runAs(hold, fn)));
  }

  observeWait<Claim>(lock: LockCore<Claim>, claim: Claim, options: WaitOptions | undefined): Promise<void> {
    const { signal, timeout = Infinity } = options ?? {};
    // A timeout is one way to live with a cycle: back off, and try again.
    if (timeout !== Infinity) return lock.waitForTurn(claim, options);

    const site = captureSite(this.observeWait);
    const wait: Wait = { kind: "wait", lock, claim, site, outer: this.storage.getStore() };
    const controller = new AbortController();
    const close = (): void => {
      clearTimeout(timer);
      stopListening();
      this.#graph.remove(wait);
    };
    const giveUp = (reason: unknown): void => {
      close();
      controller.abort(reason);
    };
    const stopListening = limitWait({ signal }, () => lock.describe(claim), giveUp);
    // The timer also keeps a deadlocked process alive until it has been told.
    const timer = wait.outer && setTimeout(() => this.#endGrace(wait, giveUp), this.users.at(-1)!.gracePeriod);
    this.#graph.add(wait);
    const turn = lock.waitForTurn(claim, { signal: controller.signal });
    turn.then(close, close);
    return turn;
  }

  #runAs<T>(hold: Hold, fn: () => Awaitable<T>): Awaitable<T> {
    const end = (): void => this.#graph.remove(hold);
    this.#graph.add(hold);
    try {
      const result = fn();
      if (isThenable(result)) return Promise.resolve(result).finally(end);
      end();
      return result;
    } catch (error) {
      end();
      throw error;
    }
  }

  #endGrace(wait: Wait, giveUp: (reason: unknown) => void): void {
    if (this.users.length === 0) return;
    for (const hold of this.#graph.holdsAround(wait)) hold.awaited.add(wait);
    const cycle = this.#graph.findCycle(wait);
    if (cycle !== undefined) giveUp(deadlocked(cycle));
  }
}

/** The stack of the call to `callee`. */
function captureSite(callee: (...parameters: never) => unknown): { stack?: string } {
  const site = {};
  Error.captureStackTrace(site, callee);
  return site;
}

function createStorage(): HoldStorage {
  const hooks = globalThis.process?.getBuiltinModule?.("node:async_hooks");
  if (hooks !== undefined) return new hooks.AsyncLocalStorage<Hold>();
  throw new Error("detectDeadlocks needs AsyncLocalStorage from process.getBuiltinModule, which this platform lacks");
}

let detector: DeadlockDetector | undefined;

/**
 * Makes a wait that closes a cycle of locks, re-entry included, reject with a `DeadlockError`. It is meant for
 * development and tests, as it slows every `await` in the process.
 *
 * Returns a function that switches it off again. After several calls, detection stays on until each is switched off.
 */
export function detectDeadlocks(options: DeadlockOptions = {}): () => void {
  checkOptions("{ gracePeriod }", options);
  const { gracePeriod = 1000 } = options;
  checkCount("gracePeriod", gracePeriod, 0, 0x7fffffff);

  const { users, storage } = (detector ??= new DeadlockDetector(createStorage()));
  const user = { gracePeriod };
  users.push(user);
  setLockObserver(detector);
  return () => {
    if (!users.includes(user)) return;
    users.splice(users.indexOf(user), 1);
    if (users.length > 0) return;
    setLockObserver((detector = undefined));
    storage.disable();
  };
}
