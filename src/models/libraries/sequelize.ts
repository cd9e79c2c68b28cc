import { each, type Model } from "../vocabulary.ts";

export const sequelize: Model = {
  docs: "https://sequelize.org/docs/v6/core-concepts/model-instances/",

  modules: each("sequelize sequelize-typescript @sequelize/core", {
    members: { Model: { gives: { isMadePerQuery: true } } },
  }),
  conditions: ["transaction", "lock"],
};
