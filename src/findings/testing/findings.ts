import parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import { analyze } from "../analyze.ts";

const linter = new Linter();

/** Runs `inspect` on the analysis of a TSX program. */
export function withAnalysis(code, inspect, settings) {
  let result;
  const rule = {
    create: ({ sourceCode }) => ({
      "Program:exit": () => void (result = inspect(analyze(sourceCode, settings, "plausible"))),
    }),
  };
  const config = {
    files: ["*.tsx"],
    languageOptions: { parser },
    plugins: { test: { rules: { rule } } },
    rules: { "test/rule": 2 },
  };
  const [problem] = linter.verify(code, config, "module.tsx");
  if (problem) throw new Error(problem.message);
  return result;
}

export function findingsIn(code, settings) {
  const describe = ({ site, kind, certainty }) => `${site.loc.start.line} ${kind}${certainty === "sure" ? "" : "?"}`;
  return withAnalysis(code, ({ findings }) => findings.map(describe), settings);
}

/** The findings that the comments of a program announce. */
export function expectedIn(code) {
  return code.split("\n").flatMap((line, index) => {
    const kind = / \/\/ (\w+\??)$/.exec(line)?.[1];
    return kind ? [`${index + 1} ${kind}`] : [];
  });
}
