import fc from "fast-check";
import { expect, test } from "vitest";
import { findingsIn, withAnalysis } from "../findings/testing/findings.ts";
import { printTrace } from "./print.ts";
import { traceEntry } from "./trace.ts";

function stepsOf(body) {
  return withAnalysis(`let n, x; const m = new Map(); export async function f(k) { ${body} }`, ({ file }) =>
    printTrace(traceEntry(file, file.outline.routines[1], "likely")),
  );
}

test.each([
  ["n += await g();", ["1 read value n", "2 suspend await", "3 write assign n"]],
  ["n = (await g()) + n;", ["1 suspend await", "2 read value n", "3 write assign n"]],
  ["m.set(k, m.get(k) + (await g()));", ["1 read value m[]", "2 suspend await", "3 write assign m[]"]],
  [
    "x ??= await g();",
    [
      "1 read value x",
      "2 test 1 present",
      "3 test 1 absent <- 1",
      "4 suspend await",
      "5 write assign x",
      "6 join <- 2 5",
    ],
  ],
  ["try { return await g(); } catch { n = 0; }", ["1 suspend await", "2 write assign n", "3 join <- 1 2"]],
  [
    "g().then(() => { n = 1; }); x = 2;",
    ["1 suspend then", "2 write assign n", "3 suspend then <- 0", "4 write assign x <- 0"],
  ],
])("%s runs in order", (body, steps) => {
  expect(stepsOf(body)).toEqual(steps);
});

const { statement } = fc.letrec((tie) => {
  const template = (parts, ...kinds) =>
    fc.tuple(...kinds.map(tie)).map((values) => parts.reduce((code, part, index) => code + values[index - 1] + part));
  const depth = { maxDepth: 4, depthSize: "large" };
  return {
    place: fc.constantFrom("n", "this.a", "this.a.b", "r[k]", "local", "k.c"),
    expression: fc.oneof(
      depth,
      fc.constantFrom(
        "0",
        "null",
        "k",
        "m.get(k)",
        "m.has(k)",
        "q.length",
        "this.#help(k)",
        "this.run(k)",
        "q.shift()",
        "m.delete(k)",
      ),
      tie("place"),
      template`(await ${"expression"})`,
      template`(${"place"} = ${"expression"})`,
      template`(${"place"} ??= ${"expression"})`,
      template`(${"expression"} && ${"expression"})`,
      template`(${"expression"} < ${"expression"} ? [...q] : { a: ${"expression"} })`,
      template`m.set(k, ${"expression"})`,
      template`g(${"expression"}).then(async () => { ${"statement"} }).finally(g)`,
      template`Promise.all(q.map(async (k) => { ${"statement"} }))`,
      template`new Promise(async (resolve) => { ${"statement"} resolve(); })`,
    ),
    statement: fc.oneof(
      depth,
      template`${"expression"};`,
      template`if (${"expression"}) return;`,
      template`${"statement"} ${"statement"}`,
      template`if (${"expression"}) { ${"statement"} } else throw ${"expression"};`,
      template`while (${"expression"}) { ${"statement"} if (k) continue; break; }`,
      template`for (const k of q) { ${"statement"} }`,
      template`try { ${"statement"} } catch { ${"statement"} } finally { ${"statement"} }`,
      template`switch (${"expression"}) { case 1: ${"statement"} default: ${"statement"} }`,
    ),
  };
});

test("in any program every edge runs forward, and a finding's steps are of its trace", () => {
  let found = 0;
  const property = fc.property(statement, statement, (run, help) => {
    const code = `let n; const m = new Map(), q = [], r = {};
      export class A { async run(k) { let local; ${run} } async #help(k) { let local; ${help} } }`;
    withAnalysis(code, ({ file, traces, findings }) => {
      for (const { steps } of traces.from(new Set(file.outline.routines))) {
        expect(steps.every((step, id) => step.id === id && step.previous.every((previous) => previous.id < id))).toBe(
          true,
        );
      }
      const races = findings;
      for (const { trace, earlier, act, gaps } of races) {
        expect([earlier, act, ...gaps].every((step) => trace.steps[step.id] === step)).toBe(true);
      }
      found += races.length;
    });
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
  expect(found).toBeGreaterThan(10);
});

test("code nested beyond the limit is passed over, and the rest of the file is not", () => {
  const deep = `export async function deep() { await g(); n = ${"1 + ".repeat(600)}1; }`;
  expect(findingsIn(`let n = 0; ${deep}\nexport async function add() { n += await g(); }`)).toEqual(["2 lostUpdate"]);
});
