/** What the holder of a lock is given. */
export interface Lease {
  /** Higher for each holder of the key's lock. Pass it on, so that a store can refuse a holder that has been overtaken. */
  readonly token: number;
  /** Fires if the lease is lost. Its reason is a `LeaseLostError`. */
  readonly signal: AbortSignal;
}

/** What the holder of several locks is given. */
export interface Leases {
  /** The token of each key's lock. */
  readonly tokens: ReadonlyMap<string, number>;
  /** Fires if any of the leases is lost. Its reason is a `LeaseLostError`. */
  readonly signal: AbortSignal;
}

/** A well-known symbol where the user's typings have it, so that the types also compile where they do not. */
type WellKnown<Name extends string> = SymbolConstructor extends Record<Name, infer Key extends symbol> ? Key : never;

/** A held lock. Declare it with `await using`, or await `release` in a `finally`. */
export type LeaseHandle = Lease & {
  /** Frees the lock, and rejects with a `LeaseLostError` if it had been lost. Later calls do nothing. */
  readonly release: () => Promise<void>;
} & { readonly [Key in WellKnown<"asyncDispose">]: () => Promise<void> } & {
  readonly [Key in WellKnown<"dispose">]: () => void;
};

export function createLeaseHandle(lease: Lease, unlock: () => Promise<void>): LeaseHandle {
  let released: Promise<void> | undefined;
  const release = (): Promise<void> => released?.catch(() => {}) ?? (released = unlock());
  // Looked up on each call, as a polyfill may load after this module. The fallbacks are those that transpilers use.
  const asyncDispose: WellKnown<"asyncDispose"> = Symbol.asyncDispose ?? Symbol.for("Symbol.asyncDispose");
  const dispose: WellKnown<"dispose"> = Symbol.dispose ?? Symbol.for("Symbol.dispose");
  // A plain `using` cannot wait, so there only the signal tells of a lost lease.
  return { ...lease, release, [asyncDispose]: release, [dispose]: () => void release().catch(() => {}) };
}
