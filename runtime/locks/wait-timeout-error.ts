/** The `timeout` of a wait ran out. */
export class WaitTimeoutError extends Error {
  override readonly name = "WaitTimeoutError";

  /** The ESM and CommonJS builds share the locks of `withLock`, so each must recognise the other's error. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    if (this !== WaitTimeoutError) return super[Symbol.hasInstance](value);
    return value instanceof Error && value.name === "WaitTimeoutError";
  }
}
