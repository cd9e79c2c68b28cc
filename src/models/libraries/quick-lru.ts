import type { Api, Model } from "../vocabulary.ts";

const cache: Api = { collection: "map" };

export const quickLru: Model = {
  docs: "https://github.com/sindresorhus/quick-lru#readme",

  modules: { "quick-lru": { gives: cache } },
  types: { QuickLRU: cache },
};
