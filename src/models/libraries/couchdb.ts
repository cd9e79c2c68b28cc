import { type Api, each, type Model } from "../vocabulary.ts";

/** It refuses a document that has changed since it was read. */
const database: Api = { store: { protectsItself: true } };

export const couchdb: Model = {
  docs: "https://docs.couchdb.org/en/stable/replication/conflicts.html",

  modules: {
    ...each("pouchdb pouchdb-browser pouchdb-node pouchdb-core", { gives: database }),
    nano: {
      gives: { members: { use: { gives: database }, db: { members: { use: { gives: database } } } }, ...database },
    },
  },
  revisionFields: ["_rev"],
  conditions: ["_rev", "rev"],
};
