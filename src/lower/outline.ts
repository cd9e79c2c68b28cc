import { append, groupBy } from "../syntax/lookups.ts";
import { enclosingRoutine, nameOfRoutine, type Node, type Routine } from "../syntax/nodes.ts";
import { isMethod } from "../syntax/routines.ts";
import type { Source } from "../syntax/sources.ts";
import { Callers } from "./mentions.ts";
import { homeOf, isPartOf, namesOf, type Write } from "./stored-names.ts";
import { type Mention, type Summary, type Survey, surveyFile } from "./survey.ts";
import { mayWait } from "./timing.ts";

/** The file's call graph, by names alone. It errs on more edges, and so tells the analysis what it can skip. */
export class Outline {
  readonly survey: Survey;
  readonly members: Survey["members"];
  readonly memberAssignments: Survey["memberAssignments"];
  /** The assignments and mutating calls that may touch shared state. */
  readonly writes: readonly Write[];
  readonly #summaries = new Map<Routine, Summary>();
  readonly #callers: Callers;
  #routines: readonly Routine[] | undefined;
  #routinesByName: ReadonlyMap<string | undefined, readonly Routine[]> | undefined;
  #calledNames: readonly string[] | undefined;
  #waiting: ReadonlySet<Routine> | undefined;
  #writesByRoutine: ReadonlyMap<Routine, readonly Write[]> | undefined;
  #writesByName: Map<string, Write[]> | undefined;

  constructor(source: Source, countsAwaited: boolean) {
    this.survey = surveyFile(source, countsAwaited);
    this.#callers = new Callers(this.survey);
    this.members = this.survey.members;
    this.memberAssignments = this.survey.memberAssignments;
    const writes: Write[] = [];
    for (const summary of this.survey.summaries) {
      this.#summaries.set(summary.routine, summary);
      for (const [act, target] of summary.writes) {
        const home = homeOf(summary, target, act);
        if (!isPartOf(summary, home)) writes.push({ summary, act, target, home });
      }
    }
    this.writes = writes;
  }

  /** The program first, then its functions in source order. */
  get routines(): readonly Routine[] {
    return (this.#routines ??= inSourceOrder(this.#summaries.keys()));
  }

  /** The routines that may wait, counting their nested functions and what they call. */
  get waiting(): ReadonlySet<Routine> {
    const waits = (summary: Summary): boolean =>
      mayWait(summary) || (summary.routine.type !== "Program" && summary.routine.async);
    return (this.#waiting ??= this.running(this.survey.summaries.filter(waits)));
  }

  /** The writes, under each name by which they may reach shared state. */
  get writesByName(): ReadonlyMap<string, readonly Write[]> {
    if (this.#writesByName) return this.#writesByName;
    const groups = new Map<string, Write[]>();
    for (const write of this.writes) {
      for (const name of namesOf(this.survey, write)) append(groups, name, write);
    }
    return (this.#writesByName = groups);
  }

  /** Every name that may be that of a called function or method. */
  get calledNames(): readonly string[] {
    return (this.#calledNames ??= [...new Set([...this.members.keys(), ...this.survey.callers.keys()])]);
  }

  writesIn(routine: Routine): readonly Write[] {
    return (this.#writesByRoutine ??= groupBy(this.writes, ({ summary }) => summary.routine)).get(routine) ?? [];
  }

  routinesNamed(name: string): readonly Routine[] {
    return (this.#routinesByName ??= groupBy(this.routines, nameOfRoutine)).get(name) ?? [];
  }

  sizeOf(routine: Routine): number {
    return this.#summaries.get(routine)?.size ?? 0;
  }

  summaryOf(routine: Routine): Summary {
    return this.#summaries.get(routine) as Summary;
  }

  /** The routine that a node stands in. */
  summaryAt(node: Node): Summary | undefined {
    return this.#summaries.get(enclosingRoutine(node));
  }

  /** Some routines, and all that contain or call them. The callers of one that `isEntry` are left out. */
  running(summaries: readonly Summary[], isEntry?: (routine: Routine) => boolean): Set<Routine> {
    const mentions = this.mentionsLeadingTo(
      summaries.map((summary) => [summary, summary.routine]),
      isEntry,
    );
    return new Set(mentions.map(([{ routine }]) => routine));
  }

  /** Some nodes, and every call or nested function through which one of them may run. */
  mentionsLeadingTo(nodes: readonly Mention[], isEntry?: (routine: Routine) => boolean): Mention[] {
    const mentions = [...nodes];
    const reached = new Set<Summary | readonly Mention[]>();
    for (const [summary] of mentions) {
      if (reached.has(summary)) continue;
      reached.add(summary);
      if (isEntry?.(summary.routine)) continue;
      if (runsWithin(summary)) mentions.push([summary.parent, summary.routine]);
      for (const callers of this.#callers.of(summary)) {
        if (!callers || reached.has(callers)) continue;
        reached.add(callers);
        for (const mention of callers) mentions.push(mention);
      }
    }
    return mentions;
  }
}

export function inSourceOrder(routines: Iterable<Routine>): Routine[] {
  const startOf = (routine: Routine): number => (routine.type === "Program" ? -1 : routine.range[0]);
  return [...routines].sort((a, b) => startOf(a) - startOf(b));
}

/** A method or a declared function is run by its callers, and not by the code around it. */
function runsWithin(summary: Summary): summary is Summary & { parent: Summary } {
  const { parent, routine } = summary;
  return parent !== undefined && routine.type !== "FunctionDeclaration" && !isMethod(routine);
}
