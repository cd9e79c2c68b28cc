import type { Model } from "../vocabulary.ts";

export const bull: Model = {
  docs: "https://github.com/OptimalBits/bull/blob/develop/REFERENCE.md#queueprocess",

  // Bee-Queue has the same `process`.
  serves: {
    packages: ["bull", "@nestjs/bull", "bee-queue"],
    jobTypes: ["Job"],
    registers: { process: { parameters: 1, concurrency: { isArgument: true, byDefault: 1 } } },
    decorators: { Process: { parameters: 1, concurrency: { option: "concurrency", byDefault: 1 } } },
  },
};
