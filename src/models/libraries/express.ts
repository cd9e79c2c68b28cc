import type { Model } from "../vocabulary.ts";

export const express: Model = {
  docs: "https://github.com/Abazhenov/express-async-handler#readme",
  names: { asyncHandler: { runs: "forwarded" } },
};
