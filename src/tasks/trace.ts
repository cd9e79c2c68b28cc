import { LimitReached } from "../lower/limits.ts";
import type { File } from "../project/file.ts";
import type { StoreCall } from "../project/store-calls.ts";
import { type CallNode, lastName, type Node, type Routine } from "../syntax/nodes.ts";
import { parametersOf } from "../syntax/routines.ts";
import type { Overlap } from "./entry-points.ts";
import { framesOf } from "./frames.ts";
import { declaredSelf, runFrame } from "./invoke.ts";
import type { Acquisition, Call, Frame, Step, TestStep, WriteStep } from "./steps.ts";
import { described, type Value } from "./values.ts";
import { Walker } from "./walker.ts";

/** All that one call of an entry point does, through the functions and continuations of the project. */
export interface Trace {
  readonly file: File;
  readonly entry: Routine;
  readonly overlap: Overlap;
  /** Indexed by id. */
  readonly steps: readonly Step[];
  /** Those to memory. */
  readonly writes: readonly WriteStep[];
  readonly storeWrites: readonly WriteStep[];
  /** What each read and write of a store was. */
  readonly storeCalls: ReadonlyMap<Node, StoreCall>;
  readonly transactions: readonly Step[];
  readonly tests: readonly TestStep[];
  readonly acquisitions: readonly Acquisition[];
  readonly calls: readonly Call[];
  readonly entered: ReadonlySet<Routine>;
  readonly skipped: ReadonlyMap<Routine, Step>;
}

/** The largest function that was under way, so that all the callers of a huge helper come to one report. */
function culpritOf({ home: { outline }, frame }: Walker, entry: Routine): Routine {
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
    storeWrites: [],
    transactions: [],
    storeCalls: new Map(),
    tests: [],
    acquisitions: [],
    calls: [],
    entered,
    skipped: new Map(),
  };
}

/** A call that `isWatched` gets a step of its own, to show what holds where it is made. */
export function traceEntry(
  file: File,
  entry: Routine,
  overlap: Overlap,
  isWatched?: (call: CallNode) => boolean,
): Trace {
  if (file.isOverworked) {
    file.overruns.set(file.source.ast, "tooManyCalls");
    return emptyTrace(file, entry, overlap, new Set([entry]));
  }
  const given = (name: string): Value => described({ place: file.places.ofParameter(name), parameter: name });
  const frame: Frame = {
    routine: entry,
    file,
    lexical: undefined,
    caller: undefined,
    site: undefined,
    self: declaredSelf({ file }, entry) ?? given("this"),
    constants: new Map(),
    after: 0,
    depth: 0,
  };
  const parameters = entry.type === "Program" ? [] : parametersOf(entry);
  const walker = new Walker(frame, isWatched);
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
  const { steps, acquisitions, calls, storeCalls, transactions, entered, skipped } = walker;
  const writes = steps.filter((step) => step.kind === "write");
  const trace: Trace = {
    file,
    entry,
    overlap,
    steps,
    writes: writes.filter(({ place }) => place.root.kind !== "store"),
    storeWrites: writes.filter(({ place }) => place.root.kind === "store"),
    storeCalls,
    transactions,
    tests: steps.filter((step) => step.kind === "test"),
    acquisitions,
    calls,
    entered,
    skipped,
  };
  tracesByFrame.set(frame, trace);
  return trace;
}

/** A write in any trace. */
export interface Rival {
  readonly trace: Trace;
  readonly write: WriteStep;
}

const tracesByFrame = new WeakMap<Frame, Trace>();

export function traceOf(step: Step): Trace {
  return tracesByFrame.get(framesOf(step).at(-1) as Frame) as Trace;
}
