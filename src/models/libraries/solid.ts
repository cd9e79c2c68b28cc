import type { Model } from "../vocabulary.ts";

export const solid: Model = {
  docs: "https://docs.solidjs.com/reference/store-utilities/create-mutable",
  names: { createMutable: { makesProxy: true } },
};
