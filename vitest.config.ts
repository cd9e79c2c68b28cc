import { defaultExclude, defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    exclude: [...defaultExclude, "rules/install/**"],
    execArgv: ["--expose-gc"],
    testTimeout: 60_000,
    // The default leaves one core free, which halves the speed on two.
    maxWorkers: "100%",
    projects: [
      // Loading the parsers takes longer than most of these files do, so they share their modules.
      {
        extends: true,
        test: { name: "rules", include: ["{cli,rules,src,docs}/**/*.test.ts", "fixtures/*.test.ts"], isolate: false },
      },
      { extends: true, test: { name: "runtime", include: ["runtime/**/*.test.ts"] } },
    ],
  },
});
