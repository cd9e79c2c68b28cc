import { each, type Api, type Model } from "../vocabulary.ts";

const client: Api = {
  store: { commands: { increment: "incrBy", hashIncrement: "hIncrBy", options: "object" } },
  members: each("on connect duplicate", { gives: "its receiver" }),
};

export const nodeRedis: Model = {
  docs: "https://github.com/redis/node-redis#readme",

  modules: each("redis @redis/client", {
    members: each("createClient createCluster createClientPool createSentinel RedisClientType RedisClusterType", {
      gives: client,
    }),
  }),
  types: { RedisClientType: { store: {} } },
};
