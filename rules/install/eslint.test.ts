import { expect, test } from "vitest";
import { expectEveryRuleToReport, expectPackageToWork } from "../testing/expectations.ts";
import { ACROSS_FILES, RACES, RECOMMENDED_CONFIG } from "../testing/samples.ts";
import { expectCommandToReport } from "./testing/manual.ts";
import { newProject, tarball } from "./testing/new-project.ts";

const TOOLS = [
  "jiti@2",
  "typescript@6",
  "typescript-eslint@8",
  "vue-eslint-parser@10",
  "svelte-eslint-parser@1",
  "svelte@5",
];

test.each([
  ["8.57", "20.19"],
  ["9", "22"],
  ["10", "24"],
])("ESLint %s on Node %s", (eslint, node) => {
  const project = newProject(tarball, `eslint@${eslint}`, `node@${node}`, ...TOOLS);
  expect(project.run("eslint --version")).toContain(`v${eslint}.`);
  expect(project.run("node --version")).toContain(`v${node}.`);

  // The other files are read by the parser in WebAssembly, and the components by the project's own.
  const racy = { "src/a.tsx": RACES.tsx, "src/b.vue": RACES.vue, "src/c.svelte": RACES.svelte, "src/d.jsx": RACES.jsx };
  project.write({
    ...racy,
    ...ACROSS_FILES,
    "src/e.js": `/* eslint-disable other/rule, shared-state/no-non-atomic-update */\n${RACES.js}`,
  });
  expectCommandToReport(project, [...Object.keys(racy), "src/routes.js"]);
  project.write({
    "eslint.config.js": `export default [{ ignores: ["**/*.vue"] }, { settings: { "shared-state": { crossFile: false } } }];`,
  });
  expectCommandToReport(project, ["src/a.tsx", "src/c.svelte", "src/d.jsx"]);

  project.write({ "eslint.config.js": RECOMMENDED_CONFIG });
  expectPackageToWork(project);

  project.write({ "eslint.config.cjs": 'module.exports = [require("eslint-plugin-shared-state").configs.strict];' });
  expectEveryRuleToReport(project, "eslint.config.cjs");

  if (eslint !== "8.57") expectTypedConfigToWork(project);
});

/** ESLint 8 cannot load an eslint.config.ts. */
function expectTypedConfigToWork(project) {
  project.write({
    "eslint.config.ts": `import sharedState from "eslint-plugin-shared-state";
      import { defineConfig } from "eslint/config";
      import tseslint from "typescript-eslint";

      export default defineConfig(tseslint.configs.base, sharedState.configs.recommended, {
        files: ["server/**"],
        plugins: { "shared-state": sharedState },
        extends: ["shared-state/strict"],
      });`,
  });
  project.run("tsc --noEmit --strict --skipLibCheck --module nodenext eslint.config.ts");
  expectEveryRuleToReport(project, "eslint.config.ts");
}
