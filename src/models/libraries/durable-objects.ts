import type { StoreTraits } from "../stores.ts";
import type { Api, Model } from "../vocabulary.ts";

/** An object gets no other event while it waits for its own storage. Any other wait lets the next event in. */
export const durableStore: StoreTraits = { holdsEventsUnless: "allowConcurrency", conditions: [] };

const storage: Api = {
  store: durableStore,
  members: {
    kv: { store: durableStore, members: { get: { entry: { action: "read", noun: "", isImmediate: true } } } },
  },
};
const state: Api = { members: { storage } };
const base: Api = { gives: { members: { ctx: state } } };

export const durableObjects: Model = {
  docs: "https://developers.cloudflare.com/durable-objects/api/storage-api/",

  modules: {
    "cloudflare:workers": { members: { DurableObject: base } },
    agents: { members: { Agent: base } },
    partyserver: { members: { Server: base } },
  },
  types: { DurableObjectStorage: storage, DurableObjectState: state },
  names: { blockConcurrencyWhile: { runs: "locked" } },
};
