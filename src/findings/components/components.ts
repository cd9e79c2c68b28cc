// The races of components, and how they give way to those that the traces find in the same code.
import { VIEW_ROLES } from "../../models/libraries.ts";
import type { File } from "../../project/file.ts";
import { memoized } from "../../syntax/lookups.ts";
import { isFunction } from "../../syntax/nodes.ts";
import type { Fault, FaultFinder } from "../fault.ts";
import type { Finding, Kind } from "../races/finding.ts";
import { areDisabled, controlsOf } from "./controls.ts";
import { findDoubleClick } from "./double-clicks.ts";
import { findMergedAnswers, findOlderAnswer } from "./older-answers.ts";
import type { ComponentRace } from "./race.ts";
import { Run } from "./run.ts";
import { startsIn } from "./starts.ts";
import { findWriteBacks } from "./write-backs.ts";

const SIGNS = [...VIEW_ROLES].flatMap(([name = "", { state, reruns, ownsThis, dispatches, writes, mergesUnlike }]) =>
  (state ?? reruns ?? ownsThis ?? dispatches ?? mergesUnlike) || writes === "fields" ? [name.replace("$", "\\$")] : [],
);
/** A name of a framework, any hook, a store's creator or a thunk, or markup. */
const COMPONENT = new RegExp(
  String.raw`(?<![\w$])(${SIGNS.join("|")}|use[A-Z]\w*)[(<]|\(\w+(: \w+)?, \w+(: \w+)?\) => \(\{|=> async \(|return async \(|<\/|\/>`,
);
const WAITS = /\bawait\b|\.(then|catch|subscribe|pipe)\(/;

function mayHoldComponents({ source: { text } }: File): boolean {
  return WAITS.test(text) && COMPONENT.test(text);
}

const racesIn = memoized((file: File): readonly ComponentRace[] => {
  if (!mayHoldComponents(file)) return [];
  const races: ComponentRace[] = startsIn(file).flatMap((start) => {
    const run = new Run(file, start.code);
    if (!run.stores.some(({ waits }) => waits.length > 0)) return [];
    const clicks = findDoubleClick(run, start);
    return [...findWriteBacks(run, start), ...clicks, ...findOlderAnswer(run, start)];
  });
  races.push(...findMergedAnswers(file));
  // Several starts may lead to one wait, and one wait to several stores.
  const ranked = races.toSorted((a, b) => Number(b.certainty === "sure") - Number(a.certainty === "sure"));
  return ranked.filter(
    (race, index) => ranked.findIndex(({ site, gap }) => site === race.site || gap === race.gap) === index,
  );
});

/** The traces know these only as calls that overlap, and cannot offer the framework's own remedy. */
const ORDER_KINDS: ReadonlySet<Kind> = new Set(["overtaken", "olderResultWins", "outdatedInput"]);

function isSameRace(race: ComponentRace, { site, act, gaps }: Finding): boolean {
  return race.site === site || race.site === act.node || gaps.some(({ node }) => node === race.gap);
}

function prevails(race: ComponentRace, finding: Finding): boolean {
  if (race.certainty !== finding.certainty) return race.certainty === "sure";
  return ORDER_KINDS.has(finding.kind) && race.found?.start.by !== "handler";
}

/** Whether a race needs a second call of a handler whose controls are disabled meanwhile. */
function isKeptOutByControls(file: File, { trace: { entry }, rival }: Finding): boolean {
  const controls = !rival && isFunction(entry) ? controlsOf(file, entry) : [];
  const run = controls.length > 0 ? new Run(file, entry) : undefined;
  return run?.waits[0] !== undefined && areDisabled(run, run.waits[0], controls) === "yes";
}

/** The findings of the traces that are neither told better as a component's race, nor kept out by a disabled control. */
export function besideComponents(file: File, findings: readonly Finding[]): readonly Finding[] {
  if (findings.length === 0 || !mayHoldComponents(file)) return findings;
  return findings.filter(
    (finding) =>
      !racesIn(file).some((race) => isSameRace(race, finding) && prevails(race, finding)) &&
      !isKeptOutByControls(file, finding),
  );
}

/** A search for the races of some kinds. */
export function componentRaces<K extends ComponentRace["kind"]>(...kinds: K[]): FaultFinder<Fault<K>> {
  return (file, _traces, _wanted, findings) =>
    racesIn(file).filter(
      (race): race is ComponentRace & Fault<K> =>
        kinds.includes(race.kind as K) && !findings.some((finding) => isSameRace(race, finding)),
    );
}
