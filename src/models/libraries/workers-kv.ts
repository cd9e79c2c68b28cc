// The key-value namespaces and buckets that a Cloudflare Worker is bound to.
import type { Model } from "../vocabulary.ts";

export const workersKv: Model = {
  docs: "https://developers.cloudflare.com/kv/api/",

  types: { KVNamespace: { store: { conditions: [] } }, R2Bucket: { store: { conditions: ["onlyIf"] } } },
  names: { getWithMetadata: { entry: { action: "read", noun: "" } } },
  conditions: ["onlyIf"],
};
