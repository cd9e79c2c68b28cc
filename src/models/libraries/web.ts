import { type Api, each, type Model } from "../vocabulary.ts";

const locks: Api = {
  lock: { isGlobal: true },
  members: {
    request: {
      takes: {
        section: "last",
        keys: "one",
        options: { mode: "mode", exclusive: "exclusive", tries: "ifAvailable", steals: "steal" },
      },
    },
  },
};

/** Its calls are over at once, so only a wait between two of them lets another task in. */
const storage: Api = {
  isOfPage: true,
  store: { isLocal: true },
  members: {
    getItem: { entry: { action: "read", noun: "", isImmediate: true } },
    setItem: { entry: { action: "write", noun: "", isImmediate: true } },
    removeItem: { entry: { action: "remove", noun: "", isImmediate: true } },
  },
};

export const web: Model = {
  docs: "https://developer.mozilla.org/en-US/docs/Web/API",

  globals: {
    ...each("window document", { isOfPage: true }),
    navigator: { members: { locks } },
    ...each("localStorage sessionStorage", storage),
    location: { members: each("assign replace reload href", { endsProgram: true }), endsProgram: true, isOfPage: true },
  },
  names: {
    ...each("showOpenFilePicker showSaveFilePicker showDirectoryPicker", { isModal: true }),
    ...each("setTimeout queueMicrotask requestAnimationFrame requestIdleCallback", { runs: "timer" }),
    setInterval: { runs: "interval" },
    ...each("clearTimeout clearInterval cancelAnimationFrame cancelIdleCallback", { clearsTimer: true }),
    throwIfAborted: { checksSignal: true },
    DOMContentLoaded: { happensOnce: true },
    addEventListener: { runs: "listener" },
  },
  types: each("ReadableStream WritableStream TransformStream", {
    callsInTurn: ["start", "pull", "write", "transform", "flush", "close"],
  }),

  view: {
    ...each("change input keyup search", { event: "change" }),
    select: { event: "change", picks: true },
    click: { event: "press", picks: true },
    ...each("doubleclick dblclick", { event: "press" }),
    submit: { event: "send" },
    headers: { holdsCredentials: true },
    writeText: { isBrief: true },
    blur: { event: "leave" },
    // With the names that libraries of controls give to it.
    ...each("disabled isdisabled disable readonly inert loading isloading busy pending confirmloading", {
      disables: true,
    }),
    ...each("json text blob arrayBuffer", { readsBody: true }),
  },
};
