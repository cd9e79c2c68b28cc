import type { LockTraits, Model } from "../vocabulary.ts";

const lock: LockTraits = { permits: { option: "concurrency", setter: "concurrency" } };

export const pLimit: Model = {
  docs: "https://github.com/sindresorhus/p-limit#readme",

  modules: {
    "p-limit": {
      gives: { lock, takes: { section: 0 }, members: { map: { takes: { section: 1 } } } },
      members: { limitFunction: { gives: { lock } } },
    },
  },
};
