import type { Model } from "../vocabulary.ts";

export const agenda: Model = {
  docs: "https://github.com/agenda/agenda#defining-job-processors",

  serves: {
    packages: ["agenda", "@hokify/agenda"],
    jobTypes: ["Job"],
    registers: { define: { parameters: 1, concurrency: { option: "concurrency", byDefault: 5 } } },
  },
};
