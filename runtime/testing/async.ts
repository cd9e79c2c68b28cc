import { setImmediate } from "node:timers/promises";

export interface Deferred<T> {
  promise: Promise<T>;
  resolve: (value: T) => void;
  reject: (reason: unknown) => void;
}

export function deferred<T = void>(): Deferred<T> {
  const parts = {} as Deferred<T>;
  parts.promise = new Promise((resolve, reject) => Object.assign(parts, { resolve, reject }));
  return parts;
}

/** Lets every pending microtask run. It works under fake timers too. */
export function settle(): Promise<void> {
  return setImmediate();
}

export type Outcome = "pending" | { value: unknown } | { error: unknown };

/** Follows a promise, so that a test can also say that it has not settled. */
export function watch(promise: Promise<unknown>): { outcome: Outcome } {
  const watched: { outcome: Outcome } = { outcome: "pending" };
  promise.then(
    (value) => (watched.outcome = { value }),
    (error: unknown) => (watched.outcome = { error }),
  );
  return watched;
}

/** Whether the object given to `use` can be collected once `use` has finished. */
export async function isCollectedAfter(use: (object: object) => unknown): Promise<boolean> {
  const reference = await (async (): Promise<WeakRef<object>> => {
    const object = {};
    await use(object);
    return new WeakRef(object);
  })();
  await settle();
  gc!();
  return reference.deref() === undefined;
}
