// The races of components, and how they give way to those that the traces find in the same code.
import type { File } from "../../project/file.ts";
import { memoized } from "../../syntax/lookups.ts";
import type { Fault, FaultFinder } from "../fault.ts";
import type { Finding } from "../races/finding.ts";
import { findDoubleClick } from "./double-clicks.ts";
import { isKeptApart, ORDER_KINDS } from "./kept-apart.ts";
import { findMergedAnswers, findOlderAnswer } from "./older-answers.ts";
import type { ComponentRace } from "./race.ts";
import { runOf } from "./run.ts";
import { mayHoldComponents } from "./signs.ts";
import { type Start, startsIn } from "./starts.ts";
import { findThunkAnswers } from "./thunk-answers.ts";
import { findWriteBacks } from "./write-backs.ts";

const racesIn = memoized((file: File, wanted: Fault["certainty"]): readonly ComponentRace[] => {
  if (!mayHoldComponents(file)) return [];
  const races = startsIn(file).flatMap((start): ComponentRace[] => {
    // What runs once has no sure race.
    const run = start.by === "once" && wanted === "sure" ? undefined : runOf(file, start.code);
    if (!run?.stores.some(({ waits }) => waits.length > 0)) return [];
    return [...findDoubleClick(run, start), ...findWriteBacks(run, start), ...findOlderAnswer(run, start, wanted)];
  });
  races.push(...findMergedAnswers(file), ...findThunkAnswers(file));
  // Several starts may lead to one wait, and one wait to several stores.
  const ranked = races.toSorted((a, b) => Number(b.certainty === "sure") - Number(a.certainty === "sure"));
  return ranked.filter(
    (race, index) => ranked.findIndex(({ site, gap }) => site === race.site || gap === race.gap) === index,
  );
});

function isSameRace(race: ComponentRace, { site, act, gaps }: Finding): boolean {
  return race.site === site || race.site === act.node || gaps.some(({ node }) => node === race.gap);
}

function isToldBetter(file: File, finding: Finding, wanted: Fault["certainty"]): boolean {
  const { kind, certainty, trace, act } = finding;
  const isOfEffect = ({ by, code }: Start): boolean =>
    by !== "handler" && code === trace.entry && runOf(file, code).stores.some(({ node }) => node === act.node);
  if (ORDER_KINDS.has(kind) && startsIn(file).some(isOfEffect)) return true;
  return racesIn(file, wanted).some(
    (race) =>
      isSameRace(race, finding) &&
      race.certainty === "sure" &&
      (certainty !== "sure" || race.kind === "clickedTwice" || race.kind === "sentTwice"),
  );
}

/** The findings of the traces that are neither told better as a component's race, nor ruled out by its page. */
export function besideComponents(
  file: File,
  findings: readonly Finding[],
  wanted: Fault["certainty"],
): readonly Finding[] {
  if (findings.length === 0 || !mayHoldComponents(file)) return findings;
  return findings.flatMap((finding): Finding[] => {
    const apart = isKeptApart(file, finding);
    if (apart === "yes" || (apart === "perhaps" && wanted === "sure")) return [];
    const weighed: Finding = apart === "perhaps" ? { ...finding, certainty: "plausible" } : finding;
    return isToldBetter(file, weighed, wanted) ? [] : [weighed];
  });
}

/** A search for the races of some kinds. */
export function componentRaces<K extends ComponentRace["kind"]>(...kinds: K[]): FaultFinder<Fault<K>> {
  return (file, _traces, wanted, findings) =>
    racesIn(file, wanted).filter(
      (race): race is ComponentRace & Fault<K> =>
        kinds.includes(race.kind as K) && !findings.some((finding) => isSameRace(race, finding)),
    );
}
