import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { lint } from "../rules/testing/lint.ts";

const page = readFileSync(new URL("stores.md", import.meta.url), "utf8");
const examples = [...page.matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);

test.each(examples)("example %# of the page on stores is reported on its marked line alone", (code) => {
  const marked = code.split("\n").findIndex((line) => line.endsWith("// reported")) + 1;
  for (const preset of ["recommended", "strict"]) {
    const reports = lint(code, { filename: "example.js", preset }).map(({ line, ruleId }) => [line, ruleId]);
    expect(reports).toEqual([[marked, "shared-state/no-non-atomic-store-update"]]);
  }
});
