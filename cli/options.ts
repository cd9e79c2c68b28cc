import { parseArgs } from "node:util";
import plugin from "../rules/index.ts";
import type { Preset } from "./lint.ts";
import { causeOf, Problem } from "./problems.ts";
import { hang, type Screen, wrap } from "./text.ts";

const PRESETS = Object.keys(plugin.configs);

export interface Options {
  readonly paths: readonly string[];
  readonly preset: Preset | undefined;
  readonly readsConfig: boolean;
  readonly wantsHelp: boolean;
  readonly wantsVersion: boolean;
}

const FLAGS = {
  preset: { type: "string" },
  "no-config-lookup": { type: "boolean" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "v" },
} as const;

export function readOptions(args: string[]): Options {
  let parsed;
  try {
    parsed = parseArgs({ args, options: FLAGS, allowPositionals: true });
  } catch (error) {
    throw new Problem(`${causeOf(error).replace(/(?<=\.) .*/, "")} Pass --help to see the options.`);
  }
  const { values, positionals } = parsed;
  if (values.preset !== undefined && !PRESETS.includes(values.preset))
    throw new Problem(`There is no preset "${values.preset}". The presets are ${PRESETS.join(", ")}.`);
  return {
    paths: positionals.length > 0 ? positionals : ["."],
    preset: values.preset as Preset | undefined,
    readsConfig: !values["no-config-lookup"],
    wantsHelp: values.help === true,
    wantsVersion: values.version === true,
  };
}

export function drawHelp({ width }: Screen): string[] {
  const option = (name: string, text: string): string[] =>
    width < 60 ? [`  ${name}`, ...hang("    ", text, width)] : hang(`  ${name.padEnd(20)}`, text, width);
  return [
    ...wrap(`Usage: npx ${plugin.meta.name} [options] [paths]`, width),
    "",
    ...wrap(
      "Finds races in JavaScript, TypeScript, Vue and Svelte files, and draws how each one goes wrong. " +
        "A path is a file or a folder. Without one, it checks the current folder.",
      width,
    ),
    "",
    ...option(
      "--preset <name>",
      `One of ${PRESETS.join(", ")}. Without it, the plugin's rules are as your ESLint config sets them, or else as in recommended.`,
    ),
    ...option("--no-config-lookup", "Do not read your ESLint config."),
    ...option("-h, --help", "Show this text."),
    ...option("-v, --version", "Show the version."),
    "",
    ...wrap("The exit code is 0 without errors, 1 with errors, and 2 if the check could not be made.", width),
  ];
}
