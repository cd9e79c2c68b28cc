import { Module } from "../lower/module.ts";
import { readSettings } from "../models/settings.ts";
import type { File, LintedFile } from "../project/file.ts";
import { Neighbours } from "../project/neighbours.ts";
import { Project } from "../project/project.ts";
import { cached } from "../syntax/lookups.ts";
import type { SourceCode } from "../syntax/nodes.ts";
import { isConstructor } from "../tasks/instances.ts";
import { findSuspects, startsWork } from "../tasks/suspects.ts";
import { Traces } from "../tasks/traces.ts";
import type { Fault } from "./fault.ts";
import { withoutSharedMemory } from "./memory/shared-memory.ts";
import { racesIn } from "./races/detectors.ts";
import type { Certainty, Finding, Race } from "./races/finding.ts";
import { selectFindings } from "./races/select.ts";
import { blameLock } from "./races/under-locks.ts";

export interface Analysis {
  readonly file: LintedFile;
  readonly traces: Traces;
  /** The races that are at least this certain. The callers of the others need not be looked for. */
  findings(wanted: Fault["certainty"]): readonly Finding[];
}

/** A SourceCode can be linted again under other settings, so they are part of the key. */
const analyses = new WeakMap<SourceCode, { readonly settings: unknown; readonly analysis: Analysis }>();

function findRaces(file: File, traces: Traces): Race[] {
  const suspects = findSuspects(file);
  // What a module or a constructor leaves running has no second run, but it has siblings.
  const starters = new Set(
    [...suspects].filter(
      (routine) => (routine.type === "Program" || isConstructor(file, routine)) && startsWork(file, routine),
    ),
  );
  return [...traces.from(suspects), ...traces.including(starters)].flatMap((trace) => racesIn({ file, traces, trace }));
}

/** Analyses a file. Every rule asks, and the first one pays. `path` is where the file is on disk, if it is. */
export function analyze(source: SourceCode, given: unknown, path?: string): Analysis {
  const known = analyses.get(source);
  if (known && known.settings === given) return known.analysis;
  const settings = readSettings(given);
  const module = Module.of(source);
  const neighbours = new Neighbours(module, settings.crossFile ? path : undefined);
  const file = new Project(module, neighbours, settings).linted as LintedFile;
  const traces = new Traces(file);
  // Found before any rule's own search makes traces, so that the races do not depend on which rules are on.
  const races = findRaces(file, traces);
  const selections = new Map<Certainty, readonly Finding[]>();
  const findings = (wanted: Certainty): readonly Finding[] =>
    cached(selections, wanted, () => withoutSharedMemory(file, selectFindings(races, wanted)).map(blameLock));
  const analysis = { file, traces, findings };
  analyses.set(source, { settings: given, analysis });
  return analysis;
}
