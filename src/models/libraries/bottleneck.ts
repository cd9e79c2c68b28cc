import type { Api, Model } from "../vocabulary.ts";

const limiter: Api = { lock: { permits: { option: "maxConcurrent", isUnlimitedByDefault: true } } };

export const bottleneck: Model = {
  docs: "https://github.com/SGrondin/bottleneck#readme",

  modules: { bottleneck: { gives: limiter } },
  types: { Bottleneck: limiter },
};
