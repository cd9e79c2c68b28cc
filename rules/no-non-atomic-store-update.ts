import { findDatabaseRaces } from "../src/findings/databases/database-races.ts";
import type { DatabaseRace } from "../src/findings/databases/race.ts";
import { findStoreUpdates, type StoreUpdate } from "../src/findings/stores/store-updates.ts";
import { createRule } from "./create-rule.ts";
import { DATABASE_MESSAGES, DATABASE_REMEDIES } from "./database-messages.ts";

export default createRule<StoreUpdate | DatabaseRace>({
  name: "no-non-atomic-store-update",
  description: "Disallow a write to an async store that rests on an earlier read of the same key",
  faults: {
    finders: [findStoreUpdates, findDatabaseRaces],
    messages: {
      ...DATABASE_MESSAGES,
      lostStoreUpdate:
        "`{{name}}` is read from the store on line {{line}}, but another call or process can write it before this call does: that change is lost.",
      existsThenCreate:
        "`{{name}}` is found to be absent on line {{line}}, but another call or process can create it first: both go on, and this call overwrites it.",
    },
  },
  remedies: {
    ...DATABASE_REMEDIES,
    increment: "Let Redis add, with one command. Unlike `SET`, it keeps the key's expiry.",
    setIfAbsent: "Test and store in one step with `SET … NX`.",
    createExclusively: "Create the file with the `wx` flag, which fails if it exists.",
    lockInProcess: "Take turns with `withLock`. This is enough only if no other process writes to this store.",
  },
});
