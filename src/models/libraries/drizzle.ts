import { methods } from "../queries.ts";
import type { Model } from "../vocabulary.ts";
import { advisoryLockOn, SQL_VIOLATIONS } from "./sql.ts";

export const drizzle: Model = {
  docs: "https://orm.drizzle.team/docs/data-querying",

  modules: { "drizzle-orm": {} },
  queries: {
    tableIs: "argument",
    methods: {
      ...methods("select selectDistinct", { does: "list" }),
      from: { args: ["table"] },
      get: { does: "find" },
      findFirst: { does: "find", args: ["options"] },
      findMany: { does: "list", args: ["options"] },
      $count: { does: "count", args: ["table", "filter"] },
      insert: { does: "insert", args: ["table"] },
      update: { does: "update", args: ["table"] },
      delete: { does: "delete", args: ["table"] },
      ...methods("values set", { args: ["data"] }),
      where: { args: ["filter"] },
      for: { locks: true },
      ...methods("onConflictDoNothing onConflictDoUpdate onDuplicateKeyUpdate ignore", { settlesConflict: true }),
    },
    options: { where: "filter" },
    equals: "eq",
    computes: ["sql"],
    transactions: ["transaction"],
    violations: SQL_VIOLATIONS,
    drivers: {
      package: "drizzle-orm",
      others: /-core$|^(sql|relations|logger|expressions|utils|errors|table|column|zod|alias|casing|batch|migrator)$/,
      synchronous: ["better-sqlite3", "bun-sqlite", "node-sqlite", "durable-sqlite", "expo-sqlite", "sql-js"],
      withoutTransactions: /-(http|proxy)$|^d1$/,
    },
    schema: {
      uniqueColumn: /\.(unique|primaryKey)\(/,
      uniqueIndexes: [
        /\bunique(?:Index)?\([^)]*\)\s*\.on\(([^)]*)\)/g,
        /\bprimaryKey\(\{[^}]*columns:\s*\[([^\]]*)\]/g,
      ],
    },
    spellings: {
      add: {
        code: "sql`${$table.$column} $sign ${$value}`",
        orNull: "sql`coalesce(${$table.$column}, 0) $sign ${$value}`",
      },
      imports: ["sql", "and", "or", "eq", "ne", "gte", "isNull"],
      append: {
        code: "sql`array_append(${$table.$column}, ${$value})`",
        columns: /:\s*(text|varchar|uuid|integer)\([^)]*\)\s*\.array\(\)\s*\.notNull\(\)/,
      },
      conditional: {
        call: ".returning()",
        equal: "eq($table.$column, $value)",
        unequal: "or(isNull($table.$column), ne($table.$column, $value))",
        atLeast: "gte($table.$column, $value)",
        isNull: "isNull($table.$column)",
        both: "and($filter, $condition)",
        missed: "$result.length === 0",
      },
      removal: { call: ".returning()", missed: "$result.length === 0" },
      rowLock: ".for('update')",
      advisoryLock: `$transaction.execute(sql\`${advisoryLockOn("${$key}")}\`)`,
      transaction: { start: "$client.transaction", name: "tx" },
      // MySQL has no such clause.
      ignoreConflict: { code: ".onConflictDoNothing({ target: [$columns] })", tables: /\b(pg|sqlite)Table\(/ },
    },
  },
};
