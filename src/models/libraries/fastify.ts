import { handlers } from "../serving.ts";
import type { Model } from "../vocabulary.ts";

export const fastify: Model = {
  docs: "https://fastify.dev/docs/latest/Reference/Hooks/",

  serves: {
    packages: ["fastify"],
    types: ["FastifyRequest", "FastifyReply"],
    handlerTypes: ["RouteHandler", "RouteHandlerMethod"],
    registers: {
      ...handlers("get post put patch delete all", { followsPath: true }),
      route: { option: "handler" },
      addHook: { events: ["onRequest", "preParsing", "preValidation", "preHandler"], comesFirst: true },
    },
    answers: ["code"],
    lasting: ["server"],
  },
};
