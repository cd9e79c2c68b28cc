import type { Api, Model } from "../vocabulary.ts";

const cache: Api = { collection: "map" };

export const lruCache: Model = {
  docs: "https://github.com/isaacs/node-lru-cache#readme",

  modules: { "lru-cache": { gives: cache, members: { LRUCache: { gives: cache } } } },
  types: { LRUCache: cache },
};
