import type { Rule } from "eslint";
import { analyze } from "../src/findings/analyze.ts";
import type { Fault, FaultFinder } from "../src/findings/fault.ts";
import type { Finding } from "../src/findings/races/finding.ts";
import type { Topic } from "../src/findings/races/harm.ts";
import { isOpenToDebate } from "../src/findings/races/in-applications.ts";
import type { Dialect } from "../src/fixes/draft.ts";
import { type Remedy, suggest, suggestForFault, type Suggestion } from "../src/fixes/suggest.ts";
import type { SourceCode } from "../src/syntax/nodes.ts";
import { docsUrl } from "./docs-url.ts";
import { tellObserver } from "./interleaving.ts";
import { placeholdersOf, placeholdersOfFault } from "./wording.ts";

interface Definition<F extends Fault> {
  readonly name: string;
  readonly description: string;
  /** The kinds of race that the rule reports, each with its message. */
  readonly findings?: Partial<Record<Topic, string>>;
  /** The rule's own searches, and a message for each kind of fault that they find. */
  readonly faults?: { readonly finders: readonly FaultFinder<F>[]; readonly messages: Record<F["kind"], string> };
  readonly remedies?: Partial<Record<Remedy, string>>;
  /** Whether some of its races only repeat work, which the option `duplicateWork` switches off. */
  readonly duplicateWork?: boolean;
  /** Whether it waits for the other rules, to report on their searches too. */
  readonly runsLast?: boolean;
}

interface Options {
  readonly certainty?: "harmful" | "sure" | "plausible";
  readonly duplicateWork?: boolean;
}

function dialectOf({ filename, languageOptions, sourceCode }: Rule.RuleContext): Dialect {
  const isTypeScript = /\.[cm]?tsx?$/.test(filename) || /<script[^>]*\slang=["']tsx?["']/.test(sourceCode.text);
  const { ecmaVersion, sourceType = "module" } = languageOptions as { ecmaVersion?: unknown; sourceType?: string };
  return {
    isTypeScript,
    isSurelyModule: /\.([cm][jt]s|vue|svelte)$/.test(filename),
    sourceType,
    ecmaVersion: isTypeScript || typeof ecmaVersion !== "number" ? Infinity : ecmaVersion,
  };
}

/** Nothing for a block of code that a processor has taken out of a file. */
function pathOf({ filename, physicalFilename = filename }: Rule.RuleContext): string | undefined {
  return filename === physicalFilename ? filename : undefined;
}

export function createRule<F extends Fault>(definition: Definition<F>): Rule.RuleModule {
  const { name, description, findings, faults, remedies, duplicateWork, runsLast } = definition;
  const properties = {
    certainty: { enum: ["harmful", "sure", "plausible"], description: "The least certain findings to report." },
    ...(duplicateWork && {
      duplicateWork: { type: "boolean", description: "Whether to report races that only repeat work." },
    }),
  } as const;
  return {
    meta: {
      type: "problem",
      docs: { description, recommended: true, url: docsUrl(name) },
      hasSuggestions: remedies !== undefined,
      schema: [{ type: "object", properties, additionalProperties: false }],
      defaultOptions: [{ certainty: "sure", ...(duplicateWork && { duplicateWork: true }) }],
      messages: { ...findings, ...faults?.messages, ...remedies },
    },
    create: (context) => ({
      // ESLint calls the listener with the more specific selector later.
      [runsLast ? "Program[body]:exit" : "Program:exit"](): void {
        // ESLint 8 does not apply `defaultOptions`.
        const options = (context.options[0] ?? {}) as Options;
        const source = context.sourceCode as unknown as SourceCode;
        const wanted = options.certainty === "plausible" ? "plausible" : "sure";
        const analysis = analyze(source, context.settings["shared-state"], wanted, pathOf(context));
        let dialect: Dialect | undefined;
        // What lies in another file is reported when that one is linted.
        const isWanted = ({ certainty, site }: Finding | Fault): boolean =>
          (certainty === "sure" || certainty === wanted) && analysis.file.holds(site);
        const report = (
          messageId: string,
          found: Finding | Fault,
          data: Record<string, string>,
          suggestions: readonly Suggestion[],
        ): void => {
          tellObserver(context.settings, analysis.file, messageId, found);
          context.report({
            loc: found.site.loc,
            messageId,
            data,
            suggest: suggestions.map(({ remedy, edits }) => ({
              messageId: remedy,
              data,
              fix: (fixer) => edits.map(({ range, text }) => fixer.replaceTextRange([...range], text)),
            })),
          });
        };

        for (const finding of findings ? analysis.findings : []) {
          const { topic, harm } = finding;
          if (!findings?.[topic] || !isWanted(finding)) continue;
          const isOff =
            (options.duplicateWork === false && harm === "repeats") ||
            (options.certainty === "harmful" && (harm !== "wrong" || isOpenToDebate(finding)));
          if (isOff) continue;
          report(
            topic,
            finding,
            placeholdersOf(analysis.file, finding),
            suggest(analysis, finding, (dialect ??= dialectOf(context))),
          );
        }
        for (const find of faults?.finders ?? []) {
          for (const fault of find(analysis.file, analysis.traces, wanted, analysis.findings).filter(isWanted)) {
            if (options.certainty === "harmful" && fault.isDebatable?.()) continue;
            report(
              fault.kind,
              fault,
              placeholdersOfFault(analysis.file, fault),
              suggestForFault(analysis, fault, (dialect ??= dialectOf(context))),
            );
          }
        }
      },
    }),
  };
}
