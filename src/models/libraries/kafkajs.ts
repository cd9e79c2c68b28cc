import type { Model } from "../vocabulary.ts";

export const kafkajs: Model = {
  docs: "https://kafka.js.org/docs/consuming",

  serves: {
    packages: ["kafkajs"],
    jobTypes: ["EachMessagePayload"],
    registers: {
      run: { option: "eachMessage", concurrency: { option: "partitionsConsumedConcurrently", byDefault: 1 } },
    },
  },
};
