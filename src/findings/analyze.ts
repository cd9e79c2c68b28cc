import { Module } from "../lower/module.ts";
import { readSettings } from "../models/settings.ts";
import type { File, LintedFile } from "../project/file.ts";
import { Neighbours } from "../project/neighbours.ts";
import { Project } from "../project/project.ts";
import type { SourceCode } from "../syntax/nodes.ts";
import { isConstructor } from "../tasks/instances.ts";
import { findSuspects, startsWork } from "../tasks/suspects.ts";
import { Traces } from "../tasks/traces.ts";
import { withoutSharedMemory } from "./memory/shared-memory.ts";
import { racesIn } from "./races/detectors.ts";
import type { Finding } from "./races/finding.ts";
import { selectFindings } from "./races/select.ts";
import { blameLock } from "./races/under-locks.ts";

export interface Analysis {
  readonly file: LintedFile;
  readonly traces: Traces;
  readonly findings: readonly Finding[];
}

/** A SourceCode can be linted again under other settings, so they are part of the key. */
const analyses = new WeakMap<SourceCode, { readonly settings: unknown; readonly analysis: Analysis }>();

function findRaces(file: File, traces: Traces): Finding[] {
  const suspects = findSuspects(file);
  // What a module or a constructor leaves running has no second run, but it has siblings.
  const starters = new Set(
    [...suspects].filter(
      (routine) => (routine.type === "Program" || isConstructor(file, routine)) && startsWork(file, routine),
    ),
  );
  const races = [...traces.from(suspects), ...traces.including(starters)].flatMap((trace) =>
    racesIn({ file, traces, trace }),
  );
  return withoutSharedMemory(file, selectFindings(races)).map(blameLock);
}

/** Analyses a file. Every rule asks, and the first one pays. `path` is where the file is on disk, if it is. */
export function analyze(source: SourceCode, given: unknown, path?: string): Analysis {
  const cached = analyses.get(source);
  if (cached && cached.settings === given) return cached.analysis;
  const settings = readSettings(given);
  const module = Module.of(source);
  const neighbours = new Neighbours(module, settings.crossFile ? path : undefined);
  const file = new Project(module, neighbours, settings).linted as LintedFile;
  const traces = new Traces(file);
  // Found before any rule's own search makes traces, so that the races do not depend on which rules are on.
  const analysis = { file, traces, findings: findRaces(file, traces) };
  analyses.set(source, { settings: given, analysis });
  return analysis;
}
