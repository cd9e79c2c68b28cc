import type { Model } from "../vocabulary.ts";

/** In the methods that a collection's `helpers` is given, `this` is one document. */
export const meteor: Model = {
  docs: "https://github.com/dburles/meteor-collection-helpers",

  names: { helpers: { isMadePerQuery: true } },
};
