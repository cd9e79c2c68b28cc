import parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import plugin from "../index.ts";

const linter = new Linter();
const files = ["**/*.{js,jsx,mjs,cjs,ts,tsx}"];

/** Lints with a preset. TypeScript files get its parser, and the others ESLint's own. */
export function lint(code, { filename = "module.ts", preset = "recommended", config = {} } = {}) {
  const languageOptions = /\.tsx?$/.test(filename) ? { parser } : { parserOptions: { ecmaFeatures: { jsx: true } } };
  const messages = linter.verify(code, [{ files, languageOptions }, plugin.configs[preset], config], filename);
  const fatal = messages.find((message) => message.fatal);
  if (fatal) throw new Error(`${fatal.message} on line ${fatal.line} of:\n${code}`);
  return messages;
}

export function applySuggestion(code, { fix: { range, text } }) {
  // ESLint counts positions from after the byte-order mark.
  const offset = code.startsWith("\uFEFF") ? 1 : 0;
  return code.slice(0, range[0] + offset) + text + code.slice(range[1] + offset);
}
