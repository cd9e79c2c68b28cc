import type { Model } from "../vocabulary.ts";

// The `set` and `get` that a store is made with have no fixed names, and are known by their places.
export const zustand: Model = {
  docs: "https://zustand.docs.pmnd.rs/apis/create",
  view: { getState: { isSnapshot: true }, setState: { writes: "fields" } },
};
