import { checkFunction, describe } from "../arguments.ts";
import { checkWaitOptions, limitWait, type Signal } from "../locks/wait-options.ts";
import { checkOptionNames } from "../option-names.ts";
import { RUN_ABORTABLE, type Abort } from "./abortable-protocol.ts";

/** `AbortSignal` where the program has its type, so that these types need neither DOM nor Node typings. */
type PlatformSignal = typeof globalThis extends { AbortSignal: { prototype: infer Type } } ? Type : Signal;

export interface AbortableOptions {
  /** Milliseconds after which a load is aborted, and fails with a `WaitTimeoutError`. The default is `Infinity`. */
  readonly timeout?: number | undefined;
}

/**
 * Makes a loader that is given an `AbortSignal`, which fires when all its callers have left or `timeout` runs out.
 * An aborted load is over at once, whether or not it heeds the signal: its result is dropped, and the next call loads.
 *
 * A plain loader gets no signal, as it may have a second parameter of its own.
 */
export function abortable<K = void, V = unknown>(
  load: (key: K, signal: PlatformSignal) => V | PromiseLike<V>,
  options: AbortableOptions = {},
): (key: K) => Promise<V> {
  checkFunction("load", load);
  checkOptionNames(options, ["timeout"]);
  const limit = { timeout: options.timeout };
  checkWaitOptions(limit);

  function run(key: K, onStart?: (abort: Abort) => void): Promise<V> {
    return new Promise((resolve, reject) => {
      let controller: AbortController | undefined = new AbortController();
      const { signal } = controller;
      const stopTimer = limitWait(limit, () => (key === undefined ? "a load" : `the load of ${describe(key)}`), abort);

      function finish(): void {
        controller = undefined;
        stopTimer();
      }
      function abort(reason: unknown): void {
        const running = controller;
        finish();
        reject(reason);
        running?.abort(reason);
      }

      onStart?.(abort);
      new Promise<V>((settle) => settle(load(key, signal))).finally(finish).then(resolve, reject);
    });
  }

  return Object.assign((key: K) => run(key), { [RUN_ABORTABLE]: run });
}
