import parser from "@typescript-eslint/parser";
import svelteParser from "svelte-eslint-parser";
import { describe, expect, test } from "vitest";
import vueParser from "vue-eslint-parser";
import { parse, withAssertions, withOtherNames } from "../../../../fixtures/testing/rewrites.ts";
import { lint } from "../../../../rules/testing/lint.ts";

const PARSERS = { vue: vueParser, svelte: svelteParser };
/** Where the traces may find the race first, only the rule is fixed. */
const RULES = { anyUpdate: "no-non-atomic-update", anyOverwrite: "no-stale-overwrite" };

export function lintComponent(code, filename, preset = "recommended") {
  const own = PARSERS[filename.split(".").at(-1)];
  const config = own ? { files: [filename], languageOptions: { parser: own, parserOptions: { parser } } } : {};
  return lint(code, { filename, preset, config });
}

function verdictOf(code, filename) {
  const describeReport = ({ line, messageId, ruleId }) =>
    `${line} ${Object.keys(RULES).find((mark) => code.includes(mark) && ruleId.endsWith(RULES[mark])) ?? messageId}`;
  const sure = lintComponent(code, filename).map(describeReport);
  return lintComponent(code, filename, "strict")
    .map(describeReport)
    .map((report) => (sure.includes(report) ? report : `${report}?`));
}

/** Tests programs whose comments name each report, with `?` for one that only strict makes. Scripts are also rewritten. */
export function testComponents(title, filename, programs) {
  describe(title, () => {
    test.each(Object.entries(programs))("%s", (_, code) => {
      const expected = code.split("\n").flatMap((line, index) => {
        const mark = /\/\/ (\w+\??)$/.exec(line)?.[1];
        return mark ? [`${index + 1} ${mark}`] : [];
      });
      expect(verdictOf(code, filename)).toEqual(expected);
      if (!/\.tsx?$/.test(filename)) return;
      const parsed = parse(code, filename);
      expect(verdictOf(withAssertions(parsed, "!"), filename), "with assertions").toEqual(expected);
      expect(verdictOf(withOtherNames(parsed), filename), "with other names").toEqual(expected);
    });
  });
}
