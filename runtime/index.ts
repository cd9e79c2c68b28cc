export { ConcurrentMap } from "./concurrent-map.ts";
export { KeyedMutex } from "./keyed-mutex.ts";
export { lazy, type Lazy, type LazyOptions } from "./lazy.ts";
export type { LockHandle } from "./lock-handle.ts";
export { WaitTimeoutError } from "./wait-timeout-error.ts";
export type { WaitOptions } from "./wait-options.ts";
export { withLock } from "./with-lock.ts";
