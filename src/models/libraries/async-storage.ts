import { each, type Model } from "../vocabulary.ts";

export const asyncStorage: Model = {
  docs: "https://github.com/react-native-async-storage/async-storage#readme",

  modules: each("@react-native-async-storage/async-storage @react-native-community/async-storage", {
    store: { isLocal: true },
  }),
};
