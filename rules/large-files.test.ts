import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { DEEP, WIDE } from "./testing/large-programs.ts";
import { lint } from "./testing/lint.ts";

const config = { linterOptions: { noInlineConfig: true } };
const reportsOn = (code) =>
  lint(code, { filename: "module.js", preset: "strict", config }).filter(({ ruleId }) => ruleId);
const overrunsIn = (code) => reportsOn(code).filter(({ messageId }) => /^too(Deep|Large)$/.test(messageId));

const ONE_FOR_EACH = [
  "lock uses",
  "racy methods on one field",
  "racy methods on one map",
  "users of one field that is removed",
  "flushes of one buffer",
  "loops over one list",
  "shared loads that are invalidated",
  "teardowns of one field",
  "notifications of one list",
  "functions on one variable",
  "updates in one function",
  "updates of one variable",
  "fills in one function",
];
const ONE_IN_ALL = [
  "aliases",
  "reassigned variables",
  "call depth",
  "callers of one helper",
  "branches on one variable",
];
const SIZE = 80;
const REPORTS = Object.fromEntries([
  ["racy methods", 3 * SIZE],
  ...ONE_FOR_EACH.map((name) => [name, SIZE]),
  ...ONE_IN_ALL.map((name) => [name, 1]),
]);

test.each(Object.keys(WIDE))("many %s are analysed in full", (name) => {
  expect(reportsOn(WIDE[name](SIZE))).toHaveLength(REPORTS[name] ?? 0);
});

// The parser recurses on brackets, and ESLint doubles its code paths for each `finally`.
const DEEPEST = {
  arguments: 450,
  blocks: 450,
  loops: 450,
  callbacks: 150,
  literals: 250,
  patterns: 450,
  finalizers: 9,
};

describe.each(Object.keys(DEEP))("deep %s", (name) => {
  test("are analysed at a depth that real code may have", () => {
    expect(overrunsIn(DEEP[name](name === "finalizers" ? 4 : 50))).toEqual([]);
  });

  test("draw at most one report that a limit is exceeded", () => {
    expect(overrunsIn(DEEP[name](DEEPEST[name] ?? 1000)).length).toBeLessThanOrEqual(1);
  });
});

describe("a function beyond the limits", () => {
  const sum = `${"1 + ".repeat(500)}1`;

  test("is named with the limit, by one rule, however many searches and callers meet it", () => {
    const code = `${DEEP.sums(500)}
      export const first = async () => { await run(); total++; };
      export const second = async () => { await run(); total++; };`;
    expect(overrunsIn(code)).toMatchObject([
      { ruleId: "shared-state/no-check-then-act", message: expect.stringMatching(/^`run` nests more than 400 levels/) },
    ]);
  });

  test("is reported if it is too large", () => {
    expect(overrunsIn(DEEP.finalizers(9))).toMatchObject([
      { message: expect.stringMatching(/^`run` takes more than 100000 statements and expressions/) },
    ]);
  });

  test("is reported if only another rule has to follow it", () => {
    const code = `const cells = new Int32Array(new SharedArrayBuffer(4)); export function add() { cells[0] += ${sum}; }`;
    expect(overrunsIn(code)).toHaveLength(1);
  });

  test("leaves the other reports of its file, but without edits", () => {
    const racy = "let count = 0; export async function add() { count += await load(); }";
    const suggestionsOn = (code) => reportsOn(code).findLast(({ line }) => line === 1).suggestions ?? [];
    expect([suggestionsOn(racy).length, suggestionsOn(`${racy}\n${DEEP.sums(500)}`).length]).toEqual([1, 0]);
  });

  test("is not reported if no rule has to follow it", () => {
    expect(reportsOn(`export function add() { return ${sum}; }`)).toEqual([]);
  });
});

test("a minified bundle is linted to its end", () => {
  const bundle = readFileSync(new URL("../node_modules/prettier/standalone.mjs", import.meta.url), "utf8");
  const reports = reportsOn(`${bundle}\nlet total = 0; export async function add() { total += await count(); }`);
  expect(reports.at(-1).messageId).toBe("lostUpdate");
});

test("a file whose calls take too long to follow says so once, and keeps what was found until then", () => {
  const callers = (count) =>
    `let total = 0; export async function add() { total += await count(); }
    async function store() { await save(${"total, ".repeat(10_000)}); total = 0; }
    ${Array.from({ length: count }, (_, index) => `export const save${index} = () => store();`).join("\n")}`;
  const kindsOn = (code) => reportsOn(code).map(({ messageId }) => messageId);
  expect(kindsOn(callers(10))).not.toContain("tooManyCalls");
  expect(kindsOn(callers(110)).slice(0, 2)).toEqual(["tooManyCalls", "lostUpdate"]);
});

test("a function is not taken for another of its name in a different scope", () => {
  const scope = (index) =>
    `export function make${index}(key) { async function e() { await step(); ${index ? "" : "total = 0;"} } return [e(), ${"1 + ".repeat(index ? 500 : 1)}1]; }`;
  expect(overrunsIn(`let total = 0; ${scope(0)} ${scope(1)}`)).toEqual([]);
});

test("the text of a file's suggestions does not grow with its square", () => {
  const reports = reportsOn(WIDE["racy methods"](600));
  const characters = reports
    .flatMap(({ suggestions = [] }) => suggestions)
    .reduce((sum, { fix }) => sum + fix.text.length, 0);
  expect(reports).toHaveLength(1800);
  expect(characters / 20e6).toBeCloseTo(1, 1);
});

test("a function with very many races gets its reports, but no edits", () => {
  const countsFor = (size) => {
    const reports = reportsOn(WIDE["updates of one variable"](size));
    return [reports.length, reports.filter(({ suggestions }) => suggestions?.length).length];
  };
  expect([countsFor(50), countsFor(51)]).toEqual([
    [50, 50],
    [51, 0],
  ]);
});
