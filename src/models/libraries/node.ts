import { handlers } from "../serving.ts";
import type { StoreTraits } from "../stores.ts";
import { type Api, each, type Members, type Model } from "../vocabulary.ts";

/** The calls whose names do not say what they do to a file. */
export const fileCalls: Members = {
  rename: { entry: { action: "move", noun: "" } },
  renameSync: { entry: { action: "move", noun: "", isImmediate: true } },
  ...each("rm rmSync unlinkSync", { entry: { action: "remove", noun: "" } }),
};

export const fileStore: StoreTraits = { isFileSystem: true, isLocal: true };
export const files: Api = { store: fileStore, members: fileCalls };

export const node: Model = {
  docs: "https://nodejs.org/api/",

  modules: {
    fs: { ...files, members: { ...fileCalls, promises: files } },
    "fs/promises": files,
    worker_threads: { members: { workerData: { isFromOtherThread: true } } },
  },
  globals: { process: { members: { exit: { endsProgram: true } } } },
  names: {
    ...each("setImmediate nextTick", { runs: "timer" }),
    ...each("on watch addListener prependListener", { runs: "listener" }),
    assert: { asserts: true, members: { ok: { asserts: true } } },
    ...each("listen listening", { happensOnce: true }),
    ...each("once finished", { waitsForEvent: true }),
    createServer: { runs: "listener" },
    ...each("stat lstat fstat access readlink realpath", { isCheap: true }),
    mkdir: { isIdempotent: "recursive" },
    rm: { isIdempotent: "force" },
    ...each("ensureDir mkdirp mkdirs", { isIdempotent: true }),
    readFile: { isCheap: "if unparsed" },
  },
  types: each("Readable Writable Duplex Transform", {
    callsInTurn: ["_construct", "_read", "_write", "_writev", "_transform", "_flush", "_final", "_destroy"],
  }),
  conditions: ["wx", "ax"],
  serves: {
    packages: ["http", "https", "http2"],
    types: ["IncomingMessage", "ServerResponse", "Http2ServerRequest"],
    handlerTypes: ["RequestListener"],
    registers: handlers("createServer createSecureServer", {}),
    answers: ["writeHead", "statusCode"],
  },
};
