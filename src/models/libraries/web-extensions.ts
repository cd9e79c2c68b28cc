import type { EntryUse } from "../stores.ts";
import { type Api, each, type Model } from "../vocabulary.ts";

const area: Api = { store: { writesFields: true, wrapsResult: true } };

/** Something that the browser keeps a list of. The calls for one noun may be in different namespaces. */
function search(noun: string, details?: Partial<EntryUse>): Api {
  return { store: {}, entry: { action: "exists", noun, isKeyless: true, ...details } };
}

function create(noun: string, details?: Partial<EntryUse>): Api {
  return { store: {}, entry: { action: "create", noun, isKeyless: true, ...details } };
}

const browser: Api = {
  members: {
    storage: { anyMember: area },
    runtime: {
      members: { ...each("onInstalled onStartup", { happensOnce: true }), getContexts: search("offscreen document") },
    },
    offscreen: {
      members: {
        hasDocument: search("offscreen document"),
        createDocument: create("offscreen document", { refusesSecond: true }),
      },
    },
    tabs: {
      members: { query: search("tab", { unless: "active" }), create: create("tab"), group: create("tab group") },
    },
    tabGroups: { members: { query: search("tab group") } },
    windows: { members: { getAll: search("window"), create: create("window") } },
    bookmarks: { members: { ...each("search getChildren", search("bookmark")), create: create("bookmark") } },
    scripting: {
      members: {
        getRegisteredContentScripts: search("content script"),
        registerContentScripts: create("content script", { refusesSecond: true }),
      },
    },
    userScripts: {
      members: { getScripts: search("user script"), register: create("user script", { refusesSecond: true }) },
    },
    contextualIdentities: { members: { query: search("container"), create: create("container") } },
  },
};

export const webExtensions: Model = {
  docs: "https://developer.mozilla.org/en-US/docs/Mozilla/Add-ons/WebExtensions/API",

  modules: { "webextension-polyfill": browser, "wxt/browser": { members: { browser } } },
  globals: { chrome: browser, browser },
  types: each("StorageArea LocalStorageArea SyncStorageArea SessionStorageArea", area),
};
