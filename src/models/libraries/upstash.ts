// Upstash's client for Redis over HTTP, and Vercel KV, which is built on it.
import { type Api, each, type Model } from "../vocabulary.ts";
import { redisJson, redisStore } from "./redis-commands.ts";

const client: Api = { store: redisStore, members: { json: redisJson } };

export const upstash: Model = {
  docs: "https://upstash.com/docs/redis/sdks/ts/overview",

  modules: {
    ...each("@upstash/redis @upstash/redis/cloudflare @upstash/redis/node", {
      members: { Redis: { gives: client, members: { fromEnv: { gives: client } } } },
    }),
    "@vercel/kv": { members: { kv: client, ...each("createClient VercelKV", { gives: client }) } },
  },
};
