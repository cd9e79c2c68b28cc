import { type Api, each, type LockMethod, type LockTraits, type Members, type Model } from "../vocabulary.ts";

const lock: LockTraits = { handle: "object" };
const byIdentity: LockTraits = { ...lock, comparesKeys: "by identity" };
const runsForKey: LockMethod = { section: 1, keys: "one" };

const plain: Members = {
  withLock: { takes: { section: 0 } },
  lock: { takes: {} },
  tryLock: { takes: { isTry: true } },
};

const readWrite: Members = {
  withReadLock: { takes: { section: 0, mode: "read" } },
  readLock: { takes: { mode: "read" } },
  tryReadLock: { takes: { mode: "read", isTry: true } },
  withWriteLock: { takes: { section: 0 } },
  writeLock: { takes: {} },
  tryWriteLock: { takes: { isTry: true } },
};

const keyed: Members = {
  ...each("withLock compute computeIfPresent", { takes: runsForKey }),
  withLocks: { takes: { section: 1, keys: "several" } },
  withAllLocked: { takes: { section: 0, keys: "all" } },
  lock: { takes: { keys: "one" } },
  tryLock: { takes: { keys: "one", isTry: true } },
  computeIfAbsent: { takes: { ...runsForKey, mode: "load" } },
};

const RedisMap: Api = { gives: { store: {} } };

export const runtime: Model = {
  docs: "docs/locks.md",

  modules: {
    "eslint-plugin-shared-state/runtime": {
      members: {
        Mutex: { gives: { lock, members: plain } },
        Semaphore: { gives: { lock: { ...lock, permits: {} }, members: plain } },
        ReadWriteLock: { gives: { lock, members: readWrite } },
        KeyedMutex: { gives: { lock: byIdentity, members: keyed } },
        ConcurrentMap: { gives: { collection: "map", lock: byIdentity, members: keyed } },
        ConcurrentCache: { gives: { collection: "map", lock, members: keyed } },
        shareLoad: { lock, takes: { ...runsForKey, takesOwner: true, mode: "load" } },
        withLock: { lock: byIdentity, takes: { ...runsForKey, takesOwner: true } },
        RedisMap,
      },
    },
    "eslint-plugin-shared-state/runtime/redis": { members: { RedisMap } },
  },
  types: { ...each("ConcurrentMap ConcurrentCache", { collection: "map" }), RedisMap: { store: {} } },
};
