import { append, groupBy, memoized } from "../../syntax/lookups.ts";
import { contains, enclosingRoutine, type Node, type Routine } from "../../syntax/nodes.ts";
import { isMethod } from "../../syntax/routines.ts";
import { writesOf } from "../../tasks/accesses.ts";
import { commonFrame, framesOf } from "../../tasks/frames.ts";
import { reaches } from "../../tasks/order.ts";
import type { Frame, Step } from "../../tasks/steps.ts";
import { traceOf } from "../../tasks/trace.ts";
import type { Traces } from "../../tasks/traces.ts";
import { isRuledOutByCallers, weighEvidence } from "./evidence.ts";
import { type Certainty, type Finding, KINDS, type Race } from "./finding.ts";
import { isUnlikelyInApplication } from "./in-applications.ts";

/** How many earlier findings with a part in common each is compared with. It keeps the time linear. */
const MAX_COMPARED = 32;

/** The call of a helper that stores in several places, where the caller's check has decided on it. That call is the one act. */
function loaderCalledAfter(check: Step, act: Race["act"]): Node | undefined {
  const callee = framesOf(act).find(({ caller }) => caller === check.frame);
  const stores = writesOf(traceOf(act), act.place).filter((write) => callee && framesOf(write).includes(callee));
  return new Set(stores.map(({ node }) => node)).size > 1 ? callee?.site : undefined;
}

/** A helper that is only called after the gap is innocent, so the report goes to the call. */
function siteOf({ kind, earlier, act, gaps }: Race): Node {
  if (act.kind === "loop") return act.subject;
  const loader = kind === "duplicateLoad" ? loaderCalledAfter(earlier, act) : undefined;
  if (loader) return loader;
  const first = gaps[0]?.id ?? Infinity;
  let site = act.kind === "read" ? (act.dereferencedBy ?? act.node) : act.node;
  for (let frame: Frame | undefined = act.frame; frame && frame.after >= first; frame = frame.caller) {
    if (gaps.some((gap) => gap.frame === frame)) break;
    if (frame.site) site = frame.site;
  }
  return site;
}

/**
 * A race belongs to the file in which its two halves meet, so a whole run reports it once. Where this file has the check
 * and another the wait and the act, the report goes to the call. Nothing if the race is the other file's.
 */
function siteInFile(race: Race): Node | undefined {
  const {
    trace: { file },
    earlier,
    act,
  } = race;
  const site = siteOf(race);
  if (file.holds(site)) return site;
  if (commonFrame(earlier, act)?.file !== file) return undefined;
  return framesOf(act).find((frame) => frame.site && file.holds(frame.site))?.site;
}

function toFinding(race: Race, site: Node): Finding {
  const { gaps, earlier } = race;
  const isNear = ({ frame }: Step): boolean => contains(frame.routine, site) || frame === earlier.frame;
  const first = gaps.find(isNear) ?? gaps[0];
  // In `await load().catch(…)` the reader sees an `await`.
  const around =
    first?.via === "then" ? gaps.find(({ via, node }) => via === "await" && contains(node, first.node)) : undefined;
  return { ...race, site, gap: around ?? first };
}

/** The races, under each function that their trace runs as a part of another. */
const byCalledEntry = memoized((races: readonly Race[]) => {
  const groups = new Map<Routine, Race[]>();
  for (const race of races)
    for (const routine of race.trace.entered) if (routine !== race.trace.entry) append(groups, routine, race);
  return groups;
});

/** With no project to show its callers, a method that this file only calls under a guard is taken to be meant so. */
function trustCallers(race: Finding, ofSameAct: readonly Race[]): Finding {
  const { file } = race.trace;
  if (file.project.neighbours.pathOf(file.module) !== undefined) return race;
  const fromCallers = byCalledEntry(ofSameAct).get(race.trace.entry) ?? [];
  const isAny = (wanted: Race["certainty"]): boolean => fromCallers.some(({ certainty }) => certainty === wanted);
  // An exported function is there for other files.
  const isVouchedFor = isAny("guarded") && !isAny("sure") && isMethod(race.trace.entry);
  return isVouchedFor && race.trace.overlap !== "fan-out" ? { ...race, certainty: "plausible" } : race;
}

function rank({ certainty, kind, act }: Finding): number {
  return (certainty === "sure" ? 0 : 10_000) + KINDS.indexOf(kind) * 100 + Math.min(act.frame.depth, 99);
}

/** Whether one guard mends two races on different places that share a gap. */
function shareOneGuard(a: Finding, b: Finding): boolean {
  // Updates of two places lose two values.
  const isSeparate = ({ kind, act, earlier }: Finding): boolean =>
    (kind === "lostUpdate" && act.kind === "write" && act.value.sources.some((read) => read === earlier)) ||
    kind === "clearedAfterFlush" ||
    kind === "changedDuringGap";
  // What a sibling has removed needs a test of its own, which mends nothing else.
  const isRemoved = ({ kind }: Finding): boolean => kind === "goneMeanwhile";
  return !isSeparate(a) && !isSeparate(b) && isRemoved(a) === isRemoved(b);
}

/** One function makes one mistake in several of its branches, or for each of several lists that one guard would cover. */
function areBranches(a: Finding, b: Finding): boolean {
  if (a.kind !== b.kind || homeOf(a) !== homeOf(b) || a.act.kind === "loop") return false;
  if (a.kind === "handledTwice") return true;
  const isExclusive = a.trace === b.trace && !reaches(a.act, b.act) && !reaches(b.act, a.act);
  return isExclusive && a.act.place === b.act.place;
}

function homeOf({ site }: Finding): Routine {
  return enclosingRoutine(site);
}

function isSameRace(a: Finding, b: Finding): boolean {
  if (a.site === b.site) return true;
  if (a.act.node === b.act.node && a.act.place.family === b.act.place.family && a.earlier.node === b.earlier.node)
    return true;
  if (areBranches(a, b)) return true;
  if (a.trace !== b.trace) {
    if (a.gap?.node !== b.gap?.node) return false;
    if (a.earlier.node === b.earlier.node && a.earlier.place.family === b.earlier.place.family) return true;
    // Two entry points lead to one function, which stores the parts of one result.
    return a.gap !== undefined && a.act.frame.routine === b.act.frame.routine && shareOneGuard(a, b);
  }
  if (a.act === b.earlier || b.act === a.earlier) return true;
  // A second attempt to load the same thing.
  if (a.kind === "duplicateLoad" && b.kind === a.kind && a.act.place === b.act.place) return true;
  if (a.gaps.length === 0 || !a.gaps.some((gap) => b.gaps.includes(gap))) return a.earlier === b.earlier;
  if (a.act.place.collection.covers(b.act.place) || b.act.place.collection.covers(a.act.place)) return true;
  return shareOneGuard(a, b);
}

/** Two findings of one race have one of these in common, so no others need to be compared. */
function partsOf(finding: Finding): unknown[] {
  const { site, act, earlier, gap, gaps, kind } = finding;
  return [
    site,
    act.node,
    earlier.node,
    gap?.node,
    kind === "handledTwice" && homeOf(finding),
    kind === "duplicateLoad" ? act.place : act.frame,
    ...gaps,
  ].filter(Boolean);
}

/** The races that are this file's to report, with the most certain first. */
function rankFindings(races: readonly Race[], wanted: Certainty): Finding[] {
  const byAct = groupBy(races, ({ act }) => act.node);
  const isWanted = ({ certainty }: Race): boolean => certainty === "sure" || certainty === wanted;
  const isToldElsewhere = ({ act, certainty, trace }: Race): boolean =>
    !trace.file.holds(act.node) &&
    (byAct.get(act.node) ?? []).some(
      (other) => (other.certainty === "sure" || other.certainty === certainty) && !siteInFile(other),
    );
  return races
    .flatMap((race) => {
      const site = isWanted(race) && !isToldElsewhere(race) ? siteInFile(race) : undefined;
      return site ? [weighEvidence(trustCallers(toFinding(race, site), byAct.get(race.act.node) ?? []))] : [];
    })
    .filter(isWanted)
    .sort((a, b) => rank(a) - rank(b) || a.site.range[0] - b.site.range[0]);
}

/** One finding for each race that is at least as certain as `wanted`, in source order, however many traces and detectors have seen it. */
export function selectFindings(races: readonly Race[], traces: Traces, wanted: Certainty): Finding[] {
  const chosen: Finding[] = [];
  const byPart = new Map<unknown, Finding[]>();
  for (const finding of rankFindings(races, wanted)) {
    const parts = partsOf(finding);
    if (
      parts.some((part) =>
        byPart
          .get(part)
          ?.slice(-MAX_COMPARED)
          .some((other) => isSameRace(finding, other)),
      )
    )
      continue;
    if (isRuledOutByCallers(finding, traces)) continue;
    const isDoubtful = finding.certainty === "sure" && isUnlikelyInApplication(finding);
    if (!isDoubtful || wanted !== "sure") chosen.push(isDoubtful ? { ...finding, certainty: "plausible" } : finding);
    for (const part of parts) append(byPart, part, finding);
  }
  return chosen.sort((a, b) => a.site.range[0] - b.site.range[0]);
}
