import type { File } from "../file.ts";
import { traceEntry, type Trace } from "../flow/trace.ts";
import { claimsOf } from "../guards/claims.ts";
import { locksOf, type Rival } from "../guards/protection.ts";
import type { Place } from "../state/place.ts";
import { isCall, consumerOf, type Routine } from "../syntax/nodes.ts";
import { overlapOf, overlapOfUnreached, type Overlap } from "./entry-points.ts";
import { Effect } from "./outline.ts";

/** The traces of a file's entry points, each made when it is first needed. */
export class Traces {
  readonly #file: File;
  readonly #traces = new Map<Routine, Trace>();
  readonly #entered = new Set<Routine>();
  #writes: Map<Place, Rival[]> | undefined;

  constructor(file: File) {
    this.#file = file;
  }

  /** The traces of the entry points that may have one of the given effects. */
  withEffect(effect: number): Trace[] {
    const file = this.#file;
    const { routines, effects } = file.outline;
    const wanted = routines.filter((routine) => ((effects.get(routine) ?? 0) & effect) !== 0);
    const overlaps = new Map(wanted.map((routine) => [routine, overlapOf(file, routine)]));
    const having = (isChosen: (overlap: Overlap | undefined) => boolean): Routine[] =>
      wanted.filter((routine) => isChosen(overlaps.get(routine)));

    for (const routine of having((overlap) => overlap !== undefined && overlap !== "never")) {
      const overlap = overlaps.get(routine) ?? "likely";
      const canOverlap = overlap !== "fan-out" || ((effects.get(routine) ?? 0) & Effect.waits) !== 0;
      if (canOverlap) this.#trace(routine, overlap);
    }
    const rest = having((overlap) => overlap === undefined || overlap === "fan-out").filter(
      (fn) => !this.#entered.has(fn),
    );
    if (rest.length > 0 || effect & Effect.writes) {
      for (const routine of having((overlap) => overlap === "never")) this.#trace(routine, "never");
    }
    // Callbacks first, as they may call the named functions.
    const isCallback = (routine: Routine): number => Number(isCall(consumerOf(routine)));
    for (const routine of rest.sort((a, b) => isCallback(b) - isCallback(a))) {
      if (routine.type !== "Program" && !this.#entered.has(routine))
        this.#trace(routine, this.#overlapOfSkipped(routine) ?? overlapOfUnreached(file, routine));
    }
    return wanted.flatMap((routine) => this.#traces.get(routine) ?? []);
  }

  /** The writes to a place, or to its entries, that can run while some call is suspended. */
  writersOf(place: Place): readonly Rival[] {
    this.#writes ??= this.#collectWrites();
    return this.#writes.get(place.family) ?? [];
  }

  /** A function beyond the limits of its callers overlaps as they do, unless they call it under a guard. */
  #overlapOfSkipped(routine: Routine): Overlap | undefined {
    const callers = [...this.#traces.values()].flatMap((trace) => {
      const step = trace.skipped.get(routine);
      return step ? [{ trace, step }] : [];
    });
    if (callers.length === 0) return undefined;
    const open = callers.filter(
      ({ trace, step }) =>
        trace.overlap !== "never" &&
        !locksOf(trace, step).some(({ certain }) => certain) &&
        claimsOf(trace, step).length === 0,
    );
    if (open.length === 0) return "never";
    return open.some(({ trace, step }) => trace.overlap === "likely" && locksOf(trace, step).length === 0)
      ? "likely"
      : "possible";
  }

  #collectWrites(): Map<Place, Rival[]> {
    const writes = new Map<Place, Rival[]>();
    for (const trace of this.withEffect(Effect.writes)) {
      for (const write of trace.writes) {
        // Set-up code is over before the object is used, but for what it leaves running.
        const isLeftRunning = write.gap !== undefined && write.gap.via !== "await" && write.gap.via !== "lock";
        if (trace.overlap === "never" && !isLeftRunning) continue;
        for (const family of new Set([write.place.family, write.place.collection.family])) {
          if (!writes.get(family)?.push({ trace, write })) writes.set(family, [{ trace, write }]);
        }
      }
    }
    return writes;
  }

  #trace(routine: Routine, overlap: Overlap): void {
    if (this.#traces.has(routine)) return;
    const trace = traceEntry(this.#file, routine, overlap);
    this.#traces.set(routine, trace);
    for (const entered of trace.entered) this.#entered.add(entered);
  }
}
