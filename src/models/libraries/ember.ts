import type { Model } from "../vocabulary.ts";

export const ember: Model = {
  docs: "https://api.emberjs.com/ember/release/classes/EmberObject",
  names: { setProperties: { patchesState: "now" } },
};
