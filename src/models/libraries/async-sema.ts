import type { Model } from "../vocabulary.ts";

export const asyncSema: Model = {
  docs: "https://github.com/vercel/async-sema#readme",

  modules: {
    "async-sema": {
      members: {
        Sema: {
          gives: {
            lock: { permits: {} },
            members: { acquire: { takes: {} }, tryAcquire: { takes: { isTry: true } }, drain: { waitsUntil: "idle" } },
          },
        },
      },
    },
  },
};
