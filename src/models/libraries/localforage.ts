import type { Model } from "../vocabulary.ts";

const store = { isLocal: true };

export const localforage: Model = {
  docs: "https://localforage.github.io/localForage/",
  modules: { localforage: { store, members: { createInstance: { gives: { store } } } } },
};
