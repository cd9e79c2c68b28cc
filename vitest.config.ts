import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["{rules,src,runtime,docs}/**/*.test.ts", "fixtures/*.test.ts"],
    execArgv: ["--expose-gc"],
    testTimeout: 60_000,
  },
});
