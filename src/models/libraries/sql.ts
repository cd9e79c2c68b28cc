// What SQL and its servers spell alike, whichever client is used.
// https://www.postgresql.org/docs/current/explicit-locking.html
// https://www.postgresql.org/docs/current/transaction-iso.html

export const LOCKING_SQL =
  /\bFOR\s+(NO\s+KEY\s+)?UPDATE\b|advisory_(xact_)?lock|\bGET_LOCK\b|\bLOCK\s+TABLES?\b|\bUPDLOCK\b/i;
export const SERIALIZABLE = /\bserializable\b/i;
/** It keeps two changes of one row apart, but not two inserts. */
export const SNAPSHOT_ISOLATION = /\brepeatable[ _]?read\b/i;
/** SQLite lets one transaction write at a time, and fails one whose reads are outdated. */
export const SERIAL_DATABASE = /sqlite|libsql/i;
/** How PostgreSQL, MySQL and SQLite report a unique violation. */
export const SQL_VIOLATIONS = ["23505", "1062", "ER_DUP_ENTRY", "SQLITE_CONSTRAINT"];
