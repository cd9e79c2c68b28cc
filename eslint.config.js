import js from "@eslint/js";
import eslintPlugin from "eslint-plugin-eslint-plugin";
import sharedState from "eslint-plugin-shared-state";
import { defineConfig, globalIgnores } from "eslint/config";
import tseslint from "typescript-eslint";

const tests = ["**/*.test.ts", "**/*.bench.ts", "**/testing/**"];

/** The folders of src. Each imports only those before it, types included. */
const stages = ["syntax", "models", "lower", "project", "tasks", "guards", "findings", "fixes"];

function forbidImports(files, regex, message) {
  return { files, ignores: tests, rules: { "no-restricted-imports": ["error", { patterns: [{ regex, message }] }] } };
}

export default defineConfig(
  // The fixtures are the rules' input, and many are wrong on purpose. `npm run examples` lints them.
  globalIgnores(["dist", "fixtures/{racy,safe,safe-by-convention,known-misses,projects,runnable,threaded,stores}"]),
  js.configs.recommended,
  tseslint.configs.recommended,
  sharedState.configs.recommended,
  { files: ["rules/**"], ignores: tests, extends: [eslintPlugin.configs.recommended] },
  {
    files: ["{cli,rules,src,runtime}/**/*.ts"],
    ignores: tests,
    rules: { "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }] },
  },
  stages.map((stage, index) =>
    forbidImports(
      [`src/${stage}/**`],
      `^(\\.\\./)+(${[...stages.slice(index + 1), "rules", "cli", "runtime"].join("|")})/`,
      `Imports run one way: ${stages.join(" ← ")} ← rules ← cli. The analysis knows no runtime.`,
    ),
  ),
  forbidImports(["rules/**"], "^(\\.\\./)+cli/", "Imports run one way: src ← rules ← cli."),
  forbidImports(["runtime/*"], "^(?!\\./)", "The runtime imports only its own files."),
  forbidImports(["runtime/*/**"], "^(?!\\.\\.?/)|^\\.\\./\\.\\./", "The runtime imports only its own files."),
);
