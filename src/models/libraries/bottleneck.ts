import { type Api, each, type LockTraits, type Model } from "../vocabulary.ts";

const lock: LockTraits = { permits: { option: "maxConcurrent", isUnlimitedByDefault: true, setter: "updateSettings" } };

const limiter: Api = {
  lock,
  members: { schedule: { takes: { section: "after options", weight: "weight" } }, stop: { waitsUntil: "idle" } },
};

/** It has a limiter for each key, all with its own options. */
const group: Api = { lock, members: { key: { gives: "its receiver" }, ...limiter.members } };

export const bottleneck: Model = {
  docs: "https://github.com/SGrondin/bottleneck#readme",

  modules: each("bottleneck bottleneck/light bottleneck/es5", { gives: limiter, members: { Group: { gives: group } } }),
  types: { Bottleneck: limiter },
};
