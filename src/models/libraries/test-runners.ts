// Vitest, Jest, Mocha and node:test.
import { each, type Model } from "../vocabulary.ts";

export const testRunners: Model = {
  docs: "https://vitest.dev/api/",

  names: each(
    "it fit xit test ftest xtest describe fdescribe xdescribe suite bench before beforeEach beforeAll after afterEach afterAll setup teardown",
    { runs: "test" },
  ),
};
