import { describe, expect, test } from "vitest";
import { expectedIn } from "../../src/findings/testing/findings.ts";
import { lint } from "./lint.ts";

/** Tests programs whose comments name each report: `// kind`, or `// kind?` for one that only strict makes. */
export function testMarked(title, prelude, programs) {
  describe(title, () => {
    test.each(Object.entries(programs))("%s", (_, program) => {
      const code = prelude + program;
      const describeReport = ({ line, messageId }) => `${line} ${messageId}`;
      const sure = lint(code).map(describeReport);
      const all = lint(code, { preset: "strict" }).map(describeReport);
      expect(all.map((report) => (sure.includes(report) ? report : `${report}?`))).toEqual(expectedIn(code));
    });
  });
}
