// Lints published packages, and times the rules beside the parser and ESLint's own rule. The packages are never run.
// Each suggestion is applied in memory: the result must parse, and draw one report fewer of that kind.
// Usage: npm run scan -- [development|second|third|fourth] [essential|recommended|strict]
import parser from "@typescript-eslint/parser";
import { ESLint } from "eslint";
import plugin from "eslint-plugin-shared-state";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { applySuggestion } from "./testing/lint.ts";

const PEER = "require-atomic-updates";
const [set = "development", preset = "recommended"] = process.argv.slice(2);
const { packages: sets } = JSON.parse(readFileSync(new URL("../fixtures/corpus.json", import.meta.url), "utf8"));
const packages = sets[set];
if (!packages) throw new Error(`"${set}" is no set of packages. Use one of: ${Object.keys(sets).join(", ")}.`);
if (!plugin.configs[preset]) throw new Error(`"${preset}" is no preset. Use essential, recommended or strict.`);

const overrideConfig = [
  { ignores: ["**/*.d.{ts,mts,cts}", "**/*.cjs"] },
  { files: ["**/*.{js,mjs,ts,tsx}"], languageOptions: { parser }, rules: { [PEER]: "error" } },
  plugin.configs[preset],
];
const totals = { files: 0, parse: 0, ours: { reports: 0, time: 0 }, peer: { reports: 0, time: 0 } };
const sideOf = (rule) => (rule === PEER ? totals.peer : totals.ours);
const suggestions = { applied: 0, failed: 0 };

/** What is wrong with each suggestion on a file. */
async function* faultsOfSuggestions(eslint: ESLint, { filePath, source, messages }: ESLint.LintResult) {
  for (const { line, messageId, suggestions: offered = [] } of messages) {
    const countIn = (reports) => reports.filter((report) => report.messageId === messageId).length;
    for (const suggestion of offered) {
      suggestions.applied++;
      const [{ messages: after }] = await eslint.lintText(applySuggestion(source, suggestion), { filePath });
      const fault =
        after.find(({ fatal }) => fatal)?.message ?? (countIn(after) >= countIn(messages) && "The report stays.");
      if (fault) yield `${line} FAILED ${suggestion.messageId}: ${fault}`;
    }
  }
}

for (const [spec, folder] of Object.entries(packages)) {
  const temporary = mkdtempSync(join(tmpdir(), "shared-state-scan-"));
  try {
    const options = { cwd: temporary, encoding: "utf8" } as const;
    execFileSync(
      "tar",
      ["-xzf", execFileSync("npm", ["pack", "--silent", "--ignore-scripts", spec], options).trim()],
      options,
    );
    const cwd = join(temporary, "package");
    const eslint = new ESLint({ cwd, overrideConfigFile: true, overrideConfig, allowInlineConfig: false, stats: true });
    for (const result of await eslint.lintFiles(folder)) {
      const { filePath, messages, stats } = result;
      const [{ parse, rules }] = stats.times.passes;
      totals.files++;
      totals.parse += parse.total;
      for (const [rule, { total }] of Object.entries(rules ?? {})) sideOf(rule).time += total;
      for (const { ruleId, line, message } of messages.filter((each) => each.ruleId)) {
        sideOf(ruleId).reports++;
        if (ruleId !== PEER) console.log(`${spec} ${relative(cwd, filePath)}:${line} ${message}`);
      }
      for await (const fault of faultsOfSuggestions(eslint, result)) {
        suggestions.failed++;
        console.log(`${spec} ${relative(cwd, filePath)}:${fault}`);
      }
    }
  } finally {
    rmSync(temporary, { recursive: true });
  }
}

for (const [name, { reports, time }] of [
  [preset, totals.ours],
  [PEER, totals.peer],
]) {
  console.log(
    `${name}: ${reports} reports in ${totals.files} files, in ${((100 * time) / totals.parse).toFixed(1)}% of the parser's time`,
  );
}
console.log(`suggestions: ${suggestions.applied} applied, ${suggestions.failed} failed`);
if (suggestions.failed > 0) process.exitCode = 1;
