import { each, type Api, type Model } from "../vocabulary.ts";

const area: Api = { store: { writesFields: true } };

const browser: Api = {
  members: { storage: { anyMember: area }, runtime: { members: each("onInstalled onStartup", { happensOnce: true }) } },
};

export const webExtensions: Model = {
  docs: "https://developer.mozilla.org/en-US/docs/Mozilla/Add-ons/WebExtensions/API/storage",

  modules: { "webextension-polyfill": browser },
  globals: { chrome: browser, browser },
  types: each("StorageArea LocalStorageArea SyncStorageArea SessionStorageArea", area),
};
