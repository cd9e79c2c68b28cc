import parser from "@typescript-eslint/parser";
import { ESLint } from "eslint";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import plugin from "./index.ts";

const project = {
  "tsconfig.json": JSON.stringify({ compilerOptions: { strict: true, target: "es2022", lib: ["es2022"], types: [] } }),
  "state.ts": `class Tally<K> extends Map<K, number> {}
    export const votes = new Tally<string>();`,
  "main.ts": `import { votes } from "./state";
    declare function print(name: string, count: number): Promise<void>;
    export function vote(name: string) { votes.set(name, (votes.get(name) ?? 0) + 1); }
    export async function report() { for (const [name, count] of votes) await print(name, count); }`,
};

test("type information tells that an imported object is a map, where its file is not read", async () => {
  const cwd = mkdtempSync(join(tmpdir(), "shared-state-typed-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  for (const [name, text] of Object.entries(project)) writeFileSync(join(cwd, name), text);

  async function reportsWith(parserOptions) {
    const overrideConfig = [
      { files: ["*.ts"], languageOptions: { parser, parserOptions } },
      plugin.configs.recommended,
      { settings: { "shared-state": { crossFile: false } } },
    ];
    const [{ messages }] = await new ESLint({ cwd, overrideConfigFile: true, overrideConfig }).lintFiles("main.ts");
    return messages.map(({ messageId, message }) => messageId ?? message);
  }
  expect(await reportsWith({})).toEqual([]);
  expect(await reportsWith({ project: "tsconfig.json", tsconfigRootDir: cwd })).toEqual(["changedDuringGap"]);
});
