import { isConstructor } from "../tasks/instances.ts";
import { findSuspects, startsWork } from "../tasks/suspects.ts";
import { Traces } from "../tasks/traces.ts";
import { File } from "../project/file.ts";
import { withoutSharedMemory } from "./memory/shared-memory.ts";
import { racesIn } from "./races/detectors.ts";
import type { Finding } from "./races/finding.ts";
import { selectFindings } from "./races/select.ts";
import { blameLock } from "./races/under-locks.ts";
import { readSettings } from "../models/settings.ts";
import type { SourceCode } from "../syntax/nodes.ts";

export interface Analysis {
  readonly file: File;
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

/** Analyses a file. Every rule asks, and the first one pays. */
export function analyze(source: SourceCode, settings: unknown): Analysis {
  const cached = analyses.get(source);
  if (cached && cached.settings === settings) return cached.analysis;

  const file = new File(source, readSettings(settings));
  const traces = new Traces(file);
  // Found before any rule's own search makes traces, so that the races do not depend on which rules are on.
  const analysis = { file, traces, findings: findRaces(file, traces) };
  analyses.set(source, { settings, analysis });
  return analysis;
}
