import type { Model } from "../vocabulary.ts";

export const angular: Model = {
  docs: "https://angular.dev/api/core/inject",

  modules: { "@angular/core": { members: { inject: { gives: "an instance of its argument" } } } },
};
