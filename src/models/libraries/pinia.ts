import type { Model } from "../vocabulary.ts";

export const pinia: Model = {
  docs: "https://pinia.vuejs.org/core-concepts/actions.html",
  view: { defineStore: { ownsThis: true }, storeToRefs: { derives: true }, $patch: { writes: "fields" } },
};
