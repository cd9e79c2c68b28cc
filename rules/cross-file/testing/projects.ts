import parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import svelteParser from "svelte-eslint-parser";
import { describe, expect, onTestFinished, test } from "vitest";
import vueParser from "vue-eslint-parser";
import plugin from "../../index.ts";
import { Project } from "../../testing/project.ts";

const PARSERS = [
  { files: ["**/*.{js,jsx,mjs,cjs}"], languageOptions: { parserOptions: { ecmaFeatures: { jsx: true } } } },
  { files: ["**/*.{ts,tsx,mts,cts}"], languageOptions: { parser } },
  { files: ["**/*.vue"], languageOptions: { parser: vueParser, parserOptions: { parser } } },
  { files: ["**/*.svelte"], languageOptions: { parser: svelteParser, parserOptions: { parser } } },
];

/** The files in a text, each of which starts with a line `--- name`. */
export function filesIn(text) {
  const [, ...parts] = text.split(/^ *--- (\S+)[ \n]/m);
  return Object.fromEntries(parts.flatMap((name, index) => (index % 2 ? [] : [[name, parts[index + 1]]])));
}

/** An application that lasts for one test. */
export function createProject(text) {
  const project = new Project({ "package.json": '{ "private": true }', ...filesIn(text) });
  onTestFinished(() => project.remove());
  return project;
}

/** Lints one file, as it is on disk or with unsaved `text`. */
export function lintFile(project, name, { text = project.read(name), preset = "recommended", settings = {} } = {}) {
  const config = [...PARSERS, plugin.configs[preset], { settings: { "shared-state": settings } }];
  const messages = new Linter({ cwd: project.folder }).verify(text, config, project.path(name));
  const fatal = messages.find((message) => message.fatal);
  if (fatal) throw new Error(`${fatal.message} on line ${fatal.line} of ${name}`);
  return messages;
}

export function isLinted(name) {
  return /\.([cm]?[jt]sx?|vue|svelte)$/.test(name) && !name.includes("node_modules");
}

function expectMarkedReports(text, isRacy) {
  const project = createProject(text);
  const files = Object.entries(filesIn(text)).filter(([name]) => isLinted(name));
  const reported = files.flatMap(([name]) => lintFile(project, name).map(({ line }) => `${name}:${line}`));
  const marked = files.flatMap(([name, code]) =>
    code.split("\n").flatMap((line, index) => (line.endsWith("// racy") ? `${name}:${index + 1}` : [])),
  );
  expect(reported).toEqual(isRacy ? marked : []);
  if (isRacy) expect(marked).not.toEqual([]);
}

const CHOICE = /\[\[((?:(?!\[\[)[^~])*)~(.*?)\]\]/gs;

/**
 * Lints every file of each project, after `shared` and in the form that `filesIn` reads. `[[a ~ b]]` makes twins of it.
 * With `a`, the lines that end in `// racy` draw one report each, and no others do. With `b`, nothing is reported.
 */
export function testTwins(title, shared, projects) {
  describe(title, () => {
    describe.each(Object.entries(projects))("%s", (_, own) => {
      const text = `${shared}\n${own}`;
      test("racy", () => expectMarkedReports(text.replace(CHOICE, "$1"), true));
      test("safe", () => expectMarkedReports(text.replace(CHOICE, "$2"), false));
    });
  });
}

/** The same for projects that are all `racy`, or all `safe`. */
export function testProjects(verdict, title, shared, projects) {
  describe(title, () => {
    test.each(Object.entries(projects))("%s", (_, own) => expectMarkedReports(`${shared}\n${own}`, verdict === "racy"));
  });
}
