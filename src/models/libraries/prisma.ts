import { methods } from "../queries.ts";
import type { Api, Model } from "../vocabulary.ts";
import { advisoryLockOn } from "./sql.ts";

const client: Api = { anyMember: { store: {} }, members: { $extends: { gives: "its receiver" } } };
const fieldOperators = ["increment", "decrement", "multiply", "divide", "push"];
const args = ["options"] as const;

export const prisma: Model = {
  docs: "https://www.prisma.io/docs/orm/reference/prisma-client-reference",

  modules: { "@prisma/client": { members: { PrismaClient: { gives: client } } } },
  types: { PrismaClient: client },
  fieldOperators,
  queries: {
    tableIs: "member",
    methods: {
      findFirst: { does: "find", args },
      findUnique: { does: "find", args, isByUniqueKey: true },
      ...methods("findUniqueOrThrow findFirstOrThrow", { does: "find", args, throwsIfAbsent: true }),
      findMany: { does: "list", args },
      ...methods("count aggregate", { does: "count", args }),
      ...methods("create createMany createManyAndReturn", { does: "insert", args, needs: "data" }),
      update: { does: "update", args, needs: "data", throwsIfAbsent: true },
      ...methods("updateMany updateManyAndReturn", { does: "update", args, needs: "data" }),
      upsert: { does: "upsert", args, needs: "update" },
      delete: { does: "delete", args, needs: "where", throwsIfAbsent: true },
      deleteMany: { does: "delete", args, needs: "where" },
    },
    options: { where: "filter", data: "data", update: "data", skipDuplicates: "conflict" },
    groups: ["AND", "OR"],
    computes: fieldOperators,
    transactions: ["$transaction"],
    relationCounts: "_count",
    nestedWrites: [
      "create",
      "createMany",
      "connect",
      "connectOrCreate",
      "disconnect",
      "deleteMany",
      "updateMany",
      "upsert",
    ],
    extenders: ["$extends", "$use"],
    violations: ["P2002"],
    schema: {
      files: { ending: ".prisma", keyword: "model" },
      uniqueColumn: /@(unique|id)\b/,
      uniqueIndexes: [/@@(?:unique|id)\([^[)]*\[([^\]]*)\]/g],
    },
    spellings: {
      add: { code: "{ $verb: $value }" },
      append: { code: "{ push: $value }", columns: /\s(String|Int|Float)\[\]/ },
      removal: { methods: { deleteMany: "deleteMany" }, missed: "$result.count === 0" },
      advisoryLock: `$transaction.$executeRaw\`${advisoryLockOn("${$key}")}\``,
      transaction: { start: "$client.$$transaction", name: "tx" },
      conditional: {
        failsWith: { since: 6, code: "P2025" },
        methods: { update: "updateMany", updateMany: "updateMany" },
        equal: "$column: $value",
        atLeast: "$column: { gte: $value }",
        isNull: "$column: null",
        matchesNull: true,
        missed: "$result.count === 0",
      },
    },
  },
};
