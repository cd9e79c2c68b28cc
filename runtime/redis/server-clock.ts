/** How much faster than the server's this process's clock may run: 500 ppm is the most that NTP corrects. */
const MAX_DRIFT = 0.0005;

/**
 * The server's time, as its answers give it. This machine's own time of day is never used, as it may be wrong.
 *
 * Invariant: an estimate is never later than the truth. A deadline may thus pass too soon, which costs a second try,
 * but never after the caller has given up.
 */
export class ServerClock {
  #serverTime: number | undefined;
  #heardAt = 0;

  note(serverTime: number): void {
    this.#serverTime = serverTime;
    this.#heardAt = performance.now();
  }

  /** The server's time at a moment of `performance.now()`, or `undefined` before its first answer. */
  at(moment: number): number | undefined {
    if (this.#serverTime === undefined) return undefined;
    return this.#serverTime + Math.floor((moment - this.#heardAt) * (1 - MAX_DRIFT));
  }
}
