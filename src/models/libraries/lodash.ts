import { each, type Model } from "../vocabulary.ts";

export const lodash: Model = {
  docs: "https://lodash.com/docs/",

  modules: each("lodash lodash-es underscore", { isToolbox: true }),
  names: { ...each("debounce throttle", { runs: "forwarded" }), each: { runs: "iterator" } },
};
