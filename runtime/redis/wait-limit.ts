import { checkWaitOptions, limitWait, timedOut, type WaitOptions } from "../locks/wait-options.ts";

const FIRST_PAUSE = 2;

/** One call's `{ signal, timeout }`, across all its waits. */
export class Patience {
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
    if (this.#signal?.aborted) throw this.#signal.reason;
    if (performance.now() >= this.#end) throw timedOut(this.#timeout, this.#subject);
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
    await this.follow(new Promise((resolve) => setTimeout(resolve, this.#pause * (0.5 + Math.random() / 2))));
  }
}
