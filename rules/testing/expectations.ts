// What has to hold in a project that has the package, however it was installed.
import { relative } from "node:path";
import { expect } from "vitest";
import * as runtime from "../../runtime/index.ts";
import * as redis from "../../runtime/redis/index.ts";
import { applySuggestion, lint } from "./lint.ts";
import { RACY_PROGRAM, WRONG_EXAMPLES } from "./samples.ts";

const USE_ENTRIES = `
const map = new runtime.ConcurrentMap();
Promise.all([1, 2].map(() => map.compute("a", async (count = 0) => count + 1))).then(() => console.log(JSON.stringify({
  presets: Object.keys(plugin.configs),
  hasPages: Object.values(plugin.rules).every((rule) => fs.existsSync(new URL(rule.meta.docs.url))),
  runtime: Object.keys(runtime).sort(),
  redis: Object.keys(redis).sort(),
  count: map.get("a"),
})));`;

const LOAD_ENTRIES = {
  "entries.mjs": `import fs from "node:fs";
    import plugin from "eslint-plugin-shared-state";
    import * as runtime from "eslint-plugin-shared-state/runtime";
    import * as redis from "eslint-plugin-shared-state/runtime/redis";`,
  "entries.cjs": `const fs = require("node:fs");
    const plugin = require("eslint-plugin-shared-state");
    const runtime = require("eslint-plugin-shared-state/runtime");
    const redis = require("eslint-plugin-shared-state/runtime/redis");`,
};

export function expectEntriesToLoad(project) {
  for (const [name, imports] of Object.entries(LOAD_ENTRIES)) {
    project.write({ [name]: imports + USE_ENTRIES });
    expect(JSON.parse(project.run(`node ${name}`)), name).toEqual({
      presets: ["essential", "recommended", "strict"],
      hasPages: true,
      runtime: Object.keys(runtime).sort(),
      redis: Object.keys(redis).sort(),
      count: 2,
    });
  }
}

function lintWithEslint(project, parameters) {
  const { status, stdout, stderr } = project.attempt(`eslint --format json ${parameters}`);
  expect(stderr).toBe("");
  const files = JSON.parse(stdout).map(({ filePath, messages }) => [relative(project.folder, filePath), messages]);
  return { status, files: Object.fromEntries(files) };
}

/** The project's ESLint gives the reports and suggestions that the checkout's gives. */
export function expectEveryRuleToReport(project, config = "eslint.config.js") {
  project.write(WRONG_EXAMPLES);
  const expected = Object.entries(WRONG_EXAMPLES).map(([filename, code]) => [filename, lint(code, { filename })]);
  expect(lintWithEslint(project, `--config ${config} examples`)).toMatchObject({
    status: 1,
    files: Object.fromEntries(expected),
  });
}

export function expectSuggestionToRemoveRace(project) {
  project.write({ "app.js": RACY_PROGRAM });
  expect(project.run("node app.js")).toBe("a 1,a 2");
  const { status, files } = lintWithEslint(project, "app.js");
  expect([status, files["app.js"].length]).toEqual([1, 1]);

  project.write({ "app.js": applySuggestion(RACY_PROGRAM, files["app.js"][0].suggestions[0]) });
  expect(project.run("node app.js")).toBe("a 1,a 1");
  expect(lintWithEslint(project, "app.js")).toEqual({ status: 0, files: { "app.js": [] } });
}

export function expectPackageToWork(project, config) {
  expectEntriesToLoad(project);
  expectEveryRuleToReport(project, config);
  expectSuggestionToRemoveRace(project);
}
