import { Module } from "../lower/module.ts";
import { readSettings } from "../models/settings.ts";
import type { File, LintedFile } from "../project/file.ts";
import { Neighbours } from "../project/neighbours.ts";
import { Project } from "../project/project.ts";
import { cached, memoized } from "../syntax/lookups.ts";
import type { SourceCode } from "../syntax/nodes.ts";
import { isConstructor } from "../tasks/instances.ts";
import { findSuspects, startsWork } from "../tasks/suspects.ts";
import { Traces } from "../tasks/traces.ts";
import { besideComponents } from "./components/components.ts";
import type { Fault } from "./fault.ts";
import { withoutSharedMemory } from "./memory/shared-memory.ts";
import { racesIn } from "./races/detectors.ts";
import type { Finding, Race } from "./races/finding.ts";
import { type Outcome, outcomeOf } from "./races/harm.ts";
import { selectFindings } from "./races/select.ts";
import { blameLock } from "./races/under-locks.ts";
import { withoutRequestState } from "./requests/request-state.ts";

export interface Analysis {
  readonly file: LintedFile;
  readonly traces: Traces;
  /** The races that are as certain as was asked for. */
  readonly findings: readonly (Finding & Outcome)[];
}

/** A SourceCode can be linted again under other settings, so they are part of the key. */
const analysesOf = memoized<SourceCode, Map<Fault["certainty"], Analysis>, unknown>(() => new Map());

function findRaces(file: File, traces: Traces, wanted: Fault["certainty"]): Race[] {
  const suspects = findSuspects(file, wanted);
  // What a module or a constructor leaves running has no second run, but it has siblings.
  const starters = new Set(
    [...suspects].filter(
      (routine) => (routine.type === "Program" || isConstructor(file, routine)) && startsWork(file, routine),
    ),
  );
  return [...traces.from(suspects), ...traces.including(starters)].flatMap((trace) =>
    racesIn({ file, traces, trace, wanted }),
  );
}

/**
 * Analyses a file. Every rule asks, and the first one pays. `path` is where the file is on disk, if it is.
 * Where only sure races are `wanted`, the code that can give no more than a plausible one is passed over.
 */
export function analyze(source: SourceCode, given: unknown, wanted: Fault["certainty"], path?: string): Analysis {
  return cached(analysesOf(source, given), wanted, () => {
    const settings = readSettings(given);
    const module = Module.of(source);
    const neighbours = new Neighbours(module, settings.crossFile ? path : undefined);
    const file = new Project(module, neighbours, settings).linted as LintedFile;
    const traces = new Traces(file);
    // Found before any rule's own search makes traces, so that the races do not depend on which rules are on.
    const races = findRaces(file, traces, wanted);
    // A search that knows more about a kind of state tells its races itself.
    const general = withoutSharedMemory(file, selectFindings(races, traces, wanted));
    const findings = besideComponents(file, withoutRequestState(file, general, wanted), wanted).map(blameLock);
    return { file, traces, findings: findings.map((finding) => ({ ...finding, ...outcomeOf(finding) })) };
  });
}
