import { type Api, each, type Model } from "../vocabulary.ts";

const files: Api = { store: { isFileSystem: true, isLocal: true } };

export const node: Model = {
  docs: "https://nodejs.org/api/",

  modules: {
    fs: { ...files, members: { promises: files } },
    ...each("fs/promises fs-extra", files),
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
};
