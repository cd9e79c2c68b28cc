// The tarball, installed without a registry. The tests that need one are in `install`.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { expectEntriesToLoad, expectSuggestionToRemoveRace } from "./testing/expectations.ts";
import { checkout, installOffline } from "./testing/package.ts";
import { Project } from "./testing/project.ts";
import { RECOMMENDED_CONFIG } from "./testing/samples.ts";

const project = new Project({ "eslint.config.js": RECOMMENDED_CONFIG });
const installed = project.path("node_modules/eslint-plugin-shared-state");
const runTool = (name, parameters) => project.run(`"${join(checkout, "node_modules/.bin", name)}" ${parameters}`);
let tarball, files;

beforeAll(() => {
  tarball = installOffline(project);
  files = readdirSync(installed, { recursive: true });
}, 60_000);

afterAll(() => project.remove());

test("every entry loads by import and by require", () => expectEntriesToLoad(project));

test("a race is reported, and is gone once the suggestion is applied", () => expectSuggestionToRemoveRace(project));

test("no source or test is shipped", () => {
  expect(files.filter((path) => path.endsWith(".ts"))).toEqual([]);
});

test("every link in the manual leads to something that is shipped", () => {
  const LINK = /(?:\]\(|^\[[^\]]+\]: |(?:src|href)=")(?!https?:)([^)#\s"]+)/gm;
  const links = files
    .filter((path) => path.endsWith(".md"))
    .flatMap((page) => {
      const prose = readFileSync(join(installed, page), "utf8").replace(/^```.*?^```/gms, "");
      return [...prose.matchAll(LINK)].map(([, target]) => ({ page, target: join(dirname(page), target) }));
    });
  expect(links).toContainEqual({ page: "README.md", target: "docs/setup.md" });
  expect(links.filter(({ target }) => !files.includes(target.replace(/\/$/, "")))).toEqual([]);
});

test("the command holds no second copy of the rules, and the runtime nothing of either", () => {
  const holdersOf = (text) =>
    files.filter((path) => /^dist.*js$/.test(path) && readFileSync(join(installed, path), "utf8").includes(text));
  expect(holdersOf("is not a setting").sort()).toEqual(["dist/index.cjs", "dist/index.mjs"]);
  expect(holdersOf("no-config-lookup")).toEqual(["dist/cli.mjs"]);
});

test("publint has no remark", () => {
  expect(runTool("publint", `run "${tarball}" --strict`)).toContain("All good!");
});

test("the types are right under every module resolution", () => {
  expect(runTool("attw", `"${tarball}" --no-definitely-typed`)).toContain("No problems found");
});

test.each(["config.mts", "config.cts"])("%s type-checks against its types", (name) => {
  project.write({
    [name]: `import { defineConfig } from "eslint/config";
    import plugin from "eslint-plugin-shared-state";
    import { ConcurrentMap } from "eslint-plugin-shared-state/runtime";
    export const size: Promise<number> = new ConcurrentMap<string, number>().computeIfAbsent("a", async () => 1);
    export const config = defineConfig(plugin.configs.strict, { plugins: { other: plugin } });`,
  });
  expect(runTool("tsc", `--noEmit --strict --module nodenext --target es2022 ${name}`)).toBe("");
});
