import type { File } from "../../project/file.ts";
import type { Node } from "../../syntax/nodes.ts";
import type { LoopStep, ReadStep, Step, SuspendStep, WriteStep } from "../../tasks/steps.ts";
import type { Trace } from "../../tasks/trace.ts";
import type { Traces } from "../../tasks/traces.ts";

/** In order of precedence: where two kinds describe one race, the first is reported. */
export const KINDS = [
  "clearedAfterFlush",
  "dirtyFlagCleared",
  "markedTooNew",
  "duplicateLoad",
  "duplicateCreate",
  "takenTwice",
  "handledTwice",
  "stalePosition",
  "staleRollback",
  "lostUpdate",
  "staleEnd",
  "flagRaisedLate",
  "recordedLate",
  "refreshedEntryRemoved",
  "outdatedComparison",
  "allWoken",
  "goneMeanwhile",
  "collectedMeanwhile",
  "usedBeforeLoaded",
  "replacedLate",
  "undoesSibling",
  "usedAfterClose",
  "cancellationLost",
  "successorRemoved",
  "replacementRemoved",
  "storedAfterInvalidation",
  "emptyWhileRefilled",
  "loadOverwritesNewer",
  "olderResultWins",
  "outdatedInput",
  "overtaken",
  "releasedTwice",
  "changedByBody",
  "changedDuringGap",
  "changedByListener",
  "differentLocks",
  "separateSections",
  "instanceLock",
  "sectionNotAwaited",
] as const;

export type Kind = (typeof KINDS)[number];

/** `sure` findings are fit to gate a pull request. `guarded` ones are never reported, and vouch for their code. */
export type Certainty = "sure" | "plausible" | "guarded";

/** A race as one trace shows it. */
export interface Race {
  readonly kind: Kind;
  readonly certainty: Certainty;
  readonly trace: Trace;
  /** The access that the act relies on. */
  readonly earlier: ReadStep | WriteStep | LoopStep;
  /** Empty when the code that gets in between is called synchronously. */
  readonly gaps: readonly SuspendStep[];
  readonly act: ReadStep | WriteStep | LoopStep;
  /** The write that gets in between, unless that is a second run of the act. */
  readonly rival?: Step | undefined;
  /** What gets in between is neither a known write nor a second run. */
  readonly hasUnseenRival?: boolean;
}

export interface Finding extends Race {
  /** Where to report it: the act, or the call that leads to it. */
  readonly site: Node;
  /** The suspension to name. */
  readonly gap: SuspendStep | undefined;
}

export interface Scene {
  readonly file: File;
  readonly traces: Traces;
  readonly trace: Trace;
  /** To find a rival takes more traces, which a race that is too doubtful anyway is not worth. */
  readonly wanted: Exclude<Certainty, "guarded">;
}

export type Detector = (scene: Scene) => Iterable<Race>;
