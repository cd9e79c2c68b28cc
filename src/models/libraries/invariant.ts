// `invariant` and `tiny-invariant`.
import type { Model } from "../vocabulary.ts";

export const invariant: Model = {
  docs: "https://github.com/alexreardon/tiny-invariant#readme",

  names: { invariant: { asserts: true } },
};
