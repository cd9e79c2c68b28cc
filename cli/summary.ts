import { groupBy } from "../src/syntax/lookups.ts";
import { nameOfPath, pageOf } from "./draw.ts";
import type { Report } from "./lint.ts";
import type { Omission } from "./problems.ts";
import { count, hang, type Screen, visible, wrap } from "./text.ts";

const MAX_LISTED = 5;

/** Those that fail the run come last, where they are seen. */
export function drawOmissions(omissions: readonly Omission[], { width, paint }: Screen): string[] {
  const sorted = omissions.toSorted((a, b) => a.status - b.status);
  return [...groupBy(sorted, ({ reason }) => reason)].flatMap(([reason, group]) => {
    const names = group.slice(0, MAX_LISTED).map(({ path }) => nameOfPath(path));
    const rest = group.length > MAX_LISTED ? ` and ${(group.length - MAX_LISTED).toLocaleString("en")} more` : "";
    const title = paint(group[0]?.status ? "red" : "yellow", "Not checked:");
    return [...wrap(`${title} ${names.join(", ")}${rest}`, width), ...hang("  ", visible(reason), width), ""];
  });
}

export function drawSummary(reports: readonly Report[], checked: number, failed: number, screen: Screen): string[] {
  const { width, paint } = screen;
  const byRule = [...groupBy(reports, ({ rule }) => rule)].sort(([, a], [, b]) => b.length - a.length);
  const digits = String(byRule[0]?.[1].length).length;
  const longest = Math.max(...byRule.map(([rule]) => rule.length));
  const rows = byRule.flatMap(([rule, { length }]) =>
    hang(
      `  ${String(length).padStart(digits)} `,
      `${visible(rule).padEnd(longest)}  ${paint("dim", pageOf(rule) ?? "")}`,
      width,
    ),
  );
  const files = new Set(reports.map(({ path }) => path)).size;
  const outcome =
    reports.length > 0
      ? paint("red", `✖ ${count(reports.length, "problem")} in ${count(files, "file")}.`)
      : paint(failed > 0 ? "yellow" : "green", "No problems found.");
  const rest = failed > 0 ? ` ${paint("red", `Could not check ${count(failed, "file")}.`)}` : "";
  return [...wrap(`${outcome} Checked ${count(checked, "file")}.${rest}`, width), ...rows];
}
