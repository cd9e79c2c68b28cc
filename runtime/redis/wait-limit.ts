import { checkWaitOptions, limitWait, timedOut, type WaitOptions } from "../locks/wait-options.ts";

const FIRST_PAUSE = 2;

export function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** One call's `{ signal, timeout }`, across all its waits. */
export class WaitLimit {
  readonly #signal: WaitOptions["signal"];
  readonly #timeout: number;
  readonly #end: number;
  readonly #subject: string;
  #pause = FIRST_PAUSE;

  constructor(options: WaitOptions | undefined, subject: string) {
    checkWaitOptions(options);
    this.#signal = options?.signal;
    this.#timeout = options?.timeout ?? Infinity;
    this.#end = performance.now() + this.#timeout;
    this.#subject = subject;
  }

  /** Throws if the caller has given up. */
  check(): void {
    this.checkSignal();
    if (performance.now() >= this.#end) throw timedOut(this.#timeout, this.#subject);
  }

  /** For a wait that is over: the timeout no longer counts, so that one of 0 still gets a free lock. */
  checkSignal(): void {
    if (this.#signal?.aborted) throw this.#signal.reason;
  }

  /** Waits for something that goes on without this caller. */
  follow<T>(promise: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const left = Math.max(0, this.#end - performance.now());
      const giveUp = (): void =>
        reject(this.#signal?.aborted ? this.#signal.reason : timedOut(this.#timeout, this.#subject));
      const stop = limitWait({ signal: this.#signal, timeout: left }, () => this.#subject, giveUp);
      if (this.#signal?.aborted) giveUp();
      promise.then(resolve, reject).finally(() => stop?.());
    });
  }

  /** Waits before the next try: longer each time up to `longest`, and by chance, so that rivals drift apart. */
  async pause(longest: number): Promise<void> {
    this.check();
    this.#pause = Math.min(1.5 * this.#pause, longest);
    await this.follow(sleep(this.#pause * (0.5 + Math.random() / 2)));
  }
}
