import type { Binding } from "../calls/variables.ts";
import type { File } from "../file.ts";
import type { Place } from "../state/place.ts";
import type { Node, Routine } from "../syntax/nodes.ts";
import { factsOf, type Fact } from "./facts.ts";
import { commonConditions, joinLocals, keepConditions, type Path } from "./paths.ts";
import type {
  Frame,
  JoinStep,
  Lock,
  LoopStep,
  ReadStep,
  Step,
  StepDetails,
  SuspendStep,
  TestStep,
  WriteStep,
} from "./steps.ts";
import { allReads, NONE, truthOf, UNDEFINED, union, type Value } from "./values.ts";

/** A path that left the statement it was in, and waits for the construct that takes it. */
export interface Exit {
  /** `reject` is the chance that something awaited fails. */
  readonly kind: "return" | "throw" | "reject" | "break" | "continue";
  readonly path: Path;
  readonly value: Value;
  readonly label?: string | undefined;
}

/** Follows one entry point, and records its steps. The functions that know the syntax move it along. */
export class Walker {
  readonly file: File;
  readonly steps: Step[] = [];
  /** The routines that have run as a part of the trace. */
  readonly entered = new Set<Routine>();
  /** The functions that were called but lie beyond the limits, each with the step before its call. */
  readonly skipped = new Map<Routine, Step>();
  readonly exits: Exit[] = [];
  /** The loops over shared collections that are under way. */
  readonly loops: LoopStep[] = [];
  frame: Frame;
  /** Nothing while the code being walked cannot be reached. */
  path: Path | undefined;
  /** How many expressions have been evaluated, and how deeply the current one is nested. */
  work = 0;
  nesting = 0;
  readonly #start: Step;
  readonly #replacements = new Map<Place, WriteStep>();

  constructor(file: File, frame: Frame) {
    this.file = file;
    this.frame = frame;
    const node = frame.routine;
    this.#start = {
      kind: "join",
      id: 0,
      node,
      frame,
      previous: NONE,
      gap: undefined,
      conditions: undefined,
      locks: NONE,
    };
    this.steps.push(this.#start);
    this.path = { step: this.#start, conditions: undefined, locks: NONE, locals: new Map() };
  }

  get lastId(): number {
    return this.steps.length - 1;
  }

  /** Unreachable code gets a step that is part of no trace. */
  emit<S extends Step>(node: Node, details: StepDetails<S>): S {
    const { path, frame } = this;
    const last = path?.step ?? this.#start;
    const step = {
      id: path ? this.steps.length : -1,
      node,
      frame,
      previous: [last],
      gap: last.kind === "suspend" ? last : last.gap,
      conditions: path?.conditions,
      locks: path?.locks ?? NONE,
      ...details,
    } as unknown as S;
    if (path) {
      this.steps.push(step);
      this.path = { step, conditions: path.conditions, locks: path.locks, locals: path.locals };
    }
    return step;
  }

  read(node: Node, subject: Node, place: Place, how: ReadStep["how"]): ReadStep {
    return this.emit<ReadStep>(node, { kind: "read", place, how, subject });
  }

  write(node: Node, subject: Node, place: Place, how: WriteStep["how"], value: Value = UNDEFINED): void {
    const step = this.emit<WriteStep>(node, { kind: "write", place, how, subject, value });
    if (how === "assign" || how === "delete") this.#replacements.set(place, step);
  }

  /** The place where a value still lives. After `batch = this.queue; this.queue = []`, `batch` lives nowhere. */
  placeOf(value: Value): Place | undefined {
    const replacement = value.place && this.#replacements.get(value.place);
    const isDetached = replacement && replacement.id > (value.since ?? 0) && replacement.value !== value;
    return isDetached ? undefined : value.place;
  }

  suspend(node: Node, via: SuspendStep["via"], awaited: Value = UNDEFINED): void {
    const resumes = awaited.tasks?.every(({ result }) => !result.opaque) ? awaited.tasks[0]?.origin : undefined;
    this.emit<SuspendStep>(node, { kind: "suspend", via, awaited, inputs: allReads(awaited), resumes });
  }

  /** Goes on along the branch where `value` is truthy, or falsy. */
  assume(node: Node, value: Value, truthy: boolean): void {
    if (truthOf(value) === !truthy) this.path = undefined;
    this.learn(node, factsOf(value, truthy), value.isSignal === true);
  }

  learn(node: Node, facts: readonly Fact[], isSignal: boolean): void {
    if (!this.path || (facts.length === 0 && !isSignal)) return;
    for (const { read } of facts) read.tested = true;
    const test = this.emit<TestStep>(node, { kind: "test", facts, isSignal });
    const outer = this.path.conditions;
    this.path = { ...this.path, conditions: { test, certain: true, outer, depth: (outer?.depth ?? 0) + 1 } };
  }

  acquire(lock: Lock): void {
    if (this.path) this.path = { ...this.path, locks: union(this.path.locks, [lock]) };
  }

  release(isReleased: (lock: Lock) => boolean): void {
    if (this.path?.locks.some(isReleased)) {
      this.path = { ...this.path, locks: this.path.locks.filter((lock) => !isReleased(lock)) };
    }
  }

  setLocal(binding: Binding, value: Value): void {
    if (this.path) this.path = { ...this.path, locals: new Map(this.path.locals).set(binding, value) };
  }

  exit(kind: Exit["kind"], value: Value = UNDEFINED, label?: string): void {
    if (this.path) this.exits.push({ kind, path: this.path, value, label });
    if (kind !== "reject") this.path = undefined;
  }

  /** Removes and gives the chosen exits among those made since `exits` had the length `mark`. */
  takeExits(mark: number, isTaken: (exit: Exit) => boolean): Exit[] {
    const taken: Exit[] = [];
    for (const exit of this.exits.splice(mark)) (isTaken(exit) ? taken : this.exits).push(exit);
    return taken;
  }

  /** Whether a statement has left the code walked since `mark`. */
  hasLeftSince(mark: number): boolean {
    for (let index = this.exits.length - 1; index >= mark; index--) {
      if (this.exits[index]?.kind !== "reject") return true;
    }
    return false;
  }

  /** Goes on from all of `ends`. A lock held on any of them counts as held, which errs on silence. */
  join(ends: readonly (Path | undefined)[], keepsConditions = false): Path | undefined {
    const paths = [...new Set(ends)].filter((path) => path !== undefined);
    if (paths.length <= 1) return (this.path = paths[0]);

    const common = commonConditions(paths.map(({ conditions }) => conditions));
    const conditions = keepsConditions ? keepConditions(paths, common) : common;
    const locks = paths.reduce<readonly Lock[]>((all, path) => union(all, path.locks), NONE);
    const previous = [...new Set(paths.map(({ step }) => step))];
    let gap: SuspendStep | undefined;
    for (const step of previous) {
      const latest = step.kind === "suspend" ? step : step.gap;
      if (latest && latest.id > (gap?.id ?? 0)) gap = latest;
    }
    const { frame, steps } = this;
    const join: JoinStep = {
      kind: "join",
      id: steps.length,
      node: frame.routine,
      frame,
      previous,
      gap,
      conditions,
      locks,
    };
    const step = previous.length === 1 && previous[0] ? previous[0] : join;
    if (step === join) steps.push(join);
    return (this.path = { step, conditions, locks, locals: joinLocals(paths, this.lastId) });
  }
}
