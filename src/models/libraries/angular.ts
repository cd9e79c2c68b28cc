import { each, type Model } from "../vocabulary.ts";

export const angular: Model = {
  docs: "https://angular.dev/api/core/inject",

  names: { effect: { cleanup: 0 } },
  modules: { "@angular/core": { members: { inject: { gives: "an instance of its argument" } } } },

  view: {
    ...each("Component Directive Injectable", { ownsThis: true }),
    ...each("signal model", { state: "signal" }),
    input: { input: "props" },
    effect: { reruns: "tracked", importedFrom: ["@angular/core"] },
    ngOnInit: { lifecycle: "once" },
    ngOnChanges: { lifecycle: "change" },
    ...each("valueChanges queryParams queryParamMap sortChange selectionChange toObservable", {
      isUserStream: true,
    }),
    ...each("params paramMap", { input: "address" }),
    ngif: { hides: "unless" },
    ngmodel: { binds: true },
    ngmodelchange: { event: "change" },
    ngsubmit: { event: "send" },
  },
};
