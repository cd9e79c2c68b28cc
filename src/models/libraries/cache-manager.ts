import { each, type Model } from "../vocabulary.ts";

export const cacheManager: Model = {
  docs: "https://github.com/jaredwray/cacheable/tree/main/packages/cache-manager#readme",

  modules: each("cache-manager @nestjs/cache-manager", {
    members: each("Cache caching createCache multiCaching", { gives: { store: {} } }),
  }),
};
