import { methods } from "../queries.ts";
import { each, type Model } from "../vocabulary.ts";
import { advisoryLockOn, SQL_VIOLATIONS } from "./sql.ts";

export const typeorm: Model = {
  docs: "https://typeorm.io/docs/working-with-entity-manager/repository-api",

  modules: {
    typeorm: {
      members: {
        BaseEntity: { gives: { isMadePerQuery: true } },
        ...each("Repository EntityManager DataSource", { gives: {} }),
      },
    },
  },
  queries: {
    tableIs: "receiver",
    takesEntity: true,
    tableGetters: ["getRepository", "getTreeRepository"],
    methods: {
      findOne: { does: "find", args: ["options"], needs: "where" },
      findOneOrFail: { does: "find", args: ["options"], needs: "where", throwsIfAbsent: true },
      ...methods("findOneBy existsBy", { does: "find", args: ["filter"] }),
      findOneByOrFail: { does: "find", args: ["filter"], throwsIfAbsent: true },
      ...methods("exists exist", { does: "find", args: ["options"], needs: "where" }),
      find: { does: "list", args: ["options"], needs: "where" },
      findBy: { does: "list", args: ["filter"] },
      count: { does: "count", args: ["options"] },
      countBy: { does: "count", args: ["filter"] },
      create: { does: "make", args: ["data"] },
      insert: { does: "insert", args: ["data"] },
      save: { does: "save", args: ["row"] },
      update: { does: "update", args: ["id", "data"] },
      ...methods("increment decrement", { does: "update", args: ["filter", "amounts"] }),
      ...methods("delete softDelete", { does: "delete", args: ["id"] }),
      ...methods("remove softRemove", { does: "delete", args: ["row"] }),

      createQueryBuilder: {},
      ...methods("where andWhere orWhere", { args: ["comparison"] }),
      ...methods("getOne getExists", { does: "find" }),
      getOneOrFail: { does: "find", throwsIfAbsent: true },
      getMany: { does: "list" },
      getCount: { does: "count" },
      ...methods("into from", { args: ["table"] }),
      ...methods("values set", { args: ["data"] }),
      setLock: { locks: true },
      ...methods("orIgnore orUpdate", { settlesConflict: true }),
    },
    rowMethods: { save: { does: "save" }, remove: { does: "delete" } },
    options: { where: "filter", lock: "lock" },
    transactions: ["transaction", "startTransaction"],
    violations: [...SQL_VIOLATIONS, "QueryFailedError"],
    creationHooks: ["afterInsert", "AfterInsert"],
    listsAlternatives: true,
    schema: {
      uniqueColumn: /\bunique:\s*true|@Primary\w*Column\(/,
      uniqueIndexes: [/@Unique\([^[)]*\[([^\]]*)\]/g, /@Index\([^[)]*\[([^\]]*)\][^)]*unique:\s*true/g],
      countsVersion: /@VersionColumn\(/,
    },
    spellings: {
      removal: { methods: { delete: "delete" }, missed: "$result.affected === 0" },
      advisoryLock: `$transaction.query('${advisoryLockOn("$1")}', [$key])`,
      conditional: { methods: { update: "update" }, equal: "$column: $value", missed: "$result.affected === 0" },
    },
  },
};
