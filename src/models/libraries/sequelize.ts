import { methods } from "../queries.ts";
import { each, type Model } from "../vocabulary.ts";
import { advisoryLockOn, SQL_VIOLATIONS } from "./sql.ts";

export const sequelize: Model = {
  docs: "https://sequelize.org/docs/v6/core-concepts/model-instances/",

  modules: each("sequelize sequelize-typescript @sequelize/core", {
    members: { Model: { gives: { isMadePerQuery: true } } },
  }),
  conditions: ["transaction", "lock"],
  queries: {
    tableIs: "receiver",
    methods: {
      ...methods("scope unscoped"),
      findOne: { does: "find", args: ["options"], needs: "where" },
      findByPk: { does: "find", args: ["id", "options"] },
      findAll: { does: "list", args: ["options"] },
      count: { does: "count", args: ["options"] },
      build: { does: "make", args: ["data"] },
      ...methods("create bulkCreate", { does: "insert", args: ["data", "options"] }),
      update: { does: "update", args: ["data", "options"], needs: "where" },
      ...methods("increment decrement", { does: "update", args: ["amounts", "options"], needs: "where" }),
      destroy: { does: "delete", args: ["options"], needs: "where" },
    },
    rowMethods: {
      save: { does: "save", args: ["options"] },
      update: { does: "update", args: ["data", "options"] },
      ...methods("increment decrement", { does: "update", args: ["amounts", "options"] }),
      destroy: { does: "delete", args: ["options"] },
    },
    options: {
      where: "filter",
      lock: "lock",
      transaction: "transaction",
      ignoreDuplicates: "conflict",
      updateOnDuplicate: "conflict",
    },
    computes: ["literal", "fn"],
    transactions: ["transaction"],
    violations: [...SQL_VIOLATIONS, "UniqueConstraintError"],
    creationHooks: ["afterCreate", "AfterCreate"],
    writeHooks: ["before", "after"].flatMap((when) =>
      ["Create", "Update", "Save", "Validate"].map((what) => when + what),
    ),
    schema: {
      uniqueColumn: /\b(unique|primaryKey):\s*true|@(Unique|PrimaryKey)\b(?!\()/,
      uniqueIndexes: [/unique:\s*true,[^{}]*?fields:\s*\[([^\]]*)\]/g, /fields:\s*\[([^\]]*)\][^{}]*?unique:\s*true/g],
      checksVersion: /\bversion:\s*(true|["'])/,
    },
    spellings: {
      removal: { methods: { destroy: "destroy" }, missed: "$result === 0" },
      rowLock: "lock: true",
      advisoryLock: `$client.sequelize$sure.query('${advisoryLockOn("?")}', {\n\treplacements: [$key],\n\t$option,\n})`,
      transaction: { start: "$client.sequelize$sure.transaction", name: "transaction", isOption: true },
      conditional: {
        methods: { update: "update" },
        equal: "$column: $value",
        isNull: "$column: null",
        matchesNull: true,
        missed: "$result[0] === 0",
      },
    },
  },
};
