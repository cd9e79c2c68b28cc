import { readFileSync } from "node:fs";
import { dirname, extname } from "node:path";
import type { Linter } from "eslint";
import plugin from "../rules/index.ts";
import { type Observation, OBSERVER, type Observer } from "../rules/observer.ts";
import { languagesOf } from "./languages.ts";
import { causeOf, type Omission, Problem } from "./problems.ts";
import { loadEslint } from "./project-config.ts";

export type Preset = keyof typeof plugin.configs;

export interface Report {
  readonly path: string;
  /** Without the plugin's prefix. */
  readonly rule: string;
  readonly message: Linter.LintMessage;
  /** Nothing for a remark of ESLint itself, such as on a misspelt rule in a comment. */
  readonly observation: Observation | undefined;
}

const { name: pluginName, namespace } = plugin.meta;

/** The prefix under which the project has the plugin, as its comments use that one. */
function prefixIn({ plugins = {} }: Linter.Config): string {
  return Object.keys(plugins).find((prefix) => plugins[prefix]?.meta?.name === pluginName) ?? namespace;
}

function rulesOf({ rules = {} }: Linter.Config, from: string, to: string): Partial<Linter.RulesRecord> {
  const names = Object.keys(plugin.rules).filter((name) => rules[`${from}/${name}`] !== undefined);
  return Object.fromEntries(names.map((name) => [`${to}/${name}`, rules[`${from}/${name}`]]));
}

/** A preset that was asked for comes first, then the rules that the project has set, then `recommended`. */
function chooseRules(project: Linter.Config, prefix: string, preset: Preset | undefined): Partial<Linter.RulesRecord> {
  const own = preset ? {} : rulesOf(project, prefix, prefix);
  return Object.keys(own).length > 0 ? own : rulesOf(plugin.configs[preset ?? "recommended"], namespace, prefix);
}

/** A disable comment in the markup of a component is the work of the Vue or Svelte plugin: two rules and a processor. */
function markupCommentsOf({ plugins = {}, processor, rules = {} }: Linter.Config): Linter.Config {
  const needed = Object.entries(rules).filter(([name]) => /^(vue|svelte)\/(comment-directive|system)$/.test(name));
  if (needed.length === 0 || !processor) return {};
  const owners = Object.entries(plugins).filter(([prefix]) => prefix === "vue" || prefix === "svelte");
  return {
    files: ["**/*.vue", "**/*.svelte"],
    plugins: Object.fromEntries(owners),
    processor,
    rules: Object.fromEntries(needed),
  };
}

async function verify(path: string, project: Linter.Config, preset: Preset | undefined): Promise<Report[] | Omission> {
  const text = readFileSync(path, "utf8");
  const cwd = dirname(path);
  const linter = new (await loadEslint(cwd)).Linter({ cwd, configType: "flat" });
  const prefix = prefixIn(project);
  const observations: Observation[] = [];
  const observer: Observer = (observation) => observations.push(observation);
  const config: Linter.Config = {
    files: [`**/*${extname(path)}`],
    plugins: { [prefix]: plugin },
    rules: chooseRules(project, prefix, preset),
    settings: { [namespace]: project.settings?.[namespace], [OBSERVER]: observer },
    linterOptions: {
      noInlineConfig: project.linterOptions?.noInlineConfig ?? false,
      reportUnusedDisableDirectives: "off",
    },
  };

  let furthest: Linter.LintMessage | undefined;
  for await (const languageOptions of languagesOf(path, text, project.languageOptions)) {
    const messages = linter.verify(text, [{ ...config, languageOptions }, markupCommentsOf(project)], path);
    const failure = messages.find(({ fatal, message }) => fatal && message.startsWith("Parsing error"));
    if (failure) {
      // The parser that got furthest is most likely the one for this language.
      if (!furthest || failure.line > furthest.line) furthest = failure;
      continue;
    }
    const unmatched = messages.find(({ message }) => message.startsWith("No matching configuration"));
    if (unmatched) throw new Problem(unmatched.message);
    // The rest are about comments that name the rules of other plugins.
    const own = messages.filter(({ ruleId }) => ruleId?.startsWith(`${prefix}/`));
    return own.map((message) => {
      const index = observations.findIndex(
        ({ messageId, line, column }) =>
          messageId === message.messageId && line === message.line && column === message.column,
      );
      const [observation] = index < 0 ? [] : observations.splice(index, 1);
      return { path, rule: message.ruleId?.slice(prefix.length + 1) ?? "", message, observation };
    });
  }
  const place = furthest?.line ? `Line ${furthest.line}: ` : "";
  return { path, reason: place + causeOf(furthest?.message), status: 1 };
}

/** The reports on a file, or why it could not be checked. `project` is what the project's config says of it. */
export async function lintFile(
  path: string,
  project: Linter.Config,
  preset: Preset | undefined,
): Promise<Report[] | Omission> {
  try {
    return await verify(path, project, preset);
  } catch (error) {
    return { path, reason: error instanceof Problem ? error.message : causeOf(error), status: 2 };
  }
}
