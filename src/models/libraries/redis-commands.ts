// The commands that are not spelled like the methods of a map, whichever client sends them.
import { each, type Model } from "../vocabulary.ts";

const field = { noun: "field", keys: 2 };

export const redisCommands: Model = {
  docs: "https://redis.io/docs/latest/commands/",

  names: {
    ...each("hget hGet", { entry: { action: "read", ...field } }),
    ...each("hexists hExists", { entry: { action: "exists", ...field } }),
    ...each("hset hSet", { entry: { action: "write", ...field } }),
    ...each("setex setEx psetex pSetEx", { entry: { action: "write", noun: "", value: 2 } }),
  },
  conditions: ["NX", "XX", "IFEQ"],
};
