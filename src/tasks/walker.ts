import { LimitReached, MAX_NESTING, MAX_WORK } from "../lower/limits.ts";
import type { Binding } from "../lower/variables.ts";
import { mayShareMemory } from "../project/atomics.ts";
import type { File } from "../project/file.ts";
import type { Place } from "../project/place.ts";
import type { StoreCall } from "../project/store-calls.ts";
import { holdsEvents } from "../project/store-waits.ts";
import { NONE } from "../syntax/lookups.ts";
import type { Node, Routine } from "../syntax/nodes.ts";
import type { CallNode } from "../syntax/nodes.ts";
import { type Fact, factsOf } from "./facts.ts";
import { withValue } from "./locals.ts";
import { commonCondition, joinLocals, keepConditions, type Path } from "./paths.ts";
import {
  type Acquisition,
  blankStep,
  type Call,
  type Frame,
  type JoinStep,
  type Lock,
  type LoopStep,
  type ReadStep,
  type Step,
  type SuspendStep,
  type TestStep,
  type WriteStep,
} from "./steps.ts";
import { allReads, distinct, type Mutable, truthOf, UNDEFINED, union, type Value } from "./values.ts";

/** A path that left the statement it was in, and waits for the construct that takes it. */
export interface Exit {
  /** `reject` is the chance that something awaited fails. */
  readonly kind: "return" | "throw" | "reject" | "break" | "continue";
  readonly path: Path;
  readonly value: Value;
  readonly label?: string | undefined;
}

function without(path: Path, isReleased: (lock: Lock) => boolean): Path {
  const released = path.locks.filter(isReleased);
  if (released.length === 0) return path;
  for (const { taken } of released) if (taken && path.step.id >= (taken.release?.id ?? 0)) taken.release = path.step;
  return { ...path, locks: path.locks.filter((lock) => !released.includes(lock)) };
}

/** Follows one entry point, and records its steps. The functions that know the operations move it along. */
export class Walker {
  /** That of the entry point. */
  readonly home: File;
  readonly steps: Step[] = [];
  /** The routines that have run as a part of the trace. */
  readonly entered = new Set<Routine>();
  /** The functions that were called but lie beyond the limits, each with the step before its call. */
  readonly skipped = new Map<Routine, Step>();
  readonly exits: Exit[] = [];
  /** The loops over shared collections that are under way. */
  readonly loops: LoopStep[] = [];
  readonly acquisitions: Acquisition[] = [];
  readonly calls: Call[] = [];
  /** What each read and write of a store was. */
  readonly storeCalls = new Map<Node, StoreCall>();
  /** The last step before each call that begins a transaction, or that a store may refuse. */
  readonly transactions: Step[] = [];
  readonly sharesMemory: boolean;
  frame: Frame;
  /** Nothing while the code being walked cannot be reached. */
  path: Path | undefined;
  /** How many expressions have been evaluated, and how deeply the current one is nested. */
  work = 0;
  nesting = 0;
  #visits = 0;
  readonly #start: Step;
  readonly #isWatched: ((call: CallNode) => boolean) | undefined;
  readonly #slots = new Map<Binding, number>();
  /** The locks that only some of the paths into a join have held. */
  readonly #partlyHeld = new Set<Lock>();
  readonly #replacements = new Map<Place, WriteStep>();

  constructor(frame: Frame, isWatched: ((call: CallNode) => boolean) | undefined) {
    this.#isWatched = isWatched;
    this.home = frame.file;
    this.sharesMemory = mayShareMemory(frame.file);
    this.frame = frame;
    this.#start = blankStep<JoinStep>("join", 0, frame.routine, frame, NONE, undefined, undefined, NONE);
    this.steps.push(this.#start);
    this.path = { step: this.#start, conditions: undefined, locks: NONE, locals: undefined };
  }

  /** That of the code that is running. */
  get file(): File {
    return this.frame.file;
  }

  get lastId(): number {
    return this.steps.length - 1;
  }

  /** Counts a statement or an expression against the limits. Its walker lowers `nesting` again. */
  descend(): void {
    if (++this.nesting > MAX_NESTING) throw new LimitReached("tooDeep");
    if (++this.#visits > MAX_WORK) throw new LimitReached("tooLarge");
    if (this.frame.depth > 0) this.home.workInCalls++;
  }

  /** Unreachable code gets a step that is part of no trace. */
  #emit<S extends Step>(kind: S["kind"], node: Node): Mutable<S> {
    const { path } = this;
    const last = path ? path.step : this.#start;
    const gap = last.kind === "suspend" ? last : last.gap;
    const id = path ? this.steps.length : -1;
    const step = blankStep<S>(kind, id, node, this.frame, [last], gap, path?.conditions, path?.locks ?? NONE);
    if (path) {
      this.steps.push(step as S);
      this.path = { step: step as S, conditions: path.conditions, locks: path.locks, locals: path.locals };
    }
    return step;
  }

  pass(call: CallNode): void {
    if (this.#isWatched?.(call)) this.#emit<JoinStep>("join", call);
  }

  read(node: Node, subject: Node, place: Place, how: ReadStep["how"]): ReadStep {
    const step = this.#emit<ReadStep>("read", node);
    step.place = place;
    step.how = how;
    step.subject = subject;
    return step;
  }

  write(node: Node, subject: Node, place: Place, how: WriteStep["how"], value: Value = UNDEFINED): void {
    const step = this.#emit<WriteStep>("write", node);
    step.place = place;
    step.how = how;
    step.subject = subject;
    step.value = value;
    if (how === "assign" || how === "delete") this.#replacements.set(place, step);
  }

  loop(node: Node, subject: Node, place: Place, style: LoopStep["style"]): LoopStep {
    return Object.assign(this.#emit<LoopStep>("loop", node), { place, subject, style });
  }

  /** The place where a value still lives. After `batch = this.queue; this.queue = []`, `batch` lives nowhere. */
  placeOf(value: Value): Place | undefined {
    const replacement = value.place && this.#replacements.get(value.place);
    const isDetached = replacement && replacement.id > (value.since ?? 0) && replacement.value !== value;
    return isDetached ? undefined : value.place;
  }

  suspend(node: Node, via: SuspendStep["via"], awaited: Value = UNDEFINED): void {
    if (holdsEvents(this.file, node)) return;
    const step = this.#emit<SuspendStep>("suspend", node);
    step.via = via;
    step.awaited = awaited;
    step.inputs = allReads(awaited);
    step.resumes = awaited.tasks?.every(({ result }) => !result.opaque) ? awaited.tasks[0]?.origin : undefined;
  }

  /** Goes on along the branch where `value` is truthy, or falsy. */
  assume(node: Node, value: Value, truthy: boolean): void {
    if (truthOf(value) === !truthy) this.path = undefined;
    else this.learn(node, factsOf(value, truthy), value.isSignal === true);
  }

  learn(node: Node, facts: readonly Fact[], isSignal: boolean): void {
    if (!this.path || (facts.length === 0 && !isSignal)) return;
    for (const { read } of facts) read.tested = true;
    const test = this.#emit<TestStep>("test", node);
    test.facts = facts;
    test.isSignal = isSignal;
    const { conditions: outer, locks, locals } = this.path;
    const conditions = { test, certain: true, outer, depth: (outer?.depth ?? 0) + 1 };
    this.path = { step: test, conditions, locks, locals };
  }

  acquire(lock: Lock): void {
    if (this.path) this.path = { ...this.path, locks: union(this.path.locks, [lock]) };
  }

  release(isReleased: (lock: Lock) => boolean): void {
    if (this.path) this.path = without(this.path, isReleased);
  }

  /** Releases on the ways out that were taken since `mark`, as the end of a `using` scope does. */
  releaseOnExits(mark: number, isReleased: (lock: Lock) => boolean): void {
    for (const exit of this.exits.splice(mark)) this.exits.push({ ...exit, path: without(exit.path, isReleased) });
  }

  surelyHeld(): Acquisition[] {
    return (this.path?.locks ?? NONE).flatMap((lock) =>
      lock.taken && !this.#partlyHeld.has(lock) ? [lock.taken] : [],
    );
  }

  /** Numbers the reassigned variables that the trace meets. */
  slotOf(binding: Binding): number {
    let slot = this.#slots.get(binding);
    if (slot === undefined) this.#slots.set(binding, (slot = this.#slots.size));
    return slot;
  }

  setLocal(binding: Binding, value: Value): void {
    if (this.path) {
      const { step, conditions, locks, locals } = this.path;
      this.path = { step, conditions, locks, locals: withValue(locals, binding, value, this.slotOf(binding)) };
    }
  }

  exit(kind: Exit["kind"], value: Value = UNDEFINED, label?: string): void {
    if (this.path) this.exits.push({ kind, path: this.path, value, label });
    if (kind !== "reject") this.path = undefined;
  }

  /** Removes and gives the chosen exits among those made since `exits` had the length `mark`. */
  takeExits(mark: number, isTaken: (exit: Exit) => boolean): Exit[] {
    const taken: Exit[] = [];
    if (this.exits.length === mark) return taken;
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
    const paths = distinct(ends);
    const first = paths[0];
    if (!first || paths.length === 1) return (this.path = first);

    let { conditions, locks } = first;
    let gap: SuspendStep | undefined;
    for (const path of paths) {
      conditions = commonCondition(conditions, path.conditions);
      locks = union(locks, path.locks);
      const latest = path.step.kind === "suspend" ? path.step : path.step.gap;
      if (latest && latest.id > (gap?.id ?? 0)) gap = latest;
    }
    for (const lock of locks) if (!paths.every((path) => path.locks.includes(lock))) this.#partlyHeld.add(lock);
    if (keepsConditions) conditions = keepConditions(paths, conditions);
    const { frame, steps } = this;
    const previous = distinct(paths.map(({ step }) => step));
    let { step } = first;
    if (previous.length > 1) {
      step = blankStep<JoinStep>("join", steps.length, frame.routine, frame, previous, gap, conditions, locks);
      steps.push(step);
    }
    return (this.path = { step, conditions, locks, locals: joinLocals(paths, this.lastId) });
  }
}

/** One function for each kind of operation. */
export type Runners<Operation extends { readonly kind: string }, Result> = {
  readonly [Each in Operation as Each["kind"]]: (walker: Walker, operation: Each) => Result;
};
