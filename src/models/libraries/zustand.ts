// Its `setState` is listed with React's. The `set` and `get` of a store have no fixed names, and are known by their places.
import type { Model } from "../vocabulary.ts";

export const zustand: Model = {
  docs: "https://github.com/pmndrs/zustand#readme",

  names: { getState: { readsState: true } },
  view: { getState: { isSnapshot: true } },
};
