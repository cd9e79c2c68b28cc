import { defaultExclude, defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["{cli,rules,src,runtime,docs}/**/*.test.ts", "fixtures/*.test.ts"],
    exclude: [...defaultExclude, "rules/install/**"],
    execArgv: ["--expose-gc"],
    testTimeout: 60_000,
  },
});
