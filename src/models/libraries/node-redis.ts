import { type Api, each, type Model } from "../vocabulary.ts";
import { redisJson, redisStore } from "./redis-commands.ts";

const client: Api = {
  store: { ...redisStore, commands: { increment: "incrBy", hashIncrement: "hIncrBy", options: "object" } },
  members: { ...each("on connect duplicate", { gives: "its receiver" }), json: redisJson },
};

export const nodeRedis: Model = {
  docs: "https://github.com/redis/node-redis#readme",

  modules: each("redis @redis/client", {
    members: each("createClient createCluster createClientPool createSentinel RedisClientType RedisClusterType", {
      gives: client,
    }),
  }),
  types: { RedisClientType: { store: redisStore } },
};
