import type { Model } from "../vocabulary.ts";

export const awsLambda: Model = {
  docs: "https://docs.aws.amazon.com/lambda/latest/dg/lambda-concurrency.html",

  // A process gets its next event only when it has answered the last.
  serves: { packages: ["aws-lambda"], exports: { handler: { isFallback: true, concurrency: { byDefault: 1 } } } },
};
