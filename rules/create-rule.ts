import type { Rule } from "eslint";
import { analyze } from "../src/analyze.ts";
import type { Dialect } from "../src/fixes/draft.ts";
import { suggest, type Remedy } from "../src/fixes/suggest.ts";
import type { Kind } from "../src/races/finding.ts";
import type { SourceCode } from "../src/syntax/nodes.ts";
import { docsUrl } from "./docs-url.ts";
import { placeholdersOf } from "./wording.ts";

interface Definition {
  readonly name: string;
  readonly description: string;
  /** The kinds of finding that the rule reports, each with its message. */
  readonly findings: Partial<Record<Kind, string>>;
  readonly remedies: Partial<Record<Remedy, string>>;
  /** The kinds that only repeat work, which the option `duplicateWork` switches off. */
  readonly duplicateWork?: readonly Kind[];
}

interface Options {
  readonly certainty?: "sure" | "plausible";
  readonly duplicateWork?: boolean;
}

function dialectOf({ filename, languageOptions, sourceCode }: Rule.RuleContext): Dialect {
  const isTypeScript = /\.[cm]?tsx?$/.test(filename) || /<script[^>]*\slang=["']tsx?["']/.test(sourceCode.text);
  const { ecmaVersion, sourceType = "module" } = languageOptions as { ecmaVersion?: unknown; sourceType?: string };
  return {
    isTypeScript,
    sourceType,
    ecmaVersion: isTypeScript || typeof ecmaVersion !== "number" ? Infinity : ecmaVersion,
  };
}

export function createRule({ name, description, findings, remedies, duplicateWork }: Definition): Rule.RuleModule {
  const properties = {
    certainty: { enum: ["sure", "plausible"], description: "The least certain findings to report." },
    ...(duplicateWork && {
      duplicateWork: { type: "boolean", description: "Whether to report races that only repeat work." },
    }),
  } as const;
  return {
    meta: {
      type: "problem",
      docs: { description, recommended: true, url: docsUrl(name) },
      hasSuggestions: true,
      schema: [{ type: "object", properties, additionalProperties: false }],
      defaultOptions: [{ certainty: "sure", ...(duplicateWork && { duplicateWork: true }) }],
      messages: { ...findings, ...remedies },
    },
    create: (context) => ({
      "Program:exit"(): void {
        // ESLint 8 does not apply `defaultOptions`.
        const options = (context.options[0] ?? {}) as Options;
        const source = context.sourceCode as unknown as SourceCode;
        const analysis = analyze(source, context.settings["shared-state"]);
        for (const finding of analysis.findings) {
          const { kind, certainty, site } = finding;
          if (!(kind in findings) || (certainty !== "sure" && options.certainty !== "plausible")) continue;
          if (options.duplicateWork === false && duplicateWork?.includes(kind)) continue;
          const data = placeholdersOf(source, finding);
          context.report({
            loc: site.loc,
            messageId: kind,
            data,
            suggest: suggest(analysis, finding, dialectOf(context)).map(({ remedy, edits }) => ({
              messageId: remedy,
              data,
              fix: (fixer) => edits.map(({ range, text }) => fixer.replaceTextRange([...range], text)),
            })),
          });
        }
      },
    }),
  };
}
