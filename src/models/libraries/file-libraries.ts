// fs-extra, and the other packages that read and write whole files.
import { type Api, each, type Members, type Model } from "../vocabulary.ts";
import { fileCalls, files, fileStore } from "./node.ts";

const read: Api = { entry: { action: "read", noun: "" } };
const write: Api = { entry: { action: "write", noun: "" } };

const members: Members = {
  ...fileCalls,
  ...each("readJson readJSON readJsonSync readJSONSync readTextFile", read),
  ...each("writeJson writeJSON writeJsonSync writeJSONSync writeTextFile", write),
  ...each("outputFile outputFileSync outputJson outputJSON outputJsonSync outputJSONSync", write),
  ...each("pathExists pathExistsSync", { entry: { action: "exists", noun: "" } }),
  ...each("move moveSync moveFile", { entry: { action: "move", noun: "" } }),
  promises: files,
};

export const fileLibraries: Model = {
  docs: "https://github.com/jprichardson/node-fs-extra#readme",

  modules: {
    ...each("fs-extra fs-extra/esm graceful-fs jsonfile atomically react-native-fs @tauri-apps/plugin-fs", {
      store: fileStore,
      members,
    }),
    "write-file-atomic": { store: fileStore, ...write },
  },
};
