import type { Binding } from "../lower/variables.ts";
import type { File } from "../project/file.ts";
import type { LockUse } from "../project/lock-uses.ts";
import type { Key, Place } from "../project/place.ts";
import type { Node, Routine } from "../syntax/nodes.ts";
import type { Fact } from "./facts.ts";
import type { Mutable, Value } from "./values.ts";

/** One run of a routine within a trace. */
export interface Frame {
  readonly routine: Routine;
  readonly file: File;
  /** The frame whose variables this one closes over. */
  readonly lexical: Frame | undefined;
  readonly caller: Frame | undefined;
  /** The call, when the caller names this function and runs it at once. */
  readonly site: Node | undefined;
  readonly self: Value;
  /** The variables that are never reassigned. The others live on the path. */
  readonly constants: Map<Binding, Value>;
  /** The id of the last step before it. */
  readonly after: number;
  readonly depth: number;
}

/** A list of the tests that had to go one way for a step to run, innermost first. */
export interface Condition {
  readonly test: TestStep;
  /** False when the step is also reached without this test going that way. */
  readonly certain: boolean;
  readonly outer: Condition | undefined;
  readonly depth: number;
}

/** One acquisition of a lock. */
export interface Lock {
  /** The same for every acquisition of the lock. */
  readonly name: string;
  readonly certain: boolean;
  /** For waiting on a stored promise. That is a lock only if the waiter stores its own promise in the same turn. */
  readonly tail?: ReadStep;
  /** It lets others in too: a read lock, or one of several permits. */
  readonly isShared?: boolean;
  /** Only for a lock that is known for what it is. */
  readonly taken?: Acquisition;
}

export interface LockKey extends Key {
  /** Where the key was read from. */
  readonly place: Place | undefined;
}

/** A call of a known lock, as one trace makes it. */
export interface Acquisition {
  readonly use: LockUse;
  readonly frame: Frame;
  /** The last step before the call. */
  readonly before: Step | undefined;
  /** Where the lock object is kept. */
  readonly place: Place | undefined;
  /** Equal for the same lock object. */
  readonly identity: string;
  readonly keys: readonly LockKey[];
  /** The locks that are held on every path to the call. */
  readonly held: readonly Acquisition[];
  /** The last step before the latest release, for a lock that its caller releases. */
  release?: Step | undefined;
}

/** The start of a named call of a function of the project. */
export interface Call {
  readonly frame: Frame;
  readonly before: Step;
  readonly locks: readonly Lock[];
}

interface BaseStep {
  /** Every edge runs from a lower id to a higher one: a loop's body appears once. */
  readonly id: number;
  readonly node: Node;
  readonly frame: Frame;
  readonly previous: readonly Step[];
  /** The latest suspension on any path to this step. Steps that share it run in one turn. */
  readonly gap: SuspendStep | undefined;
  readonly conditions: Condition | undefined;
  readonly locks: readonly Lock[];
}

export interface ReadStep extends BaseStep {
  readonly kind: "read";
  readonly place: Place;
  readonly how: "value" | "has" | "size" | "search" | "contents";
  /** The expression that names the place, or the collection that holds it. */
  readonly subject: Node;
  /** What became of the value, filled in as the trace goes on. */
  tested?: boolean;
  /** It was an argument of a call that we cannot see into. */
  sentBy?: Node;
  dereferencedBy?: Node;
}

export interface WriteStep extends BaseStep {
  readonly kind: "write";
  readonly place: Place;
  readonly how: "assign" | "delete" | "clear" | "append" | "prepend" | "remove" | "reorder" | "atomic";
  readonly subject: Node;
  readonly value: Value;
}

/** One way out of a branch. */
export interface TestStep extends BaseStep {
  readonly kind: "test";
  readonly facts: readonly Fact[];
  /** It asks whether this call was cancelled or superseded. */
  readonly isSignal: boolean;
}

export interface SuspendStep extends BaseStep {
  readonly kind: "suspend";
  /** `pause` is the `yield` of a synchronous generator, and `unknown` a callback that may not be deferred at all. */
  readonly via: "await" | "yield" | "pause" | "then" | "callback" | "timer" | "event" | "lock" | "unknown";
  readonly awaited: Value;
  /** The reads that fed what it waits for. */
  readonly inputs: readonly ReadStep[];
  /** If it only takes over from a function of this file, which costs one microtask: the step before that began. */
  readonly resumes: Step | undefined;
}

export interface LoopStep extends BaseStep {
  readonly kind: "loop";
  readonly place: Place;
  /** The expression that is walked. */
  readonly subject: Node;
  readonly style: "for-of" | "callback" | "index";
  /** Where the body goes on to the next element. Nothing if it never does. */
  end?: Step | undefined;
  /** The body calls the element, or a method of it. */
  calls?: "element" | "method";
}

export interface JoinStep extends BaseStep {
  readonly kind: "join";
}

export type Step = ReadStep | WriteStep | TestStep | SuspendStep | LoopStep | JoinStep;

/** Every step is made here with the fields of all common kinds, because the engine is faster on objects of one shape. */
export function blankStep<S extends Step>(
  kind: S["kind"],
  id: number,
  node: Node,
  frame: Frame,
  previous: readonly Step[],
  gap: SuspendStep | undefined,
  conditions: Condition | undefined,
  locks: readonly Lock[],
): Mutable<S> {
  const unset = undefined;
  // prettier-ignore
  return {
    kind, id, node, frame, previous, gap, conditions, locks,
    place: unset, how: unset, subject: unset, value: unset, tested: unset, sentBy: unset, dereferencedBy: unset,
    facts: unset, isSignal: unset, via: unset, awaited: unset, inputs: unset, resumes: unset,
  } as unknown as Mutable<S>;
}

/** The place that a step reads, writes or walks. */
export function placeAt(step: Step): Place | undefined {
  return (step as { place?: Place }).place;
}
