import { expect, test } from "vitest";
import plugin from "../index.ts";
import { lint } from "../testing/lint.ts";
import { ACROSS_FILES, RACES, RACY_PROGRAM, WRONG_EXAMPLES } from "../testing/samples.ts";
import { snippetsOf } from "./testing/manual.ts";
import { newProject, tarball } from "./testing/new-project.ts";

test("oxlint's jsPlugins gives every rule's reports and applies a suggestion, without ESLint", () => {
  const project = newProject(tarball);
  const { commands, files } = snippetsOf("docs/setup.md", "oxlint");
  const { rules } = plugin.configs.recommended;
  project.run(commands[0]);
  project.write({ ...WRONG_EXAMPLES, ...files[0] });

  const { status, stdout } = project.attempt("npx oxlint --allow correctness --format json");
  const reports = JSON.parse(stdout).diagnostics.map(
    ({ filename, labels, code, message }) =>
      `${filename}:${labels[0]?.span.line} ${code?.replace(/\((.*)\)/, "/$1")} ${message}`,
  );
  const expected = Object.entries(WRONG_EXAMPLES).flatMap(([filename, code]) =>
    lint(code, { filename }).map(({ line, ruleId, message }) => `${filename}:${line} ${ruleId} ${message}`),
  );
  expect(reports.sort()).toEqual(expected.sort());
  expect(new Set(reports.map((report) => report.split(" ")[1]))).toEqual(new Set(Object.keys(rules)));
  expect(status).toBe(1);

  project.write({ ...ACROSS_FILES, "src/a.tsx": RACES.tsx });
  const across = JSON.parse(project.attempt("oxlint --allow correctness --format json src").stdout).diagnostics;
  expect(across.map(({ filename }) => filename).sort()).toEqual(["src/a.tsx", "src/routes.js"]);

  project.write({ "app.js": RACY_PROGRAM });
  project.run("oxlint --fix-suggestions app.js");
  expect(project.run("node app.js")).toBe("a 1,a 1");
});
