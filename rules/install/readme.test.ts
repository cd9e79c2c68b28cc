import { copyFileSync, readdirSync, rmSync } from "node:fs";
import { basename } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { expectPackageToWork } from "../testing/expectations.ts";
import { Project } from "../testing/project.ts";
import { RACES } from "../testing/samples.ts";
import { expectCommandToReport, expectEslintToReport, snippetsOf } from "./testing/manual.ts";
import { gitUrl, tarball } from "./testing/new-project.ts";

const {
  commands: [, installTools, runCommand, fromTarball, fromGit],
  files: [typescriptConfig, javascriptConfig],
} = snippetsOf("README.md");

/** As `npm init` leaves it, which is CommonJS. */
function projectWithPlugin(install) {
  const project = new Project();
  onTestFinished(() => project.remove());
  rmSync(project.path("package.json"));
  project.run("npm init -y");
  copyFileSync(tarball, project.path(basename(tarball)));
  project.run(install);
  expect(readdirSync(project.path("node_modules")).filter((name) => !name.startsWith("."))).toEqual([
    "eslint-plugin-shared-state",
  ]);
  return project;
}

function expectToWorkAsModule(project, config) {
  project.run("npm pkg set type=module");
  project.write(config);
  expectPackageToWork(project, "eslint.config.mjs");
}

test("a TypeScript project, with the package from a tarball", () => {
  const project = projectWithPlugin(fromTarball);
  const files = { "src/a.ts": RACES.ts, "src/b.tsx": RACES.tsx, "src/c.mts": RACES.ts, "src/d.js": RACES.commonjs };
  project.write(files);
  expect(project.attempt(runCommand)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/npm\s+install\s+-D\s+eslint\s+typescript-eslint/),
  });

  project.run(installTools);
  expectCommandToReport(project, Object.keys(files), runCommand);
  project.write(typescriptConfig);
  expectEslintToReport(project, Object.keys(files));
  expectToWorkAsModule(project, typescriptConfig);
});

test("a JavaScript project, with the package from git", () => {
  const project = projectWithPlugin(fromGit.replace(/git\+<.*>/, gitUrl));
  const files = { "a.js": RACES.commonjs, "b.mjs": RACES.js, "c.cjs": RACES.commonjs };
  project.write(files);
  project.run(installTools.replace(" typescript-eslint", ""));
  expectCommandToReport(project, Object.keys(files), runCommand);
  project.write(javascriptConfig);
  expectEslintToReport(project, Object.keys(files));
  expectToWorkAsModule(project, javascriptConfig);
});
