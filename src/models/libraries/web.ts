import { type Api, each, type Model } from "../vocabulary.ts";

const locks: Api = {
  lock: { isGlobal: true },
  members: {
    request: {
      takes: {
        section: "last",
        keys: "one",
        options: { mode: "mode", exclusive: "exclusive", tries: ["ifAvailable", "steal"] },
      },
    },
  },
};

export const web: Model = {
  docs: "https://developer.mozilla.org/en-US/docs/Web/API",

  globals: {
    navigator: { members: { locks } },
    location: { members: each("assign replace reload href", { endsProgram: true }), endsProgram: true },
  },
  names: {
    ...each("showOpenFilePicker showSaveFilePicker showDirectoryPicker", { isModal: true }),
    ...each("setTimeout queueMicrotask requestAnimationFrame requestIdleCallback", { runs: "timer" }),
    setInterval: { runs: "interval" },
    ...each("clearTimeout clearInterval cancelAnimationFrame cancelIdleCallback", { clearsTimer: true }),
    DOMContentLoaded: { happensOnce: true },
    addEventListener: { runs: "listener" },
  },
  types: each("ReadableStream WritableStream TransformStream", {
    callsInTurn: ["start", "pull", "write", "transform", "flush", "close"],
  }),
};
