/** Redis gave no answer in time, or the client could not reach it. A write may or may not have been applied, once. */
export class RedisUnavailableError extends Error {
  override readonly name = "RedisUnavailableError";
}

/** A lock's lease ended while it was in use, so another holder may have run. A write that gets this was not applied. */
export class LeaseLostError extends Error {
  override readonly name = "LeaseLostError";
}
