/** A call would have had to wait, and the lock already had `maxWaiters` waiters. */
export class TooManyWaitersError extends Error {
  override readonly name = "TooManyWaitersError";
}

export function tooManyWaiters(maxWaiters: number, subject: string): TooManyWaitersError {
  return new TooManyWaitersError(`Too many waiters for ${subject}: maxWaiters is ${maxWaiters}`);
}
