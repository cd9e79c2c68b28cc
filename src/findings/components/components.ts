// The races of components, and how they give way to those that the traces find in the same code.
import type { File } from "../../project/file.ts";
import { memoized } from "../../syntax/lookups.ts";
import { isFunction } from "../../syntax/nodes.ts";
import type { Fault, FaultFinder } from "../fault.ts";
import type { Finding, Kind } from "../races/finding.ts";
import { areDisabled, controlsOf } from "./controls.ts";
import { findDoubleClick } from "./double-clicks.ts";
import { findMergedAnswers, findOlderAnswer } from "./older-answers.ts";
import type { ComponentRace } from "./race.ts";
import { runOf } from "./run.ts";
import { mayHoldComponents } from "./signs.ts";
import { startsIn } from "./starts.ts";
import { findWriteBacks } from "./write-backs.ts";

const runsIn = memoized((file: File) =>
  startsIn(file)
    .map((start) => ({ start, run: runOf(file, start.code) }))
    .filter(({ run }) => run.stores.some(({ waits }) => waits.length > 0)),
);

const racesIn = memoized((file: File): readonly ComponentRace[] => {
  if (!mayHoldComponents(file)) return [];
  const races: ComponentRace[] = runsIn(file).flatMap(({ start, run }) => [
    ...findDoubleClick(run, start),
    ...findWriteBacks(run, start),
    ...findOlderAnswer(run, start),
  ]);
  races.push(...findMergedAnswers(file));
  // Several starts may lead to one wait, and one wait to several stores.
  const ranked = races.toSorted((a, b) => Number(b.certainty === "sure") - Number(a.certainty === "sure"));
  return ranked.filter(
    (race, index) => ranked.findIndex(({ site, gap }) => site === race.site || gap === race.gap) === index,
  );
});

/** The traces know these only as calls that overlap, and know neither the framework's guards nor its remedy. */
const ORDER_KINDS: ReadonlySet<Kind> = new Set(["overtaken", "olderResultWins", "outdatedInput"]);

function isSameRace(race: ComponentRace, { site, act, gaps }: Finding): boolean {
  return race.site === site || race.site === act.node || gaps.some(({ node }) => node === race.gap);
}

function isToldBetter(file: File, finding: Finding): boolean {
  const { kind, certainty, trace, act } = finding;
  const isOfEffect = runsIn(file).some(
    ({ start, run }) =>
      start.by !== "handler" && start.code === trace.entry && run.stores.some(({ node }) => node === act.node),
  );
  if (ORDER_KINDS.has(kind) && isOfEffect) return true;
  return racesIn(file).some(
    (race) =>
      isSameRace(race, finding) &&
      race.certainty === "sure" &&
      (certainty !== "sure" || race.kind === "clickedTwice" || race.kind === "sentTwice"),
  );
}

/** Whether a race needs a second call of a handler whose controls are disabled meanwhile. */
function isKeptOutByControls(file: File, { trace: { entry }, rival }: Finding): boolean {
  const controls = !rival && isFunction(entry) ? controlsOf(file, entry) : [];
  const run = controls.length > 0 ? runOf(file, entry) : undefined;
  return run?.waits[0] !== undefined && areDisabled(run, run.waits[0], controls) === "yes";
}

/** The findings of the traces that are neither told better as a component's race, nor kept out by a disabled control. */
export function besideComponents(file: File, findings: readonly Finding[]): readonly Finding[] {
  if (findings.length === 0 || !mayHoldComponents(file)) return findings;
  return findings.filter((finding) => !isToldBetter(file, finding) && !isKeptOutByControls(file, finding));
}

/** A search for the races of some kinds. */
export function componentRaces<K extends ComponentRace["kind"]>(...kinds: K[]): FaultFinder<Fault<K>> {
  return (file, _traces, _wanted, findings) =>
    racesIn(file).filter(
      (race): race is ComponentRace & Fault<K> =>
        kinds.includes(race.kind as K) && !findings.some((finding) => isSameRace(race, finding)),
    );
}
