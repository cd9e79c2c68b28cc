import type { Analysis } from "../findings/analyze.ts";
import type { Fault } from "../findings/fault.ts";
import type { Finding, Kind } from "../findings/races/finding.ts";
import { apiNamed } from "../models/libraries.ts";
import type { LintedFile } from "../project/file.ts";
import { groupBy, memoized } from "../syntax/lookups.ts";
import { enclosingRoutine, isCall, lastName } from "../syntax/nodes.ts";
import { type Dialect, Draft, type Edit } from "./draft.ts";
import { areSound } from "./edit/soundness.ts";
import { FAULT_FIXERS, FAULT_REMEDIES } from "./fault-remedies.ts";
import type { FaultFixer, Fixer } from "./fixer.ts";
import { checkAgain } from "./remedies/check-again.ts";
import { computeIfAbsent } from "./remedies/compute-if-absent.ts";
import { dropOvertaken } from "./remedies/drop-overtaken.ts";
import { exitAgain } from "./remedies/exit-again.ts";
import { exitBeforeWork } from "./remedies/exit-before-work.ts";
import { loadThenSwap } from "./remedies/load-then-swap.ts";
import { lowerFirst } from "./remedies/lower-first.ts";
import { markFirst } from "./remedies/mark-first.ts";
import { readAfterWait } from "./remedies/read-after-wait.ts";
import { readBeforeSave } from "./remedies/read-before-save.ts";
import { removeIfSame } from "./remedies/remove-if-same.ts";
import { remove, removeIfOwn } from "./remedies/remove-own.ts";
import { sendBatch } from "./remedies/send-batch.ts";
import { shareLoad } from "./remedies/share-load.ts";
import { compute, merge } from "./remedies/update-entry.ts";
import { waitInLoop } from "./remedies/wait-in-loop.ts";
import { walkCopy, walkSnapshot } from "./remedies/walk-copy.ts";
import { withLock } from "./remedies/with-lock.ts";

const FIXERS = {
  checkAgain,
  compute,
  computeIfAbsent,
  dropOvertaken,
  exitAgain,
  exitBeforeWork,
  loadThenSwap,
  lowerFirst,
  markFirst,
  merge,
  readAfterWait,
  readBeforeSave,
  remove,
  removeIfOwn,
  removeIfSame,
  sendBatch,
  shareLoad,
  waitInLoop,
  walkCopy,
  walkSnapshot,
  withLock,
} satisfies Record<string, Fixer>;

export type Remedy = keyof typeof FIXERS | keyof typeof FAULT_FIXERS;

export const ALL_REMEDIES = Object.keys({ ...FIXERS, ...FAULT_FIXERS }) as readonly Remedy[];

export interface Suggestion {
  readonly remedy: Remedy;
  readonly edits: readonly Edit[];
}

const FILL = ["computeIfAbsent", "shareLoad", "withLock", "exitBeforeWork"] as const;
const WALK = ["walkCopy", "walkSnapshot"] as const;

/** Offered only where no remedy before them is. */
const LAST_RESORTS = new Set<Remedy>(["shareLoad", "withLock", "exitBeforeWork"]);

/** These change nothing about the state or its other users, which may therefore stand in any file. */
const LEAVE_STATE_ALONE = new Set<Remedy>(["shareLoad", "exitAgain"]);

/** Smallest edit first. */
const REMEDIES: Partial<Record<Kind, readonly (keyof typeof FIXERS)[]>> = {
  // A second load is not worth a lock, which every hit would have to take too.
  duplicateLoad: ["computeIfAbsent", "shareLoad", "exitBeforeWork"],
  duplicateCreate: FILL,
  flagRaisedLate: ["markFirst", "shareLoad", "withLock", "exitBeforeWork"],
  // Work that is done once for each key is tried again by the next in line if it fails.
  recordedLate: ["markFirst", "withLock", "shareLoad", "exitBeforeWork"],
  outdatedComparison: ["shareLoad", "withLock", "exitBeforeWork"],
  allWoken: ["waitInLoop"],
  takenTwice: ["withLock"],
  releasedTwice: ["withLock"],
  replacedLate: ["withLock"],
  goneMeanwhile: ["exitAgain", "withLock"],
  collectedMeanwhile: ["exitAgain"],
  undoesSibling: ["exitAgain"],
  lostUpdate: ["readAfterWait", "merge", "compute", "withLock"],
  staleRollback: ["withLock"],
  changedByBody: WALK,
  changedDuringGap: WALK,
  changedByListener: WALK,
  clearedAfterFlush: ["sendBatch"],
  dirtyFlagCleared: ["lowerFirst"],
  refreshedEntryRemoved: ["checkAgain"],
  successorRemoved: ["removeIfOwn", "remove"],
  replacementRemoved: ["removeIfSame"],
  olderResultWins: ["dropOvertaken", "withLock"],
  outdatedInput: ["dropOvertaken"],
  storedAfterInvalidation: ["dropOvertaken"],
  loadOverwritesNewer: ["dropOvertaken"],
  overtaken: ["dropOvertaken"],
  markedTooNew: ["readBeforeSave"],
  emptyWhileRefilled: ["loadThenSwap"],
};

/** ESLint joins the edits of a suggestion with the text between them, so each one with an import repeats the file. */
const MAX_SUGGESTED_TEXT = 20_000_000;
const suggestedIn = memoized<LintedFile, { characters: number }>(() => ({ characters: 0 }));

/** A function that was passed over may hold the very use that an edit would break. */
function takesEdits(file: LintedFile): boolean {
  return file.overruns.size === 0 && suggestedIn(file).characters < MAX_SUGGESTED_TEXT;
}

function accept({ file, edits }: Draft): boolean {
  const isInFile = edits.every(({ range }) => range[1] <= file.source.text.length);
  if (!takesEdits(file) || !isInFile || !areSound(file.source, edits)) return false;
  const positions = edits.flatMap(({ range }) => range).sort((a, b) => a - b);
  suggestedIn(file).characters += (positions.at(-1) ?? 0) - (positions[0] ?? 0);
  return true;
}

/** React applies a `setState` some time after the call, which no edit allows for. */
function isWrittenLater({ trace, act }: Finding): boolean {
  return trace.writes.some(
    ({ node, place }) =>
      place.covers(act.place) && isCall(node) && apiNamed(lastName(node.callee)).patchesState === "later",
  );
}

/** An edit sees one file, and the other may hold what it would break. */
function spansFiles({ trace: { file }, earlier, act, rival }: Finding): boolean {
  const { root } = act.place;
  const home =
    root.kind === "variable"
      ? root.binding.home
      : root.kind === "object"
        ? root.owner.node
        : root.kind === "export"
          ? root.value
          : undefined;
  return [earlier.node, act.node, rival?.node, home, file.places.declarationOf(act.place.collection).node].some(
    (node) => node && !file.holds(node),
  );
}

/** Checking an edit reads the whole function, so doing that for each of very many races in one would be quadratic. */
const MAX_RACES_IN_FUNCTION = 50;

/** An edit may have to change each place that clears the state, so that too would be quadratic for very many races. */
const MAX_CLEARERS = 50;

const byFunction = memoized((findings: readonly Finding[]) => groupBy(findings, ({ site }) => enclosingRoutine(site)));

/** The edits that are shown to remove a race. */
export function suggest({ file, traces, findings }: Analysis, finding: Finding, dialect: Dialect): Suggestion[] {
  if ((byFunction(findings).get(enclosingRoutine(finding.site))?.length ?? 0) > MAX_RACES_IN_FUNCTION) return [];
  if (findings.length > MAX_CLEARERS && traces.removersOf(finding.act.place.collection).length > MAX_CLEARERS)
    return [];
  const suggestions: Suggestion[] = [];
  for (const remedy of finding.act.place.isGuessed || isWrittenLater(finding) || !takesEdits(file)
    ? []
    : (REMEDIES[finding.kind] ?? [])) {
    if (LAST_RESORTS.has(remedy) && suggestions.length > 0) continue;
    if (!LEAVE_STATE_ALONE.has(remedy) && spansFiles(finding)) continue;
    const draft = new Draft(file, dialect);
    if (FIXERS[remedy](draft, finding, traces) && accept(draft)) suggestions.push({ remedy, edits: draft.edits });
  }
  return suggestions;
}

/** The first edit that is shown to mend a fault. */
export function suggestForFault({ file }: Analysis, fault: Fault, dialect: Dialect): Suggestion[] {
  const isInFile = [fault.subject, fault.related].every((node) => !node || file.holds(node));
  for (const remedy of isInFile && takesEdits(file) ? (FAULT_REMEDIES[fault.kind] ?? []) : []) {
    const draft = new Draft(file, dialect);
    if ((FAULT_FIXERS[remedy] as FaultFixer<Fault>)(draft, fault) && accept(draft))
      return [{ remedy, edits: draft.edits }];
  }
  return [];
}
