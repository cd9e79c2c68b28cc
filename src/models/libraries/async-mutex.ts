import { type Api, each, type Model } from "../vocabulary.ts";

const waitForUnlock: Api = { waitsUntil: "free" };

const mutex: Api = {
  lock: { handle: "function" },
  members: { runExclusive: { takes: { section: 0 } }, acquire: { takes: {} }, waitForUnlock },
};

const semaphore: Api = {
  lock: { handle: "pair", permits: { setter: "setValue" } },
  members: { runExclusive: { takes: { section: 0, weight: 1 } }, acquire: { takes: { weight: 0 } }, waitForUnlock },
};

export const asyncMutex: Model = {
  docs: "https://github.com/DirtyHairy/async-mutex#readme",

  modules: {
    "async-mutex": {
      members: {
        ...each("Mutex MutexInterface", { gives: mutex }),
        ...each("Semaphore SemaphoreInterface", { gives: semaphore }),
        // The same lock, with a wait that can fail.
        ...each("withTimeout tryAcquire", { gives: "its argument" }),
      },
    },
  },
};
