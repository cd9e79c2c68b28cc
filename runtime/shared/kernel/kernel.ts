// The kernels here go round the core altogether. With so little to do, each instruction delays the next operation's
// cache miss. They are closures, as an engine treats what a closure captures as constants, and a field never.

import type { MapParts } from "../core.ts";
import { hashInteger } from "../hash.ts";
import { webAssembly } from "../host.ts";
import { IS_LITTLE_ENDIAN, isPaged } from "../memory.ts";
import { mostWordsFor, packKey } from "../pack-key.ts";
import { KERNEL_BASE64 } from "./bytes.ts";
import { KERNEL_KEY_WORDS, UNDECIDED } from "./protocol.ts";

/** Each gives a value or one of the results in protocol.ts. A key or value of the wrong type is `UNDECIDED`. */
export interface Kernel {
  readonly read: (key: unknown) => number;
  /** Replaces or adds to a value that is there, and gives the result. */
  readonly write: (key: unknown, value: unknown, adds: 0 | 1) => number;
}

/** The functions of source.ts. */
interface Exports {
  readInteger(hash: number): number;
  writeInteger(hash: number, value: number, adds: number): number;
  readString(hash: number, ...key: (number | undefined)[]): number;
  writeString(hash: number, value: number, adds: number, ...key: (number | undefined)[]): number;
}

const LONGEST_KEY = 4 * (KERNEL_KEY_WORDS - 1);
/** After a key has come twice in a row, this many more keys are compared with the one before. */
const REPEAT_WINDOW = 16;

function isInt32(value: unknown): value is number {
  return typeof value === "number" && (value | 0) === value;
}

function integerKernel({ readInteger, writeInteger }: Exports, seeds: Int32Array): Kernel {
  const [seed0, seed1] = [seeds[0] as number, seeds[1] as number];
  return {
    read: (key) => (isInt32(key) ? readInteger(hashInteger(key, seed0, seed1)) : UNDECIDED),
    write: (key, value, adds) =>
      isInt32(key) && isInt32(value) ? writeInteger(hashInteger(key, seed0, seed1), value, adds) : UNDECIDED,
  };
}

/** The key goes as arguments, since the kernel can reach no memory that is this thread's alone. */
function stringKernel({ readString, writeString }: Exports, mapSeeds: Int32Array): Kernel {
  // A parameter does not count as a constant.
  const seeds = mapSeeds;
  const w = new Int32Array(mostWordsFor(LONGEST_KEY));
  let lastHash = 0;
  /** While `comparisonsLeft` is above 0, this is the key in `w`. */
  let lastKey = "";
  let comparisonsLeft = 0;

  const isRepeated = (key: string): boolean => {
    comparisonsLeft = key === lastKey ? REPEAT_WINDOW : comparisonsLeft - 1;
    lastKey = key;
    return comparisonsLeft === REPEAT_WINDOW;
  };

  // A key that comes again is not packed again. Comparing costs more than it saves unless keys do repeat.
  const hashOf = (key: string): number => {
    if (comparisonsLeft > 0 && isRepeated(key)) return lastHash;
    const hash = packKey(key, w, seeds);
    if (hash === lastHash) {
      lastKey = key;
      comparisonsLeft = REPEAT_WINDOW;
    }
    return (lastHash = hash);
  };

  return {
    read(key) {
      if (typeof key !== "string" || key.length > LONGEST_KEY) return UNDECIDED;
      return readString(hashOf(key), w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7], w[8], w[9], w[10]);
    },
    write(key, value, adds) {
      if (typeof key !== "string" || key.length > LONGEST_KEY || !isInt32(value)) return UNDECIDED;
      return writeString(hashOf(key), value, adds, w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7], w[8], w[9], w[10]);
    },
  };
}

/** `null` once compiling has been refused. */
let compiled: object | null | undefined;

/**
 * The kernel for one thread's use of a map, if it can have one. An atomic operation is an instruction in WebAssembly,
 * and a call in JavaScript. Threads with and without it can share a map.
 */
export function kernelFor({ heap, locks, format }: MapParts): Kernel | undefined {
  const [engine, { memory, segments }] = [webAssembly(), heap];
  if (!engine || !isPaged(memory) || format.hasValueRecords || !IS_LITTLE_ENDIAN) return undefined;
  try {
    if (compiled === undefined)
      compiled = new engine.Module(Uint8Array.from(atob(KERNEL_BASE64), (byte) => byte.charCodeAt(0)));
  } catch {
    // A page's Content Security Policy can forbid it.
    compiled = null;
  }
  if (compiled === null) return undefined;
  const map = { memory, segmentMask: segments - 1, heldWord: locks.heldWord, unlock: (at: number) => locks.unlock(at) };
  const exports = new engine.Instance(compiled, { map }).exports as Exports;
  return (format.hasStringKeys ? stringKernel : integerKernel)(exports, format.seeds);
}
