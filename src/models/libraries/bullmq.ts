import type { Model } from "../vocabulary.ts";

export const bullmq: Model = {
  docs: "https://docs.bullmq.io/guide/workers/concurrency",

  serves: {
    packages: ["bullmq", "@nestjs/bullmq"],
    jobTypes: ["Job"],
    registers: { Worker: { parameters: 1, concurrency: { option: "concurrency", byDefault: 1 } } },
    classes: { Processor: { method: "process", parameters: 1, concurrency: { option: "concurrency", byDefault: 1 } } },
    sharedBases: ["WorkerHost"],
  },
};
