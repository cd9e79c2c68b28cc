import parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import svelteParser from "svelte-eslint-parser";
import { onTestFinished } from "vitest";
import vueParser from "vue-eslint-parser";
import plugin from "../../../../rules/index.ts";

/** The first preset that reports the first file of an application. */
export function presetFor(files) {
  const cwd = realpathSync(mkdtempSync(join(tmpdir(), "parents-")));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  for (const [name, text] of Object.entries({ "package.json": '{ "private": true }', ...files })) {
    mkdirSync(dirname(join(cwd, name)), { recursive: true });
    writeFileSync(join(cwd, name), text);
  }
  const [[name, code]] = Object.entries(files);
  const languageOptions = { parser: { vue: vueParser, svelte: svelteParser }[name.split(".").at(-1)] ?? parser };
  return ["recommended", "strict"].find((preset) => {
    const reports = new Linter({ cwd }).verify(
      code,
      [{ files: [name], languageOptions }, plugin.configs[preset]],
      join(cwd, name),
    );
    return reports.some(({ ruleId }) => ruleId?.startsWith("shared-state/"));
  });
}
