import type { DatabaseRaceKind } from "../src/findings/databases/race.ts";

export const DATABASE_MESSAGES: Record<DatabaseRaceKind, string> = {
  insertedTwice:
    "Two calls can both find no such row in `{{table}}` on line {{line}}, so it is inserted twice or the second insert fails. Let a unique index decide, with an upsert or by handling its violation.",
  secondInsertFails:
    "Two calls can both find no such row in `{{table}}` on line {{line}}, and the second insert then fails, as `{{column}}` is unique. Use an upsert, or handle the violation.",
  limitExceeded:
    "Several calls can count `{{table}}` on line {{line}} before any of them inserts, and so pass the limit together. Lock a parent row first, or use a serializable transaction.",
  numberedTwice:
    "Two calls can read the same from `{{table}}` on line {{line}}, and give their rows the same `{{column}}`. Use a sequence, or lock a parent row first.",
  checkedThenChanged:
    "Two calls can both pass the check of `{{column}}` in the row that is read on line {{line}}, and both go on. Repeat the check in this write's filter, and stop if it changes no row.",
  lostRowUpdate:
    "`{{column}}` is computed from the row that is read on line {{line}}, so a change that another call makes meanwhile is lost. Let the database compute it, or lock the row.",
};

export const DATABASE_REMEDIES = {
  addInDatabase: "Let the database compute `{{column}}` from the value that it holds.",
  updateIfUnchanged: "Let the write itself check, and refuse in the same way if it changes no row.",
  lockRow: "Lock the row when it is read, until the transaction ends.",
  lockKey:
    "Take turns for each key, with an advisory lock in a transaction. It keeps out only the code that takes it too.",
  lockEmbedded:
    "Take turns for each key with `withLock`. This is enough only if no other process writes to this SQLite file.",
  ignoreConflict: "Let the insert do nothing if the row is already there.",
};
