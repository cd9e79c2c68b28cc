import type { Model } from "../vocabulary.ts";

export const idbKeyval: Model = {
  docs: "https://github.com/jakearchibald/idb-keyval#readme",
  modules: { "idb-keyval": { store: { isChosenByArgument: true, isLocal: true } } },
};
