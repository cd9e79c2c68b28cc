import { each, type Members, type Model } from "../vocabulary.ts";

const members: Members = { runExclusive: { takes: { section: 0 } }, acquire: { takes: {} } };

export const asyncMutex: Model = {
  docs: "https://github.com/DirtyHairy/async-mutex#readme",

  modules: {
    "async-mutex": {
      members: {
        ...each("Mutex MutexInterface", { gives: { lock: { handle: "function" }, members } }),
        ...each("Semaphore SemaphoreInterface", { gives: { lock: { handle: "pair", permits: {} }, members } }),
        withTimeout: { gives: "its argument" },
      },
    },
  },
};
