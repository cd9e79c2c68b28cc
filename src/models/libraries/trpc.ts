import { handlers } from "../serving.ts";
import type { Model } from "../vocabulary.ts";

export const trpc: Model = {
  docs: "https://trpc.io/docs/server/procedures",

  serves: { packages: ["@trpc/server"], registers: handlers("query mutation", { parameters: 1 }) },
};
