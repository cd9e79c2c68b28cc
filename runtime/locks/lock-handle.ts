/** `typeof Symbol.dispose` where the user's typings have it, so that the types also compile where they do not. */
type DisposeSymbol = SymbolConstructor extends { readonly dispose: infer Key extends symbol } ? Key : never;

/** A held lock. Declare it with `using`, or call `release` in a `finally`. */
export type LockHandle = {
  /** Frees the lock. Later calls do nothing. */
  readonly release: () => void;
} & { readonly [Key in DisposeSymbol]: () => void };

export function createLockHandle(unlock: () => void): LockHandle {
  let pending: (() => void) | undefined = unlock;
  function release(): void {
    const action = pending;
    pending = undefined;
    action?.();
  }
  // Looked up on each call, as a polyfill may load after this module. The fallback is the one transpilers use.
  const dispose: DisposeSymbol = Symbol.dispose ?? Symbol.for("Symbol.dispose");
  return { release, [dispose]: release };
}
