import { readFileSync, rmSync } from "node:fs";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import plugin from "./index.ts";
import { installOffline } from "./testing/package.ts";
import { Project } from "./testing/project.ts";
import {
  ACROSS_FILES,
  DUPLICATED_WORK,
  RACES,
  RACY_PROGRAM,
  RECOMMENDED_CONFIG,
  WRONG_EXAMPLES,
} from "./testing/samples.ts";

const page = readFileSync(new URL("../docs/pull-requests.md", import.meta.url), "utf8");
const fromPage = (pattern) => page.match(pattern)[0];
const commandWith = (flag) => fromPage(new RegExp(`^npx eslint .*${flag}.*`, "m"));
const gate = fromPage(/(?<=- run: )npx eslint.*/);

const SAFE_PROGRAM = RACY_PROGRAM.replace("await load", "load");
const SECOND_RACE = `const sizes = new Map();
export async function sizeOf(key) {
  if (!sizes.has(key)) sizes.set(key, await measure(key));
  return sizes.get(key);
}
`;

const project = new Project();
const remove = (name) => rmSync(project.path(name), { recursive: true, force: true });

beforeAll(() => void installOffline(project), 60_000);
beforeEach(() => {
  ["src", "examples", "eslint-suppressions.json", ".eslintcache"].forEach(remove);
  project.write({ "eslint.config.js": RECOMMENDED_CONFIG });
});
afterAll(() => project.remove());

/** Reads the output as a problem matcher does: a file's name, then one report a line until a line that is none. */
function check(command) {
  const { status, stdout } = project.attempt(command);
  const annotations = [];
  let file;
  for (const text of stdout.split("\n")) {
    const report = text.match(/^ +(?<line>\d+):\d+ +error +\S.* {2}(?<rule>\S+)$/)?.groups;
    if (report) annotations.push(`${file}:${report.line} ${report.rule}`);
    else file = text.replace(`${project.folder}/`, "");
  }
  return { status, annotations };
}

const passed = { status: 0, annotations: [] };
const failedAt = (...places) => ({
  status: 1,
  annotations: places.map((place) => `${place} shared-state/no-check-then-act`),
});

test("the workflow passes safe code, and fails a race on its line", () => {
  project.write({ "src/app.js": SAFE_PROGRAM });
  expect(check(gate)).toEqual(passed);
  project.write({ "src/app.js": RACY_PROGRAM });
  expect(check(gate)).toEqual(failedAt("src/app.js:8"));
});

test("every rule's report becomes an annotation", () => {
  project.write(WRONG_EXAMPLES);
  const rules = check(gate).annotations.map((annotation) => annotation.split("shared-state/")[1]);
  expect(new Set(rules)).toEqual(new Set(Object.keys(plugin.rules)));
});

test("a gate on essential passes duplicated work, which the command still shows, and fails a lost update", () => {
  project.write({
    "eslint.config.js": RECOMMENDED_CONFIG.replace("recommended", "essential"),
    "src/a.js": DUPLICATED_WORK,
  });
  expect(check(gate)).toEqual(passed);
  expect(project.attempt(fromPage(/^npx eslint-plugin.*/m)).stdout).toContain("src/a.js:3");
  project.write({ "src/b.js": RACES.js });
  expect(check(gate)).toEqual({ status: 1, annotations: ["src/b.js:5 shared-state/no-non-atomic-update"] });
});

test("a new file causes a report in an old one, which a lint of the changed files or with a cache misses", () => {
  const { "src/logout.js": logout, ...old } = ACROSS_FILES;
  project.write(old);
  expect(check(`${gate} --cache`)).toEqual(passed);
  project.write({ "src/logout.js": logout });
  expect(check(`${gate} --cache`)).toEqual(passed);
  expect(check("npx eslint src/logout.js")).toEqual(passed);
  expect(check(gate)).toEqual(failedAt("src/routes.js:6"));
});

test("the comment silences a report", () => {
  project.write({ "src/app.js": RACY_PROGRAM.replace("cache.set", `${fromPage(/\/\/ eslint-disable.*/)}\ncache.set`) });
  expect(check(gate)).toEqual(passed);
});

test("--fix applies no suggestion", () => {
  project.write({ "src/app.js": RACY_PROGRAM });
  expect(check(`${gate} --fix`)).toEqual(failedAt("src/app.js:8"));
  expect(project.read("src/app.js")).toBe(RACY_PROGRAM);
});

test("one rule can be suppressed alone", () => {
  project.write({ "src/app.js": RACY_PROGRAM, "src/hang.js": WRONG_EXAMPLES["examples/no-deadlock.js"] });
  project.attempt(`${gate} ${fromPage(/--suppress-rule [\w/-]+/)}`);
  expect(check(gate)).toEqual({ status: 1, annotations: [expect.stringContaining("no-deadlock")] });
});

describe("with the old races suppressed", () => {
  beforeEach(() => {
    project.write({ "src/old.js": RACY_PROGRAM });
    project.run(commandWith("--suppress-all"));
  });

  test.each([
    ["moving one passes", { "src/old.js": `\n\n${RACY_PROGRAM}` }, passed],
    ["a race in a new file fails", { "src/new.js": SECOND_RACE }, failedAt("src/new.js:3")],
    [
      "a race beside one shows both",
      { "src/old.js": RACY_PROGRAM + SECOND_RACE },
      failedAt("src/old.js:8", "src/old.js:15"),
    ],
    ["trading one for another passes", { "src/old.js": SAFE_PROGRAM + SECOND_RACE }, passed],
  ])("%s", (_, files, outcome) => {
    project.write(files);
    expect(check(gate)).toEqual(outcome);
  });

  test("a renamed file fails until its entry is renamed", () => {
    project.run("mv src/old.js src/renamed.js");
    expect(check(gate)).toEqual(failedAt("src/renamed.js:8"));
    project.write({ "eslint-suppressions.json": project.read("eslint-suppressions.json").replace("old", "renamed") });
    expect(check(gate)).toEqual(passed);
  });

  test("a fix asks for pruning, after which the race cannot come back", () => {
    project.write({ "src/old.js": SAFE_PROGRAM });
    expect(project.attempt(gate)).toMatchObject({ status: 2, stderr: expect.stringContaining("--prune-suppressions") });
    expect(check(`${gate} ${fromPage(/--pass-on[\w-]+/)}`)).toEqual(passed);
    project.run(commandWith("--prune-suppressions"));
    expect(check(gate)).toEqual(passed);
    project.write({ "src/old.js": RACY_PROGRAM });
    expect(check(gate)).toEqual(failedAt("src/old.js:8"));
  });

  test("--concurrency changes no report or suggestion", () => {
    const resultsOf = (command) => {
      const { status, stdout } = project.attempt(`${command} --format json`);
      return { status, files: JSON.parse(stdout).map(({ filePath, messages }) => ({ filePath, messages })) };
    };
    project.write({ ...WRONG_EXAMPLES, ...ACROSS_FILES });
    const expected = resultsOf(gate);
    expect(expected.status).toBe(1);
    expect(resultsOf(commandWith("--concurrency"))).toEqual(expected);
  });
});
