import type { Api, Model } from "../vocabulary.ts";

const store: Api = { store: {} };

export const keyv: Model = {
  docs: "https://keyv.org/docs/keyv/",

  modules: { keyv: { gives: store, members: { Keyv: { gives: store } } } },
  types: { Keyv: store },
};
