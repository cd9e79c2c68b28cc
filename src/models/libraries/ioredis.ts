import { type Api, each, type Model } from "../vocabulary.ts";
import { redisStore } from "./redis-commands.ts";

const client: Api = {
  store: { ...redisStore, commands: { increment: "incrby", hashIncrement: "hincrby", options: "listed" } },
  members: each("on duplicate", { gives: "its receiver" }),
};

export const ioredis: Model = {
  docs: "https://github.com/redis/ioredis#readme",

  modules: each("ioredis iovalkey", { gives: client, members: each("Redis Valkey Cluster", { gives: client }) }),
  types: each("Redis Cluster", { store: redisStore }),
};
