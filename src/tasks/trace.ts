import type { Overlap } from "./entry-points.ts";
import type { File } from "../project/file.ts";
import { lastName, type Routine } from "../syntax/nodes.ts";
import { declaredSelf, runFrame } from "./invoke.ts";
import { LimitReached } from "../lower/limits.ts";
import type { Acquisition, Call, Frame, Step, TestStep, WriteStep } from "./steps.ts";
import { described, type Value } from "./values.ts";
import { Walker, type Interceptor } from "./walker.ts";

/** All that one call of an entry point does, through the functions and continuations of its file. */
export interface Trace {
  readonly file: File;
  readonly entry: Routine;
  readonly overlap: Overlap;
  /** Indexed by id. */
  readonly steps: readonly Step[];
  readonly writes: readonly WriteStep[];
  readonly tests: readonly TestStep[];
  readonly acquisitions: readonly Acquisition[];
  readonly calls: readonly Call[];
  readonly entered: ReadonlySet<Routine>;
  readonly skipped: ReadonlyMap<Routine, Step>;
}

/** The largest function that was under way, so that all the callers of a huge helper come to one report. */
function culpritOf({ file: { outline }, frame }: Walker, entry: Routine): Routine {
  let culprit = entry;
  for (let each: Frame | undefined = frame; each; each = each.caller)
    if (each.site && outline.sizeOf(each.routine) > outline.sizeOf(culprit)) culprit = each.routine;
  return culprit;
}

/** A claim or a lock may lie in the part that was not walked, so a partial trace proves nothing. */
function emptyTrace(file: File, entry: Routine, overlap: Overlap, entered: ReadonlySet<Routine>): Trace {
  return {
    file,
    entry,
    overlap,
    steps: [],
    writes: [],
    tests: [],
    acquisitions: [],
    calls: [],
    entered,
    skipped: new Map(),
  };
}

export function traceEntry(file: File, entry: Routine, overlap: Overlap, intercept?: Interceptor): Trace {
  if (file.isOverworked) {
    file.overruns.set(file.source.ast, "tooManyCalls");
    return emptyTrace(file, entry, overlap, new Set([entry]));
  }
  const given = (name: string): Value => described({ place: file.places.ofParameter(name), parameter: name });
  const frame: Frame = {
    routine: entry,
    lexical: undefined,
    caller: undefined,
    site: undefined,
    self: declaredSelf({ file }, entry) ?? given("this"),
    constants: new Map(),
    after: 0,
    depth: 0,
  };
  const parameters = entry.type === "Program" ? [] : entry.params.filter((node) => lastName(node) !== "this");
  const walker = new Walker(file, frame, intercept);
  try {
    runFrame(walker, (index) => {
      const node = parameters[index];
      return given((node && lastName(node.type === "AssignmentPattern" ? node.left : node)) ?? "options");
    });
  } catch (error) {
    if (!(error instanceof LimitReached)) throw error;
    file.overruns.set(culpritOf(walker, entry), error.limit);
    return emptyTrace(file, entry, overlap, walker.entered);
  }
  const { steps, acquisitions, calls, entered, skipped } = walker;
  const writes = steps.filter((step) => step.kind === "write");
  return {
    file,
    entry,
    overlap,
    steps,
    writes,
    tests: steps.filter((step) => step.kind === "test"),
    acquisitions,
    calls,
    entered,
    skipped,
  };
}
