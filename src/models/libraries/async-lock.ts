import type { Model } from "../vocabulary.ts";

export const asyncLock: Model = {
  docs: "https://github.com/rogierschouten/async-lock#readme",

  modules: {
    "async-lock": {
      gives: {
        lock: { waitsForDone: true, reentrantOption: "domainReentrant" },
        members: { acquire: { takes: { section: 1, keys: "one", acceptsList: true } } },
      },
    },
  },
};
