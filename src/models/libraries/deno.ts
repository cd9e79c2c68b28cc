import { type Api, each, type Model } from "../vocabulary.ts";
import { fileStore } from "./node.ts";

const kv: Api = { store: { wrapsResult: true } };

export const deno: Model = {
  docs: "https://docs.deno.com/api/deno/",

  modules: { "@deno/kv": { members: each("openKv Kv", { gives: kv }) } },
  globals: {
    Deno: {
      members: {
        ...each("openKv Kv", { gives: kv }),
        ...each("readTextFile readFile", { store: fileStore, entry: { action: "read", noun: "" } }),
        ...each("writeTextFile writeFile", { store: fileStore, entry: { action: "write", noun: "" } }),
        rename: { store: fileStore, entry: { action: "move", noun: "" } },
      },
    },
  },
  types: { Kv: kv },
  names: { atomic: { sends: "batch" }, check: { sends: "check" } },
  conditions: ["createNew"],
};
