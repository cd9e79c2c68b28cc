import type { Api, Members, Model } from "../vocabulary.ts";
import { fileStore } from "./node.ts";
import { redisStore } from "./redis-commands.ts";

const redis: Api = { store: redisStore };

const members: Members = {
  // The object that it gives stands for the contents, which its methods then fetch.
  file: { store: fileStore, entry: { action: "read", noun: "", isImmediate: true } },
  write: { store: fileStore, entry: { action: "write", noun: "" } },
  redis,
  RedisClient: { gives: redis },
};

export const bun: Model = {
  docs: "https://bun.sh/docs",

  modules: { bun: { members } },
  globals: { Bun: { members } },
  // `Deno.serve` takes the same handler.
  serves: { packages: ["bun"], globals: ["Bun", "Deno"], registers: { serve: { parameters: 1 } } },
};
