import { each, type Model } from "../vocabulary.ts";

/** And the libraries that work like its `get` and `set`. */
export const lodash: Model = {
  docs: "https://lodash.com/docs/",

  modules: each("lodash lodash-es underscore object-path dot-prop", { isToolbox: true }),
  names: { ...each("debounce throttle", { runs: "forwarded" }), each: { runs: "iterator" } },
};
