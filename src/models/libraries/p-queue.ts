import { type Api, each, type Model } from "../vocabulary.ts";

const queue: Api = {
  lock: { permits: { option: "concurrency", isUnlimitedByDefault: true, setter: "concurrency" } },
  members: {
    add: { takes: { section: 0 } },
    addAll: { takes: { section: 0, runsEach: true } },
    // `onEmpty` and `onSizeLessThan` count only the tasks that have not started.
    ...each("onIdle onPendingZero", { waitsUntil: "idle" }),
  },
};

export const pQueue: Model = {
  docs: "https://github.com/sindresorhus/p-queue#readme",

  modules: { "p-queue": { gives: queue } },
  types: { PQueue: queue },
};
