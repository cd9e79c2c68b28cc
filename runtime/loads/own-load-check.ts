import { DeadlockError } from "../locks/deadlock-error.ts";
import type { Awaitable } from "../thenable.ts";

const MAX_FRAMES = 200;

/**
 * Tells a loader that waits for its own key from one that only causes a call for it, as by telling a listener.
 *
 * The first would hang and the second works, yet they make the same calls. What differs is who awaits the call, and
 * that shows in an async stack trace. So the loader's result is awaited in a function with a unique name, and the call
 * looks for that name in its trace. An engine without such traces never refuses a call.
 */
export class OwnLoadCheck {
  /** Random, as a counter would give the same names in two copies of the package. */
  readonly #name = `<load ${Math.random()}>`;

  /** The load must wait for its loader's result through this, and in no other way. */
  follow<T>(result: Awaitable<T>): Promise<T> {
    return { [this.#name]: async (): Promise<T> => await result }[this.#name]!();
  }

  /** Gives the outcome of `joined`, unless the loader waits for this very call. `subject` names the load. */
  async refuseIfAwaited<T>(joined: Promise<T>, subject: string): Promise<T> {
    joined.catch(() => {});
    // One turn for the callers to await this promise, and one for those who return it from an async function.
    await undefined;
    await undefined;
    // `Reflect.set` does not throw where `Error` is frozen.
    const limit: unknown = Reflect.get(Error, "stackTraceLimit");
    Reflect.set(Error, "stackTraceLimit", MAX_FRAMES);
    const error = new DeadlockError(`Deadlock: ${subject} waits for itself`);
    Reflect.set(Error, "stackTraceLimit", limit);
    if (error.stack?.includes(this.#name)) throw error;
    return joined;
  }
}
