import type { Owner } from "../project/owners.ts";
import type { Key, Place } from "../project/place.ts";
import { NONE } from "../syntax/lookups.ts";
import type { FunctionNode } from "../syntax/nodes.ts";
import type { Fact } from "./facts.ts";
import type { Path } from "./paths.ts";
import type { Frame, Lock, LoopStep, ReadStep, Step } from "./steps.ts";

export interface Closure {
  readonly fn: FunctionNode;
  readonly lexical: Frame | undefined;
  readonly boundTo?: Value;
}

/** Work of the project that goes on after the expression that started it. */
export interface Task {
  /** The starter's last step. While that is still its last, waiting for the task simply continues it. */
  readonly origin: Step;
  readonly fulfilled: Path | undefined;
  readonly rejected: Path | undefined;
  readonly result: Value;
}

/** The shared collection that an iterable's elements come from. */
export interface Elements {
  readonly place: Place;
  readonly view: "keys" | "values" | "entries" | "default";
  /** False for a copy. */
  readonly live: boolean;
}

/** What is known of the result of an expression. */
export interface Value {
  /** The reads that it is computed from. */
  readonly sources: readonly ReadStep[];
  /** The reads that were handed to outside work whose result it is computed from. */
  readonly inputs: readonly ReadStep[];
  /** The read that gave exactly this value. */
  readonly read?: ReadStep | undefined;
  /** The read of a store that gave exactly this value, or its promise. */
  readonly lookup?: ReadStep | undefined;
  /** The shared object that it is, until that place is assigned after the step `since`. */
  readonly place?: Place | undefined;
  readonly since?: number | undefined;
  /** What its being truthy or falsy proves, where that differs from what `read` and `sources` imply. */
  readonly whenTrue?: readonly Fact[] | undefined;
  readonly whenFalse?: readonly Fact[] | undefined;
  readonly constant?: { readonly value: unknown } | undefined;
  /** An object made by this call, or an empty collection made by it. */
  readonly fresh?: "object" | "empty" | undefined;
  readonly fields?: ReadonlyMap<string, Value> | undefined;
  readonly elements?: Elements | undefined;
  readonly owner?: Owner | undefined;
  readonly closure?: Closure | undefined;
  readonly tasks?: readonly Task[] | undefined;
  /** Computed from something that was waited for. */
  readonly loaded?: boolean | undefined;
  /** Computed from the element of some loop. */
  readonly isElement?: boolean | undefined;
  /** Every overlapping caller gets this same result: it comes from a stored promise or a memoised loader. */
  readonly isShared?: boolean | undefined;
  readonly isSignal?: boolean | undefined;
  /** The result of a call that we cannot see into, as it is. */
  readonly opaque?: boolean | undefined;
  /** The stored promises that it settles after. */
  readonly follows?: readonly ReadStep[] | undefined;
  readonly releases?: Lock | undefined;
  /** The `resolve` or `reject` of a promise, which collects the paths that call it. */
  readonly settles?: ((value: Value) => void) | undefined;
  readonly elementOf?: LoopStep | undefined;
  /** Values with equal parts are the same key. */
  readonly parts?: readonly (Value | string)[] | undefined;
  /** The name of the entry point's parameter that it is. */
  readonly parameter?: string | undefined;
  /** Given to this very value when it is first used as a key. */
  readonly identity?: string | undefined;
}

export type Mutable<T> = { -readonly [Field in keyof T]: T[Field] };

/** Bounds the cost of a value that is computed from very many reads. The latest are kept. */
export const MAX_SOURCES = 24;
const MAX_KEY_DEPTH = 6;

/** Every value is made here, with every field, because the engine is several times faster on objects of one shape. */
function copyOf(value: Value): Mutable<Value> {
  return {
    sources: value.sources,
    inputs: value.inputs,
    read: value.read,
    lookup: value.lookup,
    place: value.place,
    since: value.since,
    whenTrue: value.whenTrue,
    whenFalse: value.whenFalse,
    constant: value.constant,
    fresh: value.fresh,
    fields: value.fields,
    elements: value.elements,
    owner: value.owner,
    closure: value.closure,
    tasks: value.tasks,
    loaded: value.loaded,
    isElement: value.isElement,
    isShared: value.isShared,
    isSignal: value.isSignal,
    opaque: value.opaque,
    follows: value.follows,
    releases: value.releases,
    settles: value.settles,
    elementOf: value.elementOf,
    parts: value.parts,
    parameter: value.parameter,
    identity: undefined,
  };
}

const BLANK = copyOf({ sources: NONE, inputs: NONE });

export function amend(value: Value, changes: Partial<Value>): Value {
  return Object.assign(copyOf(value), changes);
}

export function described(details: Partial<Value>): Value {
  return amend(BLANK, details);
}

export function unknown(): Mutable<Value> {
  return copyOf(BLANK);
}

export function constant(value: unknown): Value {
  const result = copyOf(BLANK);
  result.constant = { value };
  return result;
}

/** The value that a read gives. `holder` is the object that it was read from. */
export function valueOfRead(read: ReadStep, holder: Value = BLANK): Mutable<Value> {
  const value = copyOf(BLANK);
  value.sources = union(holder.sources, [read]);
  value.inputs = holder.inputs;
  value.loaded = holder.loaded;
  value.isElement = holder.isElement;
  value.read = read;
  value.place = read.place;
  value.since = read.id;
  return value;
}

export const UNDEFINED = constant(undefined);

export function union<T>(a: readonly T[], b: readonly T[]): readonly T[] {
  if (a.length === 0 || a === b) return b;
  if (b.length === 0) return a;
  const both = a.slice();
  for (const item of b) if (!a.includes(item)) both.push(item);
  return both.length > MAX_SOURCES ? both.slice(-MAX_SOURCES) : both;
}

const FEW = 8;

/** The items that are there, each once. */
export function distinct<T>(items: readonly (T | undefined)[]): T[] {
  const kept: T[] = [];
  const isFew = items.length <= FEW;
  for (const item of isFew ? items : new Set(items)) {
    if (item !== undefined && !(isFew && kept.includes(item))) kept.push(item);
  }
  return kept;
}

/** A new value that is computed from others. */
export function derive(from: readonly Value[], details?: Partial<Value>): Mutable<Value> {
  const result = copyOf(BLANK);
  for (const value of from) {
    result.sources = union(result.sources, value.sources);
    result.inputs = union(result.inputs, value.inputs);
    result.loaded ||= value.loaded;
    result.isSignal ||= value.isSignal;
    result.isElement ||= value.isElement;
  }
  return details ? Object.assign(result, details) : result;
}

export function allReads(value: Value): readonly ReadStep[] {
  return union(value.sources, value.inputs);
}

/** Known to be truthy, known to be falsy, or neither. */
export function truthOf(value: Value): boolean | undefined {
  if (value.constant) return Boolean(value.constant.value);
  return value.fresh || value.closure ? true : undefined;
}

export function isNullish({ constant }: Value): boolean {
  return constant !== undefined && (constant.value === null || constant.value === undefined);
}

/** A value that means "nothing here". */
export function isEmpty(value: Value): boolean {
  return value.fresh === "empty" || truthOf(value) === false;
}

let nextIdentity = 0;

function identityOf(value: Value, depth: number): string {
  if (value.constant) return `${typeof value.constant.value} ${String(value.constant.value)}`;
  if (value.place && (value.read?.place === value.place || !value.read) && !value.parts) return `@${value.place.id}`;
  if (value.parts && depth < MAX_KEY_DEPTH) {
    return `(${value.parts.map((part) => (typeof part === "string" ? part : identityOf(part, depth + 1))).join()})`;
  }
  return ((value as Mutable<Value>).identity ??= `#${nextIdentity++}`);
}

function isMade(value: Value, depth: number): boolean {
  if (value.constant || value.parameter !== undefined) return false;
  if (value.fresh || value.closure || value.tasks) return true;
  if (!value.parts) return !value.place || value.place.root.kind === "foreign";
  return depth < MAX_KEY_DEPTH && value.parts.some((part) => typeof part !== "string" && isMade(part, depth + 1));
}

function originOf(value: Value): Key["origin"] {
  if (value.constant) return "constant";
  if (value.parameter !== undefined) return "given";
  if (value.loaded) return value.isElement ? "listed" : "loaded";
  return isMade(value, 0) ? "made" : "derived";
}

export function keyOf(value: Value, name: string | undefined): Key {
  return { identity: identityOf(value, 0), origin: originOf(value), name };
}
