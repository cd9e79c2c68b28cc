import { each, type Model } from "../vocabulary.ts";

export const nest: Model = {
  docs: "https://docs.nestjs.com/fundamentals/lifecycle-events",
  names: each("onModuleInit onApplicationBootstrap", { startsApplication: true }),
};
