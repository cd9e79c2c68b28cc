import type { Analysis } from "../analyze.ts";
import type { Finding, Kind } from "../races/finding.ts";
import { checkAgain, markFirst } from "./claim.ts";
import { computeIfAbsent } from "./compute-if-absent.ts";
import { Draft, type Dialect, type Edit } from "./draft.ts";
import type { Fixer } from "./fixer.ts";
import { drain, lowerFirst, takeFirst } from "./flush.ts";
import { walkCopy, walkSnapshot } from "./iteration.ts";
import { lazy } from "./lazy.ts";
import { loadThenSwap, remove, removeIfOwn } from "./overwrite.ts";
import { compute, merge, readAfterWait } from "./update.ts";
import { withLock } from "./with-lock.ts";

const FIXERS = {
  checkAgain,
  compute,
  computeIfAbsent,
  drain,
  lazy,
  loadThenSwap,
  lowerFirst,
  markFirst,
  merge,
  readAfterWait,
  remove,
  removeIfOwn,
  takeFirst,
  walkCopy,
  walkSnapshot,
  withLock,
} satisfies Record<string, Fixer>;

export type Remedy = keyof typeof FIXERS;

export interface Suggestion {
  readonly remedy: Remedy;
  readonly edits: readonly Edit[];
}

const FILL = ["computeIfAbsent", "lazy", "withLock"] as const;
const MARK = ["markFirst", "withLock"] as const;
const WALK = ["walkCopy", "walkSnapshot"] as const;

/** Smallest edit first. */
const REMEDIES: Partial<Record<Kind, readonly Remedy[]>> = {
  duplicateLoad: FILL,
  duplicateCreate: FILL,
  flagRaisedLate: MARK,
  recordedLate: MARK,
  outdatedComparison: ["withLock"],
  takenTwice: ["withLock"],
  releasedTwice: ["withLock"],
  goneMeanwhile: ["withLock"],
  lostUpdate: ["readAfterWait", "merge", "compute", "withLock"],
  staleRollback: ["withLock"],
  changedByBody: WALK,
  changedDuringGap: WALK,
  changedByListener: WALK,
  clearedAfterFlush: ["takeFirst", "drain"],
  dirtyFlagCleared: ["lowerFirst"],
  refreshedEntryRemoved: ["checkAgain"],
  successorRemoved: ["removeIfOwn", "remove"],
  emptyWhileRefilled: ["loadThenSwap"],
};

/** The edits that are shown to remove a race. The lock is for when nothing smaller does. */
export function suggest({ file, traces }: Analysis, finding: Finding, dialect: Dialect): Suggestion[] {
  const suggestions: Suggestion[] = [];
  for (const remedy of finding.act.place.isGuessed ? [] : (REMEDIES[finding.kind] ?? [])) {
    if (remedy === "withLock" && suggestions.length > 0) continue;
    const draft = new Draft(file, dialect);
    if (FIXERS[remedy](draft, finding, traces)) suggestions.push({ remedy, edits: draft.edits });
  }
  return suggestions;
}
