import { handlers } from "../serving.ts";
import type { Model } from "../vocabulary.ts";

export const express: Model = {
  docs: "https://expressjs.com/en/5x/api.html",

  // Of express-async-handler.
  names: { asyncHandler: { runs: "forwarded" } },
  serves: {
    packages: ["express", "express-serve-static-core", "connect", "restify", "polka"],
    types: ["Request", "Response"],
    handlerTypes: ["RequestHandler", "Handler"],
    registers: { ...handlers("get post put patch delete all", { followsPath: true }), ...handlers("use param", {}) },
    signs: ["signedCookies", "headers.authorization", "headers.cookie"],
    parts: ["headers", "cookies", "session", "user", "params", "query", "body", "ip", "originalUrl"],
    payload: ["body"],
    answers: ["json", "send", "status", "sendStatus", "sendFile", "redirect", "render", "locals"],
    lasting: ["app"],
  },
};
