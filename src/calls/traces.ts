import type { File } from "../file.ts";
import { traceEntry, type Trace } from "../flow/trace.ts";
import { claimsOf } from "../guards/claims.ts";
import { locksOf, type Rival } from "../guards/protection.ts";
import type { Place } from "../state/place.ts";
import { consumerOf, isCall, type Node, type Routine } from "../syntax/nodes.ts";
import { overlapOf, overlapOfUnreached, type Overlap } from "./entry-points.ts";

/** The traces of a file's entry points, each made when it is first needed. */
export class Traces {
  readonly #file: File;
  readonly #overlaps = new Map<Routine, Overlap | undefined>();
  readonly #traces = new Map<Routine, Trace>();
  readonly #entered = new Set<Routine>();
  readonly #writers = new Map<Place, readonly Rival[]>();

  constructor(file: File) {
    this.#file = file;
  }

  /** The traces in which two runs, or a run and other code, may race. */
  suspects(): Trace[] {
    return this.#traceAll(this.#file.outline.suspects, false).filter(({ overlap }) => overlap !== "never");
  }

  /** The writes to a place, or to its entries, that can run while some call is suspended. */
  writersOf({ family }: Place): readonly Rival[] {
    let writers = this.#writers.get(family);
    if (!writers) this.#writers.set(family, (writers = this.#findWriters(family)));
    return writers;
  }

  #findWriters(family: Place): Rival[] {
    const { outline } = this.#file;
    const mentions = this.#mentionsOf(family);
    const candidates = mentions
      ? [...outline.reaching(mentions)].filter((routine) => outline.writing.has(routine))
      : [];
    return this.#traceAll(new Set(candidates), true).flatMap((trace) =>
      trace.writes.flatMap((write) => {
        if (write.place.family !== family && write.place.collection.family !== family) return [];
        // Set-up code is over before the object is used, but for what it leaves running.
        const isLeftRunning = write.gap !== undefined && write.gap.via !== "await" && write.gap.via !== "lock";
        return trace.overlap !== "never" || isLeftRunning ? [{ trace, write }] : [];
      }),
    );
  }

  /** Code that reaches a place has to name it, or the object that it is a field of. */
  #mentionsOf(place: Place): readonly Node[] | undefined {
    while (place.key && place.parent) place = place.parent;
    const { root, field, parent } = place;
    if (field === undefined) {
      const binding = root.kind === "variable" || root.kind === "object" ? root.binding : undefined;
      return binding?.variable.references.map(({ identifier }) => identifier);
    }
    // `const { items } = this` and `Object.assign(this.state, patch)` name a field in other ways.
    const named = [
      ...(this.#file.outline.members.get(field) ?? []),
      ...(this.#file.outline.destructured.get(field) ?? []),
    ];
    return [...named, ...((parent && this.#mentionsOf(parent)) ?? [])];
  }

  #overlapOf(routine: Routine): Overlap | undefined {
    if (!this.#overlaps.has(routine)) this.#overlaps.set(routine, overlapOf(this.#file, routine));
    return this.#overlaps.get(routine);
  }

  /** Traces the entry points among some routines, and then whichever of the others no trace has run. */
  #traceAll(chosen: ReadonlySet<Routine>, includesSetUp: boolean): Trace[] {
    const { outline } = this.#file;
    const routines = outline.routines.filter((routine) => chosen.has(routine));
    const inner: Routine[] = [];
    for (const routine of routines) {
      const overlap = this.#overlapOf(routine);
      if (overlap === undefined || (overlap === "fan-out" && !outline.waiting.has(routine))) inner.push(routine);
      else if (overlap !== "never") this.#trace(routine, overlap);
    }
    if (includesSetUp || inner.some((routine) => !this.#entered.has(routine))) {
      for (const routine of routines) if (this.#overlapOf(routine) === "never") this.#trace(routine, "never");
    }
    // Callbacks first, as they may call the named functions.
    const isCallback = (routine: Routine): number => Number(isCall(consumerOf(routine)));
    for (const routine of inner.sort((a, b) => isCallback(b) - isCallback(a))) {
      if (routine.type === "Program" || this.#entered.has(routine)) continue;
      this.#trace(routine, this.#overlapOfSkipped(routine) ?? overlapOfUnreached(this.#file, routine));
    }
    return routines.flatMap((routine) => this.#traces.get(routine) ?? []);
  }

  /** A function beyond the limits overlaps as surely as an entry point only if that calls it itself, with no guard. */
  #overlapOfSkipped(routine: Routine): Overlap | undefined {
    const callers = [...this.#traces.values()].flatMap((trace) => {
      const step = trace.skipped.get(routine);
      return step ? [{ trace, step, locks: locksOf(trace, step) }] : [];
    });
    if (callers.length === 0) return undefined;
    const open = callers.filter(
      ({ trace, step, locks }) =>
        trace.overlap !== "never" && !locks.some(({ certain }) => certain) && claimsOf(trace, step).length === 0,
    );
    if (open.length === 0) return "never";
    return open.some(
      ({ trace, step, locks }) => trace.overlap === "likely" && locks.length === 0 && step.frame.depth === 0,
    )
      ? "likely"
      : "possible";
  }

  #trace(routine: Routine, overlap: Overlap): void {
    if (this.#traces.has(routine)) return;
    const trace = traceEntry(this.#file, routine, overlap);
    this.#traces.set(routine, trace);
    for (const entered of trace.entered) this.#entered.add(entered);
  }
}
