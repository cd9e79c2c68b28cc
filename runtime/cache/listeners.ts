import { isThenable } from "../thenable.ts";

/** Its errors go to the console, as whoever happened to cause the call cannot handle them. */
export function callListener<A extends unknown[]>(name: string, listener: (...all: A) => unknown, all: A): void {
  const report = (error: unknown): void => console.error(`The ${name} listener of a ConcurrentCache failed:`, error);
  try {
    const result = listener(...all);
    if (isThenable(result)) result.then(undefined, report);
  } catch (error) {
    report(error);
  }
}
