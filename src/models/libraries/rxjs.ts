import { each, type Model } from "../vocabulary.ts";

export const rxjs: Model = {
  docs: "https://rxjs.dev/guide/observable",
  names: {
    subscribe: { runs: "listener" },
    ...each("firstValueFrom lastValueFrom toPromise", { waitsForEvent: true }),
  },
};
