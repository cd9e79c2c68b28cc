/** Expired entries are freed in batches at least this many milliseconds apart. */
const MIN_DELAY = 25;
const MAX_DELAY = 0x7fffffff;

type Runner = <T>(fn: () => T) => T;

function captureContext(): Runner {
  try {
    return globalThis.process.getBuiltinModule("node:async_hooks").AsyncLocalStorage.snapshot();
  } catch {
    // A browser has no `process`, and an edge runtime may have one whose functions throw.
    return (fn) => fn();
  }
}

/**
 * A timer inherits the async context of whoever sets it, and would hand one request's context to the removals of all.
 * No API gives an empty context, so timers are set in the one in which this module was loaded.
 */
const outsideRequests = /* @__PURE__ */ captureContext();

/** Made apart from any cache, so that the timer's callback closes over nothing that keeps one alive. */
function startTimer(owner: WeakRef<ExpiryTimer>, delay: number): ReturnType<typeof setTimeout> {
  const timer = outsideRequests(() => setTimeout(() => owner.deref()?.ring(), delay));
  (timer as { unref?: () => void }).unref?.();
  return timer;
}

/** One timer for the first deadline of a cache. It keeps neither the cache nor the process alive. */
export class ExpiryTimer {
  readonly #onDue: () => void;
  readonly #self = new WeakRef(this);
  #timer: ReturnType<typeof setTimeout> | undefined;
  #due = Infinity;

  constructor(onDue: () => void) {
    this.#onDue = onDue;
  }

  /** Makes sure that `onDue` is called not much later than `due`. */
  schedule(due: number, now: number): void {
    if (due + MIN_DELAY >= this.#due) return;
    clearTimeout(this.#timer);
    this.#due = due;
    this.#timer = startTimer(this.#self, Math.min(Math.max(Math.ceil(due - now), MIN_DELAY), MAX_DELAY));
  }

  ring(): void {
    this.#due = Infinity;
    this.#onDue();
  }
}
