import { checkOptions, wrongType } from "../arguments.ts";
import { WaitTimeoutError } from "./wait-timeout-error.ts";

/** The part of `AbortSignal` that a wait uses, spelled out so that the types need neither DOM nor Node typings. */
export interface Signal {
  readonly aborted: boolean;
  readonly reason?: unknown;
  addEventListener(type: "abort", listener: () => void): void;
  removeEventListener(type: "abort", listener: () => void): void;
}

/** Limits on one caller's wait. They affect no other caller, and never interrupt a callback that has started. */
export interface WaitOptions {
  /** An `AbortSignal` that rejects the wait with its `reason`. */
  readonly signal?: Signal | undefined;
  /** Milliseconds after which the wait rejects with a `WaitTimeoutError`. The default is `Infinity`. */
  readonly timeout?: number | undefined;
}

/** Throws if the options are malformed, or if their signal has already aborted. */
export function checkWaitOptions(options: WaitOptions | undefined): void {
  if (options === undefined) return;
  checkOptions("{ signal, timeout }", options);
  const { signal, timeout } = options;
  if (timeout !== undefined) {
    if (typeof timeout !== "number") throw wrongType("timeout", "a number", timeout);
    if (!(timeout >= 0)) throw new RangeError(`timeout must be 0 or more, but is ${timeout}`);
  }
  if (signal !== undefined) {
    if (typeof signal?.addEventListener !== "function") throw wrongType("signal", "an AbortSignal", signal);
    if (signal.aborted) throw signal.reason;
  }
}

export function timedOut(timeout: number, subject: string): WaitTimeoutError {
  return new WaitTimeoutError(`Timed out after ${timeout} ms waiting for ${subject}`);
}

/**
 * Calls `giveUp` once, when the signal aborts or the timeout runs out, unless the returned function is called first.
 * `subject` names what is waited for.
 */
export function limitWait(
  { signal, timeout = Infinity }: WaitOptions,
  subject: () => string,
  giveUp: (reason: unknown) => void,
): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const stopListening = signal && listen(signal, () => fail(signal.reason));

  function stop(): void {
    clearTimeout(timer);
    stopListening?.();
  }
  function fail(reason: unknown): void {
    stop();
    giveUp(reason);
  }
  function arm(remaining: number): void {
    // `setTimeout` fires at once when given more than this.
    const delay = Math.min(remaining, 0x7fffffff);
    timer = setTimeout(() => (delay < remaining ? arm(remaining - delay) : fail(timedOut(timeout, subject()))), delay);
  }

  if (timeout !== Infinity) arm(timeout);
  return stop;
}

interface Subscription {
  readonly callbacks: Set<() => void>;
  readonly listener: () => void;
}

const subscriptions = /* @__PURE__ */ new WeakMap<Signal, Subscription>();

/** All waits on a signal share one listener: Node warns at eleven, and takes linear time to add each. */
function listen(signal: Signal, callback: () => void): () => void {
  let subscription = subscriptions.get(signal);
  if (subscription === undefined) {
    const callbacks = new Set<() => void>();
    subscription = { callbacks, listener: () => callbacks.forEach((each) => each()) };
    subscriptions.set(signal, subscription);
    signal.addEventListener("abort", subscription.listener);
  }
  const { callbacks, listener } = subscription;
  callbacks.add(callback);
  return () => {
    if (!callbacks.delete(callback) || callbacks.size > 0) return;
    subscriptions.delete(signal);
    signal.removeEventListener("abort", listener);
  };
}
