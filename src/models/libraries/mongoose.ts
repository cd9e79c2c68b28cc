import { methods } from "../queries.ts";
import type { Model } from "../vocabulary.ts";
import { collectionQueries } from "./mongodb.ts";

export const mongoose: Model = {
  docs: "https://mongoosejs.com/docs/api/model.html",

  modules: { mongoose: { members: { model: { gives: {} }, Model: { gives: {} } } } },
  queries: {
    ...collectionQueries,
    methods: {
      ...collectionQueries.methods,
      findById: { does: "find", args: ["id"] },
      exists: { does: "find", args: ["filter"] },
      create: { does: "insert", args: ["data", "options"] },
      findByIdAndUpdate: { does: "update", args: ["id", "data", "options"] },
      findByIdAndDelete: { does: "delete", args: ["id", "options"] },
      session: { args: ["transaction"] },
      orFail: { throwsIfAbsent: true },
    },
    rowMethods: {
      save: { does: "save", args: ["options"] },
      updateOne: { does: "update", args: ["data", "options"] },
      ...methods("deleteOne remove", { does: "delete", args: ["options"] }),
    },
    tracksArrays: true,
    asksForVersion: "increment",
    schema: {
      uniqueColumn: /\bunique:\s*(true|\[)/,
      uniqueIndexes: [/\.index\(\s*\{([^}]*)\}\s*,\s*\{[^}]*unique:\s*true/g],
      filledIn: /\bdefault\b(?!:\s*(null|undefined)\b)/,
      filledInAsZero: /\bdefault:\s*0\s*[,}]/,
      checksVersion: /\boptimisticConcurrency["']?[:,]\s*true|\bupdateIfCurrentPlugin\b/,
    },
  },
};
