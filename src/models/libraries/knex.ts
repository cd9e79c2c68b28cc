import { methods } from "../queries.ts";
import type { Api, Model } from "../vocabulary.ts";
import { advisoryLockOn, SQL_VIOLATIONS } from "./sql.ts";

const factory: Api = { gives: {} };
/** Its rows have no types that would rule null out. */
const sum = "$client.raw('coalesce(??, 0) $sign ?', ['$column', $value])";

export const knex: Model = {
  docs: "https://knexjs.org/guide/query-builder.html",

  modules: { knex: { ...factory, members: { knex: factory, Knex: factory } } },
  queries: {
    tableIs: "call",
    methods: {
      ...methods("select pluck distinct", { does: "list" }),
      first: { does: "find" },
      ...methods("count countDistinct sum max", { does: "count" }),
      ...methods("from into table", { args: ["table"] }),
      ...methods("where andWhere orWhere whereNot andWhereNot whereIn whereNotIn", { args: ["comparison"] }),
      ...methods("whereNull whereNotNull whereRaw andWhereRaw whereBetween whereILike", { args: ["comparison"] }),
      insert: { does: "insert", args: ["data"] },
      update: { does: "update", args: ["data"] },
      ...methods("increment decrement", { does: "update", args: ["amounts"] }),
      ...methods("del delete", { does: "delete" }),
      ...methods("forUpdate forNoKeyUpdate forShare", { locks: true }),
      onConflict: { settlesConflict: true },
      transacting: { args: ["transaction"] },
      ...methods("orderBy orderByRaw groupBy limit offset returning join leftJoin innerJoin withSchema"),
      ...methods("ignore merge skipLocked noWait timeout modify"),
    },
    computes: ["raw"],
    transactions: ["transaction"],
    violations: SQL_VIOLATIONS,
    spellings: {
      add: { code: sum, orNull: sum },
      removal: { methods: { del: "del", delete: "delete" }, missed: "$result === 0" },
      rowLock: ".forUpdate()",
      advisoryLock: `$transaction.raw('${advisoryLockOn("?")}', [$key])`,
      transaction: { start: "$client.transaction", name: "trx" },
      conditional: {
        methods: { update: "update", increment: "increment", decrement: "decrement" },
        equal: ".where('$column', $value)",
        atLeast: ".where('$column', '>=', $value)",
        isNull: ".whereNull('$column')",
        matchesNull: true,
        missed: "$result === 0",
      },
    },
  },
};
