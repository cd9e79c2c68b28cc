import type { Model } from "../vocabulary.ts";

/** AsyncLocalStorage, and the libraries that keep what they are told in one. */
export const requestContexts: Model = {
  docs: "https://nodejs.org/api/async_context.html",

  types: { AsyncLocalStorage: { followsTask: true } },
  client: {
    packages: [
      "async_hooks",
      "nestjs-cls",
      "cls-hooked",
      "express-http-context",
      "@fastify/request-context",
      "@sentry/*",
      "@opentelemetry/*",
      "dd-trace",
      "newrelic",
      "elastic-apm-node",
    ],
    isPerRequest: true,
  },
};
