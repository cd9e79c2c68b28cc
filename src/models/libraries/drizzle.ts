import { methods } from "../queries.ts";
import type { Model } from "../vocabulary.ts";
import { SQL_VIOLATIONS } from "./sql.ts";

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
        imports: "sql",
      },
      // MySQL has no such clause.
      ignoreConflict: { code: ".onConflictDoNothing({ target: [$columns] })", tables: /\b(pg|sqlite)Table\(/ },
    },
  },
};
