import type { LockTraits, Model } from "../vocabulary.ts";

const lock: LockTraits = { permits: { option: "concurrency", isUnlimitedByDefault: true } };

export const pQueue: Model = {
  docs: "https://github.com/sindresorhus/p-queue#readme",

  modules: { "p-queue": { gives: { lock, members: { add: { takes: { section: 0 } } } } } },
  types: { PQueue: { lock } },
};
