import { each, type Model } from "../vocabulary.ts";

export const mobx: Model = {
  docs: "https://mobx.js.org/api.html",

  names: {
    ...each("runInAction untracked", { runs: "immediate" }),
    flow: { runs: "coroutine" },
    ...each("observable makeObservable makeAutoObservable", { makesProxy: true }),
  },
};
