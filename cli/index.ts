#!/usr/bin/env node
import { readFileSync } from "node:fs";
import { dirname } from "node:path";
import type { Linter } from "eslint";
import plugin from "../rules/index.ts";
import { drawReport, nameOfPath } from "./draw.ts";
import { findFiles, type Target } from "./files.ts";
import { parsersFor } from "./languages.ts";
import { lintFile, type Report } from "./lint.ts";
import { drawHelp, type Options, readOptions } from "./options.ts";
import { isInstalled, requireInstalled } from "./packages.ts";
import { type Omission, Problem } from "./problems.ts";
import { Progress } from "./progress.ts";
import { ESLINT, ProjectConfigs } from "./project-config.ts";
import { drawOmissions, drawSummary } from "./summary.ts";
import { screenOf, visible, wrap } from "./text.ts";

const { stdout, stderr, env } = process;
const screen = screenOf(stdout, env);
const progress = new Progress(stderr);

function print(lines: readonly string[], stream: NodeJS.WriteStream = stdout): void {
  progress.clear();
  if (lines.length > 0) stream.write(`${lines.join("\n")}\n`);
}

/** Where there is no ESLint at all, the parsers are named with it, so that one install is enough. */
function requireEslint(targets: readonly Target[]): void {
  const folders = [...new Set(targets.map(({ path }) => dirname(path)))];
  if (!folders[0] || folders.some((folder) => isInstalled(ESLINT, folder))) return;
  const parsers = targets.flatMap(({ path }) => parsersFor(path, () => readFileSync(path, "utf8")));
  requireInstalled([ESLINT, ...new Set(parsers)], folders[0]);
}

async function check({ paths, preset, readsConfig }: Options): Promise<number> {
  progress.show("Looking for files");
  const found = findFiles(paths);
  const targets = found.filter((each) => "root" in each);
  const omissions: Omission[] = found.filter((each) => "reason" in each);
  requireEslint(targets);

  const configs = new ProjectConfigs();
  const files: [path: string, config: Linter.Config][] = [];
  for (const target of targets) {
    const config = readsConfig ? await configs.of(target) : {};
    if ("reason" in config) omissions.push(config);
    else files.push([target.path, config]);
  }

  const reports: Report[] = [];
  let checked = 0;
  progress.clear();
  for (const [index, [path, config]] of files.entries()) {
    progress.show(`Checking ${index + 1}/${files.length}`, nameOfPath(path));
    const result = await lintFile(path, config, preset);
    if ("reason" in result) omissions.push(result);
    else {
      checked++;
      reports.push(...result);
      for (const report of result) print(drawReport(report, screen));
    }
  }

  print(drawOmissions(omissions, screenOf(stderr, env)), stderr);
  if (checked === 0 && !omissions.some(({ status }) => status === 1))
    throw new Problem(`No file in ${paths.join(", ")} was checked.`);
  const failures = omissions.filter(({ status }) => status > 0);
  print(drawSummary(reports, checked, failures.length, screen));
  if (failures.some(({ status }) => status === 2)) return 2;
  return failures.length > 0 || reports.some(({ message }) => message.severity === 2) ? 1 : 0;
}

// A reader such as `head` may leave early.
stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  const options = readOptions(process.argv.slice(2));
  if (options.wantsHelp) print(drawHelp(screen));
  else if (options.wantsVersion) print([plugin.meta.version]);
  else process.exitCode = await check(options);
} catch (error) {
  const lines =
    error instanceof Problem
      ? wrap(visible(error.message), screenOf(stderr, env).width)
      : String((error as Error).stack ?? error)
          .split("\n")
          .map(visible);
  print(lines, stderr);
  process.exitCode = 2;
}
