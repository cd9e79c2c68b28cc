// Its `setState` is listed with React's.
import type { Model } from "../vocabulary.ts";

export const zustand: Model = {
  docs: "https://github.com/pmndrs/zustand#readme",

  names: { getState: { readsState: true } },
};
