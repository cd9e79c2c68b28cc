import { existsSync, readdirSync, readFileSync } from "node:fs";
import { format } from "prettier";
import { describe, expect, test } from "vitest";
import plugin from "../rules/index.ts";
import { applySuggestion, lint } from "../rules/testing/lint.ts";
import { drawReport } from "./testing/draw-report.ts";

const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");
const examplesIn = (text) => [...text.matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);
const sectionOf = (page, title) => page.split(/^## /m).find((section) => section.startsWith(`${title}\n`));
const markedLines = (code) =>
  code.split("\n").flatMap((line, index) => (line.endsWith("// reported") ? [index + 1] : []));

/** Each `diff` in a text must turn reported code into what one of its suggestions gives. */
function expectRealEdits(text, rule) {
  const diffs = [...text.matchAll(/```diff\n(.*?)```/gs)].map(([, diff]) => diff);
  expect(diffs.length).toBeGreaterThan(0);
  for (const diff of diffs) {
    const [before, after] = [/^\+.*\n/gm, /^-.*\n/gm].map((other) => diff.replace(other, "").replace(/^./gm, ""));
    const reports = lint(before, { filename: "example.js" }).filter(({ ruleId }) => ruleId === `shared-state/${rule}`);
    const results = reports.flatMap(({ suggestions = [] }) => suggestions.map((each) => applySuggestion(before, each)));
    expect(results).toContain(after);
  }
}

test("the page on suggestions shows a real edit", () => {
  expectRealEdits(read("suggestions.md"), "no-non-atomic-update");
});

describe.each(Object.entries(plugin.rules))("the page of %s", (name, { meta }) => {
  const page = readFileSync(new URL(meta.docs.url), "utf8");

  test("opens with the rule's name and description", () => {
    expect(page.startsWith(`# ${name}\n\n${meta.docs.description}.\n`)).toBe(true);
  });

  test("has a section for each option", () => {
    const documented = [...sectionOf(page, "Options").matchAll(/^### `(\w+)`/gm)].map(([, option]) => option);
    expect(documented).toEqual(Object.keys(meta.schema[0].properties));
  });

  test("shows wrong code that is reported on the marked lines", () => {
    const examples = examplesIn(sectionOf(page, "Wrong"));
    expect(examples.length).toBeGreaterThan(0);
    for (const code of examples) {
      const reports = lint(code, { filename: "example.js" }).map(({ line, ruleId }) => [line, ruleId]);
      expect(reports, code).not.toEqual([]);
      expect(reports, code).toEqual(markedLines(code).map((line) => [line, `shared-state/${name}`]));
    }
  });

  test.runIf(meta.hasSuggestions)("shows edits that the rule suggests", () => {
    expectRealEdits(sectionOf(page, "Suggestions"), name);
  });

  test("shows right code that is silent under strict", () => {
    const examples = examplesIn(sectionOf(page, "Right"));
    expect(examples.length).toBeGreaterThan(0);
    for (const code of examples) expect(lint(code, { filename: "example.js", preset: "strict" }), code).toEqual([]);
  });
});

test("the README pictures a real report, and shows what its suggestion gives", async () => {
  const racy = `const users = new Map();

export async function findUser(id) {
  if (users.has(id)) return users.get(id);
  const user = await queryUser(id);
  users.set(id, user);
  return user;
}
`;
  const [report] = lint(racy, { filename: "example.js" });
  await expect(drawReport(racy, report)).toMatchFileSnapshot("report.svg");
  expect(read("../README.md")).toContain(`![${report.message}](docs/report.svg)`);
  expect(examplesIn(read("../README.md"))).toContain(applySuggestion(racy, report.suggestions[0]));
});

test("the README's table of rules is up to date", async () => {
  const rows = Object.entries(plugin.rules).map(
    ([name, { meta }]) =>
      `| [${name}](docs/rules/${name}.md) | ${meta.docs.description} | ${meta.hasSuggestions ? "yes" : ""} |\n`,
  );
  const table = `| Rule | Description | Suggests edits |\n| - | - | - |\n${rows.join("")}`;
  const readme = read("../README.md").replace(/^\| Rule .*\n(\|.*\n)+/m, () => table);
  await expect(
    await format(readme, { ...JSON.parse(read("../.prettierrc.json")), parser: "markdown" }),
  ).toMatchFileSnapshot("../README.md");
  expect(readme).toContain(table);
});

const pages = [
  "../README.md",
  ...readdirSync(new URL(".", import.meta.url), { recursive: true }).filter((path) => path.endsWith(".md")),
];

test.each(pages)("the links of %s lead somewhere", (path) => {
  const anchorsOf = (url) =>
    [...readFileSync(url, "utf8").matchAll(/^#+ (.*)/gm)].map(
      ([, title]) =>
        `#${title
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-")}`,
    );
  const broken = [...read(path).matchAll(/\]\(((?!https?:)[^)\s]+)\)/g)]
    .map(([, target]) => new URL(target, new URL(path, import.meta.url)))
    .filter((url) => !existsSync(url) || (url.hash && !anchorsOf(url).includes(url.hash)));
  expect(broken.map(String)).toEqual([]);
});

test("the examples of components are reported on the marked lines alone", () => {
  const examples = [...read("components.md").matchAll(/```jsx\n(.*?)```/gs)].map(([, code]) => code);
  expect(examples.length).toBeGreaterThan(0);
  for (const code of examples)
    expect(
      lint(code, { filename: "example.jsx" }).map(({ line }) => line),
      code,
    ).toEqual(markedLines(code));
});
