import type { Model } from "../vocabulary.ts";

export const svelte: Model = {
  docs: "https://svelte.dev/docs/svelte/$state",
  names: { $state: { makesProxy: true }, untrack: { runs: "immediate" } },
};
