import type { Api, Model } from "../vocabulary.ts";

/** An object gets no other event while it waits for its own storage. */
const storage: Api = { store: { protectsItself: true } };
const state: Api = { members: { storage } };

export const durableObjects: Model = {
  docs: "https://developers.cloudflare.com/durable-objects/api/storage-api/",

  modules: { "cloudflare:workers": { members: { DurableObject: { gives: { members: { ctx: state } } } } } },
  types: { DurableObjectStorage: storage, DurableObjectState: state },
};
