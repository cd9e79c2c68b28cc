import { checkCount, checkOptions, describe, wrongType } from "../arguments.ts";

/** What every lock's constructor takes. */
export interface LockOptions {
  /** How many calls may wait, for each key if there are keys. One more gets a `TooManyWaitersError`. */
  readonly maxWaiters?: number | undefined;
  /** What error messages call the lock. */
  readonly name?: string | undefined;
}

export interface LockSettings {
  readonly maxWaiters: number;
  /** Such as `the mutex` or `the mutex "db"`. */
  readonly label: string;
}

/** `kind` is the lock's word in messages. */
export function readLockOptions(kind: string, options: LockOptions = {}): LockSettings {
  checkOptions("{ maxWaiters, name }", options);
  const { maxWaiters = Infinity, name } = options;
  if (maxWaiters !== Infinity) checkCount("maxWaiters", maxWaiters, 0);
  if (name !== undefined && typeof name !== "string") throw wrongType("name", "a string", name);
  return { maxWaiters, label: name === undefined ? `the ${kind}` : `the ${kind} ${describe(name)}` };
}
