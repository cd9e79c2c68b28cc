import type { Model } from "../vocabulary.ts";

export const bun: Model = {
  docs: "https://bun.sh/docs/api/http",

  // `Deno.serve` takes the same handler.
  serves: { packages: ["bun"], globals: ["Bun", "Deno"], registers: { serve: { parameters: 1 } } },
};
