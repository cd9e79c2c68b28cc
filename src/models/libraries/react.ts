import { each, type Model } from "../vocabulary.ts";

export const react: Model = {
  docs: "https://react.dev/reference/react",

  names: {
    ...each("flushSync startTransition unstable_batchedUpdates", { runs: "immediate" }),
    ...each("useCallback useEvent useEffectEvent", { runs: "forwarded" }),
    ...each("useEffect useLayoutEffect", { cleanup: "returned" }),
    setState: { patchesState: "later" },
  },
};
