import type { Model } from "../vocabulary.ts";

export const awaitLock: Model = {
  docs: "https://github.com/ide/await-lock#readme",

  modules: {
    "await-lock": {
      gives: { lock: {}, members: { acquireAsync: { takes: {} }, tryAcquire: { takes: { isTry: true } } } },
    },
  },
};
