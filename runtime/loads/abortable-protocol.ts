/**
 * How a map runs a loader that `abortable` has made. A registered symbol, as the loader may come from another bundle.
 * It lives apart from `abortable`, so that a program which never calls that leaves it out.
 */
export const RUN_ABORTABLE = /* @__PURE__ */ Symbol.for("eslint-plugin-shared-state.abortable");

/** Fires the loader's signal and rejects its result, both with `reason`. It does nothing once the load is over. */
export type Abort = (reason: unknown) => void;

export interface Loader<K, V> {
  (key: K): V | PromiseLike<V>;
  /** Calls `onStart` before any of the user's code runs. */
  readonly [RUN_ABORTABLE]?: ((key: K, onStart: (abort: Abort) => void) => Promise<V>) | undefined;
}

/** Calls a loader of either kind. Only an abortable one calls `onStart`. */
export function runLoader<K, V>(load: Loader<K, V>, key: K, onStart: (abort: Abort) => void): V | PromiseLike<V> {
  const run = load[RUN_ABORTABLE];
  return run === undefined ? load(key) : run(key, onStart);
}
