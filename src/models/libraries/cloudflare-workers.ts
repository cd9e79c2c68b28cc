import { handlers } from "../serving.ts";
import type { Model } from "../vocabulary.ts";

export const cloudflareWorkers: Model = {
  docs: "https://developers.cloudflare.com/workers/runtime-apis/handlers/",

  serves: {
    packages: ["cloudflare:workers", "@cloudflare/workers-types"],
    types: ["Request", "FetchEvent"],
    globalTypes: ["Request", "FetchEvent"],
    handlerTypes: ["PagesFunction"],
    registers: { addEventListener: { events: ["fetch"] } },
    exports: handlers("onRequest onRequestGet onRequestPost onRequestPut onRequestPatch onRequestDelete", {}),
    // The bindings in the second parameter are the same for all requests.
    defaultExport: handlers("fetch queue email", { parameters: 1 }),
    signs: ["cf.country"],
    lasting: ["env"],
    ownBases: ["WorkerEntrypoint"],
    sharedBases: ["DurableObject"],
  },
};
