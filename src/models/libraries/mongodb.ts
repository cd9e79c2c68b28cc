import { methods, type QueryLanguage } from "../queries.ts";
import type { Model } from "../vocabulary.ts";

export const collectionQueries: QueryLanguage = {
  tableIs: "receiver",
  tableGetters: ["collection"],
  methods: {
    findOne: { does: "find", args: ["filter", "options"] },
    find: { does: "list", args: ["filter", "options"] },
    ...methods("countDocuments count", { does: "count", args: ["filter", "options"] }),
    ...methods("insertOne insertMany", { does: "insert", args: ["data", "options"] }),
    ...methods("updateOne updateMany findOneAndUpdate replaceOne findOneAndReplace", {
      does: "update",
      args: ["filter", "data", "options"],
    }),
    ...methods("deleteOne deleteMany findOneAndDelete", { does: "delete", args: ["filter", "options"] }),
  },
  options: { upsert: "conflict", session: "transaction" },
  groups: ["$and", "$or"],
  setters: ["$set", "$unset"],
  transactions: ["withTransaction", "startTransaction", "transaction"],
  hasSnapshots: true,
  violations: ["11000"],
  spellings: {
    addUnder: "$inc",
    removal: { methods: { deleteOne: "deleteOne", deleteMany: "deleteMany" }, missed: "$result.deletedCount === 0" },
    conditional: {
      unequal: "$column: { $ne: $value }",
      methods: { updateOne: "updateOne" },
      equal: "$column: $value",
      atLeast: "$column: { $gte: $value }",
      noOperatorsWith: "sanitizeFilter",
      isNull: "$column: null",
      missed: "$result.matchedCount === 0",
    },
  },
};

export const mongodb: Model = {
  docs: "https://www.mongodb.com/docs/drivers/node/current/crud/",

  modules: { mongodb: { members: { Collection: { gives: {} } } } },
  fieldSetters: ["$set"],
  queries: collectionQueries,
};
