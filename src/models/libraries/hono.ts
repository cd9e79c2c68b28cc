import { handlers } from "../serving.ts";
import type { Model } from "../vocabulary.ts";

export const hono: Model = {
  docs: "https://hono.dev/docs/api/context",

  serves: {
    packages: ["hono", "hono/factory", "@hono/zod-openapi"],
    types: ["Context", "HonoRequest"],
    handlerTypes: ["Handler", "MiddlewareHandler"],
    registers: {
      ...handlers("get post put patch delete all", { followsPath: true }),
      ...handlers("use openapi createMiddleware", {}),
    },
    signs: ["req.header", "req.param", "req.query", "req.json", "req.valid", "req.raw"],
    payload: ["json", "valid", "parseBody"],
    lasting: ["env"],
  },
};
