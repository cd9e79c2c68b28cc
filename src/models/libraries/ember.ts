import type { Model } from "../vocabulary.ts";

export const ember: Model = {
  docs: "https://api.emberjs.com/ember/release/classes/EmberObject",
  names: { setProperties: { patchesState: "now" } },
};

/** The manifest of a library for Ember has this field, and no `main` that would show what it exports. */
export const ADDON_FIELD = "ember-addon";
