import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { expectPackageToWork } from "../testing/expectations.ts";
import { RACES, RECOMMENDED_CONFIG } from "../testing/samples.ts";
import { expectCommandToReport, snippetsOf } from "./testing/manual.ts";
import { gitUrl, newProject, sources } from "./testing/new-project.ts";

test.each(sources)("pnpm installs one package from %s, and it works", (_, source) => {
  // Later releases need a newer Node than 20.
  const pnpm = newProject("pnpm@10").path("node_modules/.bin/pnpm");
  const project = newProject();
  const [[name, text]] = Object.entries(snippetsOf("docs/setup.md", "pnpm").files[0]);
  project.write({ [name]: text.replace(/git\+<.*>/, gitUrl) });

  project.run(`"${pnpm}" add "${source}"`);
  expect(readdirSync(project.path("node_modules/.pnpm")).filter((name) => name.includes("@"))).toEqual([
    expect.stringMatching(/^eslint-plugin-shared-state@/),
  ]);
  project.run(`"${pnpm}" add --save-dev eslint@10 typescript-eslint@8`);
  // pnpm keeps the parser where only typescript-eslint can reach it.
  project.write({ "src/a.ts": RACES.ts });
  expectCommandToReport(project, ["src/a.ts"], "node node_modules/eslint-plugin-shared-state/dist/cli.mjs");
  project.write({ "eslint.config.js": RECOMMENDED_CONFIG });
  expectPackageToWork(project);
});
