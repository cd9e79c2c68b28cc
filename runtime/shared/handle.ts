import { checkCount, describe, isObject, wrongType } from "../arguments.ts";
import { checkOptionNames } from "../option-names.ts";
import { KEY_KINDS, VALUE_KINDS, type KeyKind, type ValueKind } from "./codecs.ts";
import { tableWordsPerEntry } from "./entry-format.ts";
import {
  INITIAL_SLOTS,
  KINDS,
  LAYOUT,
  LAYOUT_VERSION,
  MAX_BYTES,
  MAX_LOAD,
  MAX_SEGMENTS,
  MIN_SEGMENTS,
  SEED,
  SEGMENT_COUNT,
  segmentAt,
} from "./layout.ts";
import { allocateGrowable, isMemory, tryAllocatePaged, wordsOf, type GrowableBuffer, type Memory } from "./memory.ts";
import { NestedWorkers } from "./nested-workers.ts";

export interface SharedMapOptions<Keys extends KeyKind = KeyKind, Values extends ValueKind = ValueKind> {
  readonly keys: Keys;
  readonly values: Values;
  /** How many entries to expect, so that the tables need not grow until then. */
  readonly initialCapacity?: number | undefined;
  /** The most memory to use. It is reserved as address space, and taken only as needed. 1 GiB by default. */
  readonly maxBytes?: number | undefined;
  /** How many milliseconds an operation may wait for another thread. 10,000 by default. */
  readonly timeout?: number | undefined;
}

declare const types: unique symbol;

/** What another thread needs to attach to a map. Send it as it is, by `workerData` or `postMessage`. */
export interface SharedMapHandle<K = unknown, V = unknown> {
  /** The version of the memory layout. */
  readonly layout: number;
  /** Its contents are private to the runtime. */
  readonly memory: object;
  /** Private to the runtime too. */
  readonly workers?: object;
  readonly timeout: number;
  /** Carries the types, and is never present. */
  readonly [types]?: readonly [K, V];
}

const OPTIONS = ["keys", "values", "initialCapacity", "maxBytes", "timeout"];
const LEAST_BYTES = 4096;
const MOST_BYTES = 0x7ffffffc;
/** A small map has fewer segments, so that their headers take little of it. */
const BYTES_PER_SEGMENT = 1 << 14;
/** Keys do not spread quite evenly, so each segment expects a fifth more than its share. */
const UNEVEN_SPREAD = 1.2;

export function checkTimeout(timeout: unknown): void {
  if (typeof timeout !== "number") throw wrongType("timeout", "a number", timeout);
  if (!(timeout >= 0 && timeout < Infinity))
    throw new RangeError(`timeout must be 0 or more and finite, but is ${timeout}`);
}

function indexIn(name: string, kinds: readonly string[], kind: string): number {
  if (!kinds.includes(kind)) throw wrongType(name, `one of ${kinds.map(describe).join(", ")}`, kind);
  return kinds.indexOf(kind);
}

export function createHandle(options: SharedMapOptions): SharedMapHandle {
  checkOptionNames(options, OPTIONS);
  const { keys, values, initialCapacity = 0, maxBytes = 2 ** 30, timeout = 10_000 } = options;
  const kinds = indexIn("keys", KEY_KINDS, keys) + KEY_KINDS.length * indexIn("values", VALUE_KINDS, values);
  checkCount("maxBytes", maxBytes, LEAST_BYTES, MOST_BYTES);
  checkCount("initialCapacity", initialCapacity, 0);
  checkTimeout(timeout);
  if (4 * tableWordsPerEntry(keys === "string") * initialCapacity > maxBytes) {
    throw new RangeError(`initialCapacity (${initialCapacity}) does not fit within maxBytes (${maxBytes})`);
  }

  const segments = Math.min(
    Math.max(2 ** Math.floor(Math.log2(maxBytes / BYTES_PER_SEGMENT)), MIN_SEGMENTS),
    MAX_SEGMENTS,
  );
  // First, as it checks that there is shared memory at all.
  const workers = NestedWorkers.allocate();
  const paged = values === "int32" ? tryAllocatePaged(maxBytes) : undefined;
  const memory = paged ?? allocateGrowable(4 * segmentAt(segments), maxBytes);
  const words = wordsOf(memory);
  words[MAX_BYTES] = maxBytes;
  words[LAYOUT] = LAYOUT_VERSION;
  words[KINDS] = kinds;
  words[SEGMENT_COUNT] = segments;
  words[INITIAL_SLOTS] = Math.ceil((UNEVEN_SPREAD * initialCapacity) / segments / MAX_LOAD);
  words.set(crypto.getRandomValues(new Int32Array(2)), SEED);
  return Object.freeze({ layout: LAYOUT_VERSION, memory, workers, timeout });
}

interface OpenHandle {
  readonly memory: Memory;
  readonly nestedWorkers: NestedWorkers;
  readonly keys: KeyKind;
  readonly values: ValueKind;
}

/** Checks a handle, and gives what its memory says of itself. */
export function openHandle(handle: SharedMapHandle): OpenHandle {
  const memory = isObject(handle) ? handle.memory : undefined;
  if (!isMemory(memory) || wordsOf(memory).length <= LAYOUT) {
    throw wrongType("handle", "the handle of a SharedMap, sent by workerData or postMessage", handle);
  }
  const words = wordsOf(memory);
  const layout = handle.layout === LAYOUT_VERSION ? words[LAYOUT] : handle.layout;
  if (layout !== LAYOUT_VERSION) {
    throw new TypeError(
      `handle has layout version ${describe(layout)}, but this runtime reads version ${LAYOUT_VERSION}. Use one release in all threads.`,
    );
  }
  const kinds = words[KINDS] as number;
  return {
    memory,
    // A handle that was put together from its other fields opens too.
    nestedWorkers: new NestedWorkers((handle.workers as GrowableBuffer | undefined) ?? NestedWorkers.allocate()),
    keys: KEY_KINDS[kinds % KEY_KINDS.length] as KeyKind,
    values: VALUE_KINDS[Math.floor(kinds / KEY_KINDS.length)] as ValueKind,
  };
}
