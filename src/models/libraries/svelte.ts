import { each, type Model } from "../vocabulary.ts";

export const svelte: Model = {
  docs: "https://svelte.dev/docs/svelte/$state",
  names: { $effect: { cleanup: "returned" }, $state: { makesProxy: true }, untrack: { runs: "immediate" } },

  view: {
    $state: { state: "variable" },
    $derived: { derives: true },
    $props: { input: "props" },
    ...each("$page page", { input: "address" }),
    $effect: { reruns: "tracked" },

    // Angular's blocks have this name too.
    if: { hides: "unless" },
    bind: { binds: true },
    tick: { isBrief: true },
    onMount: { lifecycle: "once" },
    afterNavigate: { lifecycle: "change" },
    writable: { state: "signal" },
    set: { writes: "value" },
    update: { writes: "updater" },
  },
};
