// The commands that are not spelled like the methods of a map, whichever client sends them.
import type { EntryUse, StoreTraits } from "../stores.ts";
import { type Api, each, type Members, type Model } from "../vocabulary.ts";

/** Clients spell a command in camel case or in lower case. */
function commands(names: string, use: Omit<EntryUse, "noun">): Members {
  return each(`${names} ${names.toLowerCase()}`, { entry: { ...use, noun: "" } });
}

/** `XX` asks only that the key exists, so it keeps no other writer out. */
export const redisStore: StoreTraits = { conditions: ["NX", "IFEQ", "IFDEQ", "GT", "LT"] };

/** `client.json`, whose paths are not told apart. */
export const redisJson: Api = {
  store: redisStore,
  members: each("set merge", { entry: { action: "write", noun: "", value: 2 } }),
};

export const redisCommands: Model = {
  docs: "https://redis.io/docs/latest/commands/",

  names: {
    ...commands("hGet", { action: "read", fields: "one" }),
    ...commands("hmGet", { action: "read", fields: "several" }),
    ...commands("hGetAll hVals hKeys sMembers lRange zRange", { action: "read", isList: true }),
    ...commands("getEx zScore sCard zCard zCount lLen hLen", { action: "read" }),
    ...commands("hExists sIsMember", { action: "exists", fields: "one" }),
    ...commands("hSet hmSet", { action: "write", fields: "one" }),
    ...commands("setEx pSetEx", { action: "write", value: 2 }),
    ...commands("zAdd", { action: "write" }),
    ...commands("incr incrBy incrByFloat decr decrBy lPush rPush zIncrBy", { action: "add" }),
    ...commands("hIncrBy hIncrByFloat sAdd", { action: "add", fields: "one" }),
    ...commands("del unlink", { action: "remove" }),
    ...commands("hDel sRem", { action: "remove", fields: "several" }),
    ...commands("expire pExpire", { action: "prolong" }),
    "JSON.GET": { entry: { action: "read", noun: "" } },
    "JSON.SET": { entry: { action: "write", noun: "", value: 2 } },
    multi: { sends: "transaction" },
    ...each("pipeline batch", { sends: "batch" }),
    ...each("watch WATCH", { sends: "watch" }),
    ...each("call sendCommand", { sends: "command" }),
  },
  conditions: ["NX", "IFEQ"],
};
