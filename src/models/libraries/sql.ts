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

/** Each database, by the packages that connect to it and by how a schema or the options of a client name it. */
export const ENGINES = {
  postgres: {
    drivers: ["pg", "postgres"],
    sign: /\b(provider\s*=|dialect:|client:|type:)\s*["'](pg|postgres(ql)?)["']|\bpgTable\(|\bPostgresDialect\b/,
  },
  sqlite: {
    drivers: ["sqlite3", "better-sqlite3"],
    sign: /\b(provider\s*=|dialect:|client:|type:)\s*["'](better-)?sqlite3?["']|\bsqliteTable\(|\bSqliteDialect\b/,
  },
  other: {
    drivers: ["mysql", "mysql2", "mariadb", "mssql", "tedious", "oracledb"],
    sign: /\b(provider\s*=|dialect:|client:|type:)\s*["'](mysql2?|mariadb|mssql|sqlserver|cockroachdb|mongodb)["']|\bmysqlTable\(|\bM[sy]sqlDialect\b/,
  },
};
/** The packages and drivers that reach an SQLite on another machine. */
export const REMOTE_SQLITE = /libsql|turso|\bd1\b|wrangler|sqlite-proxy/;

export const SQL_ENDING = ".sql";

/** How the migrations of any client, the set-up code of MongoDB and Sequelize's `init` declare an index. */
export const INDEX_SYNTAX = {
  /** A file without one of these declares no unique index. */
  words: ["unique", "UNIQUE", "addUniqueConstraint"],
  /** Starts the part about one table, and captures its name. */
  table:
    /(?:\.(?:(?:create|alter)Table|table|on|addIndex|addConstraint|collection)\(\s*["'`]|\bTABLE (?:IF NOT EXISTS )?["`]?|\bCREATE (?:UNIQUE )?INDEX .{1,200}? ON ["`]?)(\w+)|\b(\w+)\s*\.(?:createIndex|index|init)\((?!\s*["'`])/g,
  /** Each match captures the columns of one unique index. */
  uniques: [
    /^CREATE UNIQUE INDEX [^(]*\(([^()]*)\)/g,
    /\bUNIQUE ?\(([^()]*)\)/g,
    /\.(?:unique\(|addUniqueConstraint\([^,]*,)\s*(\[[^\]]*\]|["']\w+["'])/g,
    /\.(?!on|\w*Table)\w+\(\s*(\[[^\]]*\]|["']\w+["'])(?:(?!addColumn)[^;]){0,120}?\.unique\(\)/g,
    /(\[[^[\]]*\]|\{[^{}]*\}),\s*\{[^{}]*\bunique:\s*true/g,
    /\bfields:\s*\[([^\]]*)\][^{}]*?(?:\bunique:\s*true|["']unique["'])/g,
    /(?:\bunique:\s*true|["']unique["'])[^{}]*?\bfields:\s*\[([^\]]*)\]/g,
    /\b(\w+):\s*\{[^{}]*\bunique:\s*true/g,
  ],
};

/** The same in a file of SQL, which may be in lower case and name a table with its schema. */
export const SQL_INDEX_SYNTAX = {
  table:
    /\b(?:(?:create|alter)\s+table(?:\s+if\s+(?:not\s+)?exists|\s+only)*|create\s+(?:unique\s+)?index\b[^;]*?\bon(?:\s+only)?)\s+(?:["`]?\w+["`]?\.)?["`]?(\w+)/gi,
  uniques: [
    // A partial index leaves the other rows free.
    /^create\s+unique\s+index[^(;]*\(([^()]*)\)\s*(?:;|$)/gi,
    /\bunique(?:\s+(?:key|index)(?:\s+["`]?\w+["`]?)?)?\s*\(([^()]*)\)/gi,
    /(?:[(,]|\badd(?:\s+column)?\s)\s*(?!constraint\b|add\b)["`]?(\w+)["`]?\s+\w+(?:\([^()]*\))?[^,;()]*?\bunique\b(?!\s*\()/gi,
  ],
  comment: /--.*|\/\*[^]*?\*\//g,
};

/** How any client spells a filter that asks for one thing or another. */
export const ALTERNATIVES = /\bor\b|\bor[A-Z]|\bOR\b/;
/** The query that takes a lock on a text until its transaction ends. */
export const advisoryLockOn = (key: string): string => `SELECT pg_advisory_xact_lock(hashtext(${key}))`;
