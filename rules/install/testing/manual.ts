// Follows the manual as a reader would, with its snippets exactly as they are printed.
import { readFileSync } from "node:fs";
import { relative } from "node:path";
import { expect } from "vitest";

/** The code blocks under a heading of a page, by language. Without a title, those before its first section. */
export function snippetsOf(page, title) {
  const sections = readFileSync(new URL(`../../../${page}`, import.meta.url), "utf8").split(/^## /m);
  const section = title ? sections.find((text) => text.startsWith(`${title}\n`)) : sections[0];
  const blocks = [...section.matchAll(/^```(\w+)\n(.*?)^```/gms)];
  const inLanguages = (pattern) => blocks.filter(([, language]) => pattern.test(language)).map(([, , code]) => code);
  return {
    commands: inLanguages(/^sh$/).flatMap((code) => code.trim().split("\n")),
    // The first line of each is a comment with the name to save it under.
    files: inLanguages(/^(js|jsonc|yaml)$/).map((code) => ({ [code.match(/^(?:\/\/|#) (\S+)\n/)[1]]: code })),
  };
}

/** `npx eslint` reports a race in each of these files, and nothing in any other. */
export function expectEslintToReport(project, paths) {
  const { status, stdout, stderr } = project.attempt("npx eslint --format json");
  expect(status, stderr).toBe(1);
  const reports = JSON.parse(stdout).flatMap(({ filePath, messages }) =>
    messages.map(({ ruleId, message }) => `${relative(project.folder, filePath)} ${ruleId?.split("/")[0] ?? message}`),
  );
  expect([...new Set(reports)].sort()).toEqual(paths.map((path) => `${path} shared-state`).sort());
}

/** The same for the plugin's own command, which also draws them. */
export function expectCommandToReport(project, paths, command = "npx eslint-plugin-shared-state") {
  const { status, stdout, stderr } = project.attempt(command);
  expect(status, stderr).toBe(1);
  expect(stdout).not.toContain("Could not check");
  expect([...new Set(stdout.match(/^\S+(?=:\d+:\d+ {2}error)/gm))].sort()).toEqual(paths.toSorted());
  expect(stdout).toContain("─┼─");
}
