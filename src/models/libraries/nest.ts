import { handlers } from "../serving.ts";
import { each, type Model } from "../vocabulary.ts";

export const nest: Model = {
  docs: "https://docs.nestjs.com/fundamentals/lifecycle-events",
  names: each("onModuleInit onApplicationBootstrap", { startsApplication: true }),
  serves: {
    packages: [
      "@nestjs/common",
      "@nestjs/core",
      "@nestjs/graphql",
      "@nestjs/microservices",
      "@nestjs/websockets",
      "@nestjs/cqrs",
    ],
    types: ["ExecutionContext", "ArgumentsHost"],
    decorators: handlers(
      "Get Post Put Patch Delete All Sse Query Mutation ResolveField MessagePattern EventPattern SubscribeMessage",
      {},
    ),
    methods: {
      canActivate: { parameters: 1, comesFirst: true },
      intercept: { parameters: 1, comesFirst: true, resumesIn: "pipe" },
    },
    injection: {
      providers: [
        "Injectable",
        "Controller",
        "Resolver",
        "WebSocketGateway",
        "Catch",
        "CommandHandler",
        "QueryHandler",
      ],
      option: "scope",
      holderScope: "TRANSIENT",
      requestTokens: ["REQUEST", "CONTEXT"],
    },
  },
};
