import { each, type Model } from "../vocabulary.ts";

export const vue: Model = {
  docs: "https://vuejs.org/api/reactivity-core.html",

  names: { watch: { runs: "listener", cleanup: 2 }, ...each("reactive ref", { makesProxy: true }) },
};
