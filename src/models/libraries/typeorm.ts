import type { Model } from "../vocabulary.ts";

export const typeorm: Model = {
  docs: "https://typeorm.io/docs/guides/active-record-data-mapper",

  modules: { typeorm: { members: { BaseEntity: { gives: { isMadePerQuery: true } } } } },
};
