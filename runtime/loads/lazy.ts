import { checkFunction, checkOptions } from "../arguments.ts";
import { checkWaitOptions, type WaitOptions } from "../locks/wait-options.ts";
import { RUN_ABORTABLE } from "./abortable-protocol.ts";
import { SharedLoad, type LoadOwner } from "./shared-load.ts";

/** A value that is loaded on first use. */
export interface Lazy<T> {
  /** Gives the stored value, or else joins the load in flight, or else starts one. */
  (options?: WaitOptions): Promise<T>;
  /** Forgets the value. A load in flight still reaches its waiters, but is neither stored nor joined. */
  readonly reset: () => void;
}

export interface LazyOptions<T> {
  /** A result that this refuses reaches the waiting callers but is not stored, so the next call loads again. */
  readonly keep?: ((value: T) => boolean) | undefined;
}

/**
 * Makes a function that loads one value once. Overlapping callers share one `load()`, which starts synchronously.
 * A failure reaches them all and is not stored.
 */
export function lazy<T>(load: () => T | PromiseLike<T>, options: LazyOptions<T> = {}): Lazy<T> {
  checkFunction("load", load);
  checkOptions("{ keep }", options);
  const { keep } = options;
  if (keep !== undefined) checkFunction("keep", keep);
  // A plain loader is given no argument, not even `undefined`.
  const loader = RUN_ABORTABLE in load ? load : () => load();

  // States: empty, loading (`pending`) or loaded (`stored`). The two are never set together.
  let pending: SharedLoad<undefined, T> | undefined;
  let stored: Promise<T> | undefined;

  const owner: LoadOwner<undefined, T> = {
    loaded(finished, value) {
      const kept = pending === finished && (keep === undefined || keep(value));
      // Compared again, as `keep` may have called `reset`.
      if (pending !== finished) return;
      pending = undefined;
      if (kept) stored = Promise.resolve(value);
    },
    failed(finished) {
      if (pending === finished) pending = undefined;
    },
    describe: () => "a lazy value",
  };

  function get(waitOptions?: WaitOptions): Promise<T> {
    try {
      checkWaitOptions(waitOptions);
    } catch (error) {
      return Promise.reject(error);
    }
    if (stored !== undefined) return stored;
    if (pending !== undefined) return pending.join(waitOptions);
    pending = new SharedLoad(owner, undefined, undefined, undefined);
    return pending.start(loader, waitOptions);
  }

  get.reset = (): void => {
    pending = stored = undefined;
  };
  return get;
}
