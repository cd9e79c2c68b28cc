import { each, type Model } from "../vocabulary.ts";
import { fileStore } from "./node.ts";

export const expo: Model = {
  docs: "https://docs.expo.dev/versions/latest/sdk/securestore/",

  modules: {
    "expo-secure-store": { store: { isLocal: true } },
    ...each("expo-file-system expo-file-system/legacy", {
      store: fileStore,
      members: {
        readAsStringAsync: { entry: { action: "read", noun: "" } },
        writeAsStringAsync: { entry: { action: "write", noun: "" } },
      },
    }),
  },
};
