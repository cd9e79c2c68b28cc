import type { Model } from "../vocabulary.ts";

export const mongodb: Model = {
  docs: "https://www.mongodb.com/docs/manual/reference/operator/update/set/",

  fieldSetters: ["$set"],
};
