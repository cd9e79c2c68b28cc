// workerpool, greenlet, and the worker hooks of VueUse and React.
import { each, type Model } from "../vocabulary.ts";

export const workerPools: Model = {
  docs: "https://github.com/josdejong/workerpool#offload-functions-dynamically",

  names: each("exec greenlet useWebWorkerFn useWorker", { sendsAsText: true }),
};
