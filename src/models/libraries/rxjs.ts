import { each, type Model } from "../vocabulary.ts";

export const rxjs: Model = {
  docs: "https://rxjs.dev/guide/observable",
  names: {
    subscribe: { runs: "listener" },
    ...each("firstValueFrom lastValueFrom toPromise", { waitsForEvent: true }),
  },

  view: {
    ...each("BehaviorSubject ReplaySubject Subject", { state: "signal", isUserStream: true }),
    fromEvent: { isUserStream: true },
    next: { writes: "value" },
    ...each("mergeMap flatMap", { mergesUnlike: "switchMap", importedFrom: ["rxjs", "rxjs/operators"] }),
    ...each("first take", { limits: "one" }),
    ...each("map filter tap takeUntilDestroyed", { keepsOrder: true }),
    takeUntil: { limits: "until" },
    ...each("debounceTime distinctUntilChanged throttleTime", { limits: "burst" }),
  },
};
