import { inSourceOrder } from "../lower/outline.ts";
import { mayRemove, type Write } from "../lower/stored-names.ts";
import type { File } from "../project/file.ts";
import { isPatch, isThroughArgument, isThroughLocal, writesTo } from "../project/named-writes.ts";
import { otherWritersOf } from "../project/other-writers.ts";
import type { Place } from "../project/place.ts";
import { append, cached } from "../syntax/lookups.ts";
import { callOf, consumerOf, type FunctionNode, isCall, nameOfRoutine, type Routine, unwrap } from "../syntax/nodes.ts";
import { writesByFamily } from "./accesses.ts";
import { claimsOf } from "./claims.ts";
import { type Overlap, overlapOf, overlapOfUnreached } from "./entry-points.ts";
import { locksOf } from "./held-locks.ts";
import type { Step } from "./steps.ts";
import { type Rival, type Trace, traceEntry } from "./trace.ts";

/** A trace follows a plain call by name. It may not follow a function that is handed over, or a call on another object. */
function mayBeUnreached({ outline }: File, fn: FunctionNode): boolean {
  const name = nameOfRoutine(fn);
  if (name === undefined || isCall(consumerOf(fn))) return true;
  return (outline.survey.callers.get(name) ?? []).some(([, use]) =>
    isCall(use) ? unwrap(use.callee).type !== "Identifier" : callOf(use) === undefined,
  );
}

function rivalsIn(trace: Trace, family: Place): Rival[] {
  return (writesByFamily(trace).get(family) ?? []).flatMap((write) => {
    // Set-up code is over before the object is used, but for what it leaves running.
    const isLeftRunning = write.gap !== undefined && write.gap.via !== "await" && write.gap.via !== "lock";
    return trace.overlap !== "never" || isLeftRunning ? [{ trace, write }] : [];
  });
}

/** The traces of a file's entry points, each made when it is first needed. */
export class Traces {
  readonly #file: File;

  readonly #overlaps = new Map<Routine, Overlap | undefined>();
  readonly #traces = new Map<Routine, Trace>();
  readonly #ofOtherFiles = new Map<File, Traces>();
  readonly #entered = new Set<Routine>();
  /** The traces that call a function without following it, each with the step before that call. */
  readonly #skips = new Map<Routine, (readonly [Trace, Step])[]>();
  readonly #removers = new Map<Place, readonly Rival[]>();
  readonly #writers = new Map<Place, readonly Rival[]>();
  readonly #everyWriter = new Map<Place, readonly Rival[]>();
  #writersThroughLocals: ReadonlyMap<Place, readonly Rival[]> | undefined;

  constructor(file: File) {
    this.#file = file;
  }

  /** The traces, of those that start in some routines, that other runs can overlap. */
  from(routines: ReadonlySet<Routine>): Trace[] {
    return this.#traceAll(routines, false).filter(({ overlap }) => overlap !== "never");
  }

  /** The same, with those of set-up code and of code that runs one call at a time. */
  including(routines: ReadonlySet<Routine>): Trace[] {
    return this.#traceAll(routines, true);
  }

  /** The writes to a place, or to its entries, that can run while some call is suspended. */
  writersOf({ family }: Place): readonly Rival[] {
    let writers = this.#writers.get(family);
    if (!writers)
      this.#writers.set(
        family,
        (writers = this.#inAllFiles(family).flatMap((each) => each.#findWriters(family, writesTo(each.#file, family)))),
      );
    return writers;
  }

  /** As `writersOf`, but through every caller and every alias. That costs more, and an edit must not overlook one. */
  everyWriterOf({ family }: Place): readonly Rival[] {
    return cached(this.#everyWriter, family, () => this.#findEveryWriter(family));
  }

  #findEveryWriter(family: Place): Rival[] {
    const { outline } = this.#file;
    this.#writersThroughLocals ??= this.#findWritersThroughLocals();
    const named = this.#writersIn(outline.running(writesTo(this.#file, family).map(({ summary }) => summary)), family);
    const writers = [
      ...named,
      ...(this.#writersThroughLocals.get(family) ?? []),
      ...this.writersOf(family).filter(({ trace }) => trace.file !== this.#file),
    ];
    return [...new Map(writers.map((rival) => [rival.write, rival])).values()];
  }

  /** The writers that may empty a place, and perhaps others. */
  removersOf({ family }: Place): readonly Rival[] {
    let removers = this.#removers.get(family) ?? this.#writers.get(family);
    removers ??= this.#inAllFiles(family).flatMap((each) =>
      each.#findWriters(
        family,
        writesTo(each.#file, family).filter(({ act }) => mayRemove(act)),
      ),
    );
    this.#removers.set(family, removers);
    return removers;
  }

  /** These traces, and those of each other file that may write a place. */
  #inAllFiles(family: Place): Traces[] {
    return [
      this,
      ...otherWritersOf(this.#file, family).map((file) => cached(this.#ofOtherFiles, file, () => new Traces(file))),
    ];
  }

  #findWriters(family: Place, writes: readonly Write[]): Rival[] {
    if (writes.length === 0) return [];
    // A write to an argument, or a patch, is only known for what it is from the caller.
    const needCallers = new Set(
      writes.filter((write) => isThroughArgument(write) || isPatch(write)).map(({ summary }) => summary.routine),
    );
    const candidates = this.#file.outline.running(
      writes.map(({ summary }) => summary),
      (routine) => this.#overlapOf(routine) === "likely" && !needCallers.has(routine),
    );
    return this.#writersIn(candidates, family);
  }

  #findWritersThroughLocals(): Map<Place, Rival[]> {
    const { outline } = this.#file;
    const writers = new Map<Place, Rival[]>();
    const routines = outline.running(outline.writes.filter(isThroughLocal).map(({ summary }) => summary));
    for (const trace of this.including(routines)) {
      for (const family of writesByFamily(trace).keys())
        for (const rival of rivalsIn(trace, family)) append(writers, family, rival);
    }
    return writers;
  }

  #writersIn(routines: ReadonlySet<Routine>, family: Place): Rival[] {
    return this.including(routines).flatMap((trace) => rivalsIn(trace, family));
  }

  #overlapOf(routine: Routine): Overlap | undefined {
    if (!this.#overlaps.has(routine)) this.#overlaps.set(routine, overlapOf(this.#file, routine));
    return this.#overlaps.get(routine);
  }

  /** Traces the entry points among some routines, and then whichever of the others no trace has run. */
  #traceAll(chosen: ReadonlySet<Routine>, includesSetUp: boolean): Trace[] {
    const { outline } = this.#file;
    if (chosen.size === 0) return [];
    const routines = inSourceOrder(chosen);
    const inner: Routine[] = [];
    for (const routine of routines) {
      const overlap = this.#overlapOf(routine);
      if (overlap === undefined || (overlap === "fan-out" && !outline.waiting.has(routine))) inner.push(routine);
      else if (overlap !== "never") this.#trace(routine, overlap);
    }
    if (includesSetUp)
      for (const routine of routines) if (this.#overlapOf(routine) === "never") this.#trace(routine, "never");
    // Callbacks first, as they may call the named functions.
    const isCallback = (routine: Routine): number => Number(isCall(consumerOf(routine)));
    for (const routine of inner.sort((a, b) => isCallback(b) - isCallback(a))) {
      if (routine.type === "Program" || this.#entered.has(routine) || this.#file.isOverworked) continue;
      const overlap = this.#overlapOfSkipped(routine) ?? this.#overlapOfUnreached(routine);
      if (overlap && (includesSetUp || overlap !== "never")) this.#trace(routine, overlap);
    }
    return routines.flatMap((routine) => this.#traces.get(routine) ?? []);
  }

  /** A function beyond the limits overlaps as surely as an entry point only if that calls it itself, with no guard. */
  #overlapOfSkipped(routine: Routine): Overlap | undefined {
    const callers = (this.#skips.get(routine) ?? []).map(([trace, step]) => ({
      trace,
      step,
      locks: locksOf(trace, step),
    }));
    if (callers.length === 0) return undefined;
    const open = callers.filter(
      ({ trace, step, locks }) =>
        trace.overlap !== "never" && !locks.some(({ certain }) => certain) && claimsOf(trace, step).length === 0,
    );
    if (open.length === 0) return "never";
    const isDirect = open.some(
      ({ trace, step, locks }) => trace.overlap === "likely" && locks.length === 0 && step.frame.depth === 0,
    );
    return isDirect ? "likely" : "possible";
  }

  /** Nothing if a caller that was not worth tracing runs the function. */
  #overlapOfUnreached(fn: FunctionNode): Overlap | undefined {
    const file = this.#file;
    if (!mayBeUnreached(file, fn)) return undefined;
    const callers = file.outline.running(
      [file.outline.summaryOf(fn)],
      (routine) => routine !== fn && this.#overlapOf(routine) !== undefined,
    );
    for (const caller of callers) {
      const overlap = caller === fn ? undefined : this.#overlapOf(caller);
      if (overlap && !this.#entered.has(fn)) this.#trace(caller, overlap);
    }
    return this.#entered.has(fn) ? undefined : (this.#overlapOfSkipped(fn) ?? overlapOfUnreached(file, fn));
  }

  #trace(routine: Routine, overlap: Overlap): void {
    if (this.#traces.has(routine)) return;
    const trace = traceEntry(this.#file, routine, overlap);
    this.#traces.set(routine, trace);
    for (const entered of trace.entered) this.#entered.add(entered);
    for (const [skipped, step] of trace.skipped) append(this.#skips, skipped, [trace, step]);
  }
}
