// What a program asks of the device that it runs on: its disk, its own other processes, and its browser.
import type { Model } from "../vocabulary.ts";

export const devices: Model = {
  docs: "https://www.electronjs.org/docs/latest/tutorial/ipc",

  works: {
    where: "local",
    packages: [
      ...["fs", "fs/promises", "fs-extra", "crypto", "zlib", "qrcode"],
      ...["electron", "electron-store", "@electron/*", "@tauri-apps/*", "vscode", "comlink"],
      ...["@capacitor/*", "expo-*", "@react-native-async-storage/*", "webextension-polyfill", "wxt/*"],
      ...["idb", "idb-keyval", "dexie", "localforage", "level", "classic-level", "better-sqlite3", "sqlite3"],
    ],
    globals: [
      ...["chrome", "browser", "navigator", "crypto", "caches", "indexedDB", "localStorage", "sessionStorage"],
      "ipcRenderer",
    ],
  },
  shells: ["electron", "@tauri-apps/api", "webextension-polyfill", "wxt"],
};
