import { defineConfig } from "vitest/config";

// These tests need the npm registry, so `npm test` leaves them out.
export default defineConfig({
  test: {
    include: ["rules/install/*.test.ts"],
    globalSetup: "rules/install/testing/setup.ts",
    testTimeout: 600_000,
    hookTimeout: 120_000,
    // They wait on other processes most of the time.
    maxWorkers: 2,
  },
});
