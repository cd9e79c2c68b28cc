import { methods } from "../queries.ts";
import type { Model } from "../vocabulary.ts";
import { advisoryLockOn, SQL_VIOLATIONS } from "./sql.ts";

const counting = { execute: "executeTakeFirst", executeTakeFirst: "executeTakeFirst" };

export const kysely: Model = {
  docs: "https://kysely-org.github.io/kysely-apidoc/",

  modules: { kysely: { members: { Kysely: { gives: {} } } } },
  queries: {
    tableIs: "argument",
    methods: {
      selectFrom: { does: "list", args: ["table"] },
      insertInto: { does: "insert", args: ["table"] },
      updateTable: { does: "update", args: ["table"] },
      deleteFrom: { does: "delete", args: ["table"] },
      executeTakeFirst: { does: "find" },
      executeTakeFirstOrThrow: { does: "find", throwsIfAbsent: true },
      ...methods("values set", { args: ["data"] }),
      where: { args: ["comparison"] },
      ...methods("forUpdate forNoKeyUpdate forShare", { locks: true }),
      ...methods("onConflict onDuplicateKeyUpdate ignore orIgnore orReplace", { settlesConflict: true }),
    },
    computes: ["sql"],
    transactions: ["transaction", "startTransaction"],
    violations: SQL_VIOLATIONS,
    answersAtOnceOn: "sqlite",
    spellings: {
      add: {
        code: "($builder) => $builder('$column', '$sign', $value)",
        orNull: "($builder) => $builder($builder.fn.coalesce('$column', $builder.lit(0)), '$sign', $value)",
      },
      imports: ["sql"],
      removal: { methods: counting, missed: "!$result.numDeletedRows" },
      rowLock: ".forUpdate()",
      advisoryLock: `sql\`${advisoryLockOn("${$key}")}\`.execute($transaction)`,
      transaction: { start: "$client.transaction().execute", name: "trx", passesForClient: true },
      conditional: {
        methods: counting,
        equal: ".where('$column', '=', $value)",
        atLeast: ".where('$column', '>=', $value)",
        isNull: ".where('$column', 'is', null)",
        missed: "!$result.numUpdatedRows",
      },
    },
  },
};
