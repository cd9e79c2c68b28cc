import { each, type Model } from "../vocabulary.ts";

export const javascript: Model = {
  docs: "https://developer.mozilla.org/en-US/docs/Web/JavaScript/Reference/Global_Objects",

  globals: each("Math JSON Object Number String Boolean Date parseInt parseFloat structuredClone", {
    isSynchronous: true,
  }),
  names: {
    ...each("then catch finally", { runs: "then" }),
    ...each(
      "trim split slice concat includes startsWith endsWith toLowerCase toUpperCase toFixed toString toISOString",
      { isSynchronous: true },
    ),
    Promise: { runs: "executor" },
    Proxy: { makesProxy: true },
  },
  types: {
    ...each("Map WeakMap ReadonlyMap", { collection: "map" }),
    ...each("Set WeakSet ReadonlySet", { collection: "set" }),
    ...each("Array ReadonlyArray", { collection: "array" }),
  },
};
