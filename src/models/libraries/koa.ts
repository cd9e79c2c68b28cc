import { handlers } from "../serving.ts";
import type { Model } from "../vocabulary.ts";

export const koa: Model = {
  docs: "https://koajs.com/#context",

  serves: {
    packages: ["koa", "@koa/router", "koa-router"],
    types: ["Context", "ParameterizedContext", "RouterContext"],
    handlerTypes: ["Middleware"],
    registers: { ...handlers("get post put patch delete del all", { followsPath: true }), use: {} },
    signs: ["request.body", "request.headers", "request.header", "request.query", "state.user", "cookies.get"],
    payload: ["body"],
    lasting: ["app"],
  },
};
