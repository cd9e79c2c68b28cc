import { each, type Model } from "../vocabulary.ts";

export const lodash: Model = {
  docs: "https://lodash.com/docs/#debounce",
  names: each("debounce throttle", { runs: "forwarded" }),
};
