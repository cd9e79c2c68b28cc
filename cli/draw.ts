import { basename, relative } from "node:path";
import { fileURLToPath } from "node:url";
import stringWidth from "string-width";
import plugin from "../rules/index.ts";
import type { Excerpt, Interleaving, Moment, TaskName } from "../rules/observer.ts";
import type { Report } from "./lint.ts";
import { hang, keepEnd, pad, type Screen, type Style, visible, wrap } from "./text.ts";

const MARGIN = "  ";
/** On a narrower screen the second column is only indented. */
const SIDE_BY_SIDE = 60;
const MAX_CODE_ROWS = 3;

/** The moments that follow each other on one line of one task. */
interface Row extends Moment {
  readonly actions: readonly string[];
}

export function nameOfPath(path: string): string {
  return visible(relative("", path) || ".");
}

/** A long line is cut to the surroundings of the part that matters. */
function drawCode({ text, span: [start, end] }: Excerpt, style: Style, width: number, { paint }: Screen): string[] {
  const [lead, limit] = [text.slice(0, start).trimStart(), width * MAX_CODE_ROWS];
  const isLong = stringWidth(text.trim().slice(0, 2 * limit)) > limit - width / 2;
  const before = isLong ? keepEnd(visible(lead.slice(-limit)), width) : visible(lead);
  const after = visible(text.slice(end, end + 2 * limit).trimEnd());
  const rows = wrap(before + paint(style, visible(text.slice(start, Math.min(end, start + 2 * limit)))) + after, width);
  if (rows.length <= MAX_CODE_ROWS) return rows;
  const [last] = wrap(rows[MAX_CODE_ROWS - 1] ?? "", width - 1);
  return [...rows.slice(0, MAX_CODE_ROWS - 1), `${last}…`];
}

/** The heading has the whole path of the linted file, so a drawing that stays within that file can be brief. */
function placesOf(
  excerpts: readonly (Excerpt | undefined)[],
  path: string,
  width: number,
): (excerpt: Excerpt) => string {
  if (excerpts.some((excerpt) => excerpt?.path))
    return (excerpt) => `${nameOfPath(excerpt.path ?? path)}:${excerpt.line}`;
  const name = visible(basename(path));
  return ({ line }) => (stringWidth(name) <= width / 2 ? `${name}:${line}` : `line ${line}`);
}

/** A label and a place, with the source line below them. */
function drawExcerpt(label: string, place: string, excerpt: Excerpt, style: Style, screen: Screen): string[] {
  const { width, paint } = screen;
  const room = width - stringWidth(label) - 2;
  const name = place.replace(/.*[/\\]/, "…/");
  const head =
    stringWidth(name) <= room
      ? [`${paint(style, label)}  ${paint("dim", keepEnd(place, room))}`]
      : [...wrap(paint(style, label), width), MARGIN + paint("dim", keepEnd(place, width - MARGIN.length))];
  return [...head, ...drawCode(excerpt, style, width - MARGIN.length, screen).map((row) => MARGIN + row)];
}

function rowsOf(moments: readonly Moment[]): Row[] {
  const rows: Row[] = [];
  for (const moment of moments) {
    const last = rows.at(-1);
    const isSameLine =
      last?.task === moment.task &&
      last.excerpt?.line === moment.excerpt?.line &&
      last.excerpt?.path === moment.excerpt?.path;
    const actions = [...(isSameLine ? last.actions : []), moment.action];
    if (isSameLine) rows.pop();
    rows.push({ ...moment, actions: [...new Set(actions)] });
  }
  return rows;
}

function titlesOf({ names: [first, second], rival }: Interleaving): [string, string] {
  const describe = ({ name, isCallback }: TaskName): string =>
    `A ${isCallback ? "callback in" : "call of"} ${visible(name)}()`;
  const own = first ? describe(first) : "One run";
  if (rival === "again")
    return [own, first?.isCallback === false ? `Another call of ${visible(first.name)}()` : "Another run"];
  if (rival === "nested") return [own, "Code that it runs"];
  return [own, second ? describe(second) : "Other code"];
}

/** The rule's page in the installed package. */
export function pageOf(rule: string): string | undefined {
  const url = plugin.rules[rule]?.meta?.docs?.url;
  return url && nameOfPath(fileURLToPath(url));
}

function drawInterleaving(interleaving: Interleaving, path: string, screen: Screen): string[] {
  const { paint } = screen;
  const room = screen.width - MARGIN.length;
  const isSideBySide = screen.width >= SIDE_BY_SIDE;
  const left = isSideBySide ? Math.floor((room - 3) / 2) : room;
  const widths = [left, isSideBySide ? room - 3 - left : room - 4] as const;
  const bar = paint("dim", "│");
  const inColumn = (task: Moment["task"], text: string): string => {
    if (!isSideBySide) return task === 0 ? text : `  ${bar} ${text}`;
    return task === 0 ? `${pad(text, left)} ${bar}` : `${pad("", left)} ${bar} ${text}`;
  };

  const [first = [], second = []] = titlesOf(interleaving).map((title, task) =>
    wrap(paint("bold", title), widths[task as 0 | 1]),
  );
  const head = isSideBySide
    ? Array.from({ length: Math.max(first.length, second.length) }, (_, row) =>
        `${inColumn(0, first[row] ?? "")} ${second[row] ?? ""}`.trimEnd(),
      )
    : [...first, ...second.map((text) => inColumn(1, text))];
  const rule = isSideBySide ? `${"─".repeat(left + 1)}┼${"─".repeat(widths[1] + 1)}` : "─".repeat(room);

  const placeOf = placesOf(
    interleaving.moments.map(({ excerpt }) => excerpt),
    path,
    left,
  );
  const body = rowsOf(interleaving.moments).flatMap(({ task, actions, excerpt, isHarm }, index) => {
    const label = `${index + 1}. ${actions.join(", ")}${isHarm ? " ✖" : ""}`;
    const style = isHarm ? "red" : task === 0 ? "cyan" : "yellow";
    const lines = excerpt
      ? drawExcerpt(label, placeOf(excerpt), excerpt, style, { ...screen, width: widths[task] })
      : wrap(paint(style, label), widths[task]);
    return lines.map((text) => inColumn(task, text));
  });
  return [...head, paint("dim", rule), ...body];
}

function drawListing({ observation, path }: Report, screen: Screen): string[] {
  if (!observation) return [];
  const { site, related } = observation;
  const inner = { ...screen, width: screen.width - MARGIN.length };
  const placeOf = placesOf([related], path, inner.width);
  const own = drawExcerpt("reported ✖", placeOf(site), site, "red", inner);
  if (!related || (related.line === site.line && !related.path)) return own;
  const other = drawExcerpt("see", placeOf(related), related, "cyan", inner);
  return related.line < site.line && !related.path ? [...other, ...own] : [...own, ...other];
}

/** What goes wrong, and what to do. A full stop within a piece of code ends no sentence. */
function splitMessage(message: string): [problem: string, remedy?: string] {
  const [, problem, remedy] = /^(.*\.) ([A-Z](?:[^`.]|`[^`]*`|\.(?! ))*)$/s.exec(message) ?? [];
  return problem && remedy ? [problem, remedy] : [message];
}

export function drawReport(report: Report, screen: Screen): string[] {
  const { width, paint } = screen;
  const { path, observation, message } = report;
  const [problem, remedy] = splitMessage(message.message);
  const place = paint("bold", `${nameOfPath(path)}:${message.line}:${message.column}`);
  const level = message.severity === 2 ? paint("red", "error") : paint("yellow", "warning");
  const drawing = observation?.interleaving
    ? drawInterleaving(observation.interleaving, path, screen)
    : drawListing(report, screen);
  const edit = message.suggestions?.[0]?.desc;
  const page = pageOf(report.rule);
  const advise = (label: string, text: string | undefined): string[] =>
    text ? hang(MARGIN, `${paint("green", label)} ${visible(text)}`, width) : [];
  const advice = [
    ...advise("Fix:", remedy ?? edit ?? (page && `See ${page}`)),
    ...advise("Your editor offers:", edit && (remedy && edit !== remedy ? edit : "This fix, as an edit.")),
  ];
  return [
    ...wrap(`${place}  ${level}  ${paint("dim", visible(message.ruleId ?? ""))}`, width),
    ...hang(MARGIN, visible(problem), width),
    "",
    ...(drawing.length > 0 ? [...drawing.map((line) => MARGIN + line), ""] : []),
    ...(advice.length > 0 ? [...advice, ""] : []),
  ];
}
