import { findDatabaseRaces } from "../src/findings/databases/database-races.ts";
import type { DatabaseRace } from "../src/findings/databases/race.ts";
import { findRenewals, type Renewal } from "../src/findings/stores/renewals.ts";
import { findStoreUpdates, type StoreUpdate } from "../src/findings/stores/store-updates.ts";
import { createRule } from "./create-rule.ts";
import { DATABASE_MESSAGES, DATABASE_REMEDIES } from "./database-messages.ts";

export default createRule<StoreUpdate | Renewal | DatabaseRace>({
  name: "no-non-atomic-store-update",
  description: "Disallow a write to an async store that rests on an earlier read of the same key",
  faults: {
    finders: [findStoreUpdates, findRenewals, findDatabaseRaces],
    messages: {
      ...DATABASE_MESSAGES,
      lostStoreUpdate:
        "`{{name}}` is read on line {{line}} and written back here, so a change that another call makes in between is lost. Let the store make the change in one step, or hold a lock from the read to the write.",
      existsThenCreate:
        "Two calls can both find `{{name}}` missing on line {{line}}, and both go on. Test and store in one step, such as `SET … NX`, or hold a lock over both.",
      checkThenChange:
        "Two calls can both pass the check of `{{name}}` on line {{line}} before either changes it here. Change it first and check the store's answer, or hold a lock over both steps.",
      readThenRemove:
        "`{{name}}` is read on line {{line}} and cleared only here, so two calls can use the same value, and anything stored in between is lost. Take it in one step, such as `GETDEL`, or hold a lock over both.",
      checkThenRemove:
        "`{{name}}` can be replaced or used up after the comparison on line {{line}}, and this call still goes ahead. Compare and change it in one step, with a script or a transaction.",
      searchThenCreate:
        "Two calls can both find no {{other}} on line {{line}}, and both create one. Keep the promise of the first call, and let the others wait for it.",
      renewedPerRequest:
        "Every request that is refused on line {{line}} calls `{{name}}` to renew the token, so requests that fail together spend the same refresh token. Keep the promise of the renewal that is under way, and let them all wait for it.",
    },
  },
  remedies: {
    ...DATABASE_REMEDIES,
    increment: "Let Redis add, with one command. Unlike `SET`, it keeps the key's expiry.",
    setIfAbsent: "Test and store in one step with `SET … NX`.",
    createExclusively: "Create the file with the `wx` flag, which fails if it exists.",
    lockInProcess:
      "Take turns with `withLock`. This is enough only if no other process, tab or worker writes to this store.",
  },
});
