import type { MapParts } from "../core.ts";
import { webAssembly } from "../host.ts";
import { IS_LITTLE_ENDIAN, isPaged } from "../memory.ts";
import type { RecordBuffer } from "../record.ts";
import { KERNEL_BASE64 } from "./bytes.ts";
import { KERNEL_KEY_WORDS, UNDECIDED } from "./protocol.ts";

/** It acts on the key that the core has selected. protocol.ts has its special results. */
export interface Kernel {
  read(hash: number): number;
  /** Replaces or adds to a value that is there, and gives the result. */
  write(hash: number, value: number, adds: 0 | 1): number;
}

/** The functions of source.ts. */
interface Exports {
  readInteger: Kernel["read"];
  writeInteger: Kernel["write"];
  readString(hash: number, ...key: (number | undefined)[]): number;
  writeString(hash: number, value: number, adds: number, ...key: (number | undefined)[]): number;
}

class IntegerKernel implements Kernel {
  readonly #exports: Exports;

  constructor(exports: Exports) {
    this.#exports = exports;
  }

  read(hash: number): number {
    return this.#exports.readInteger(hash);
  }

  write(hash: number, value: number, adds: 0 | 1): number {
    return this.#exports.writeInteger(hash, value, adds);
  }
}

/** The key goes as arguments, since the kernel can reach no memory that is this thread's alone. */
class StringKernel implements Kernel {
  readonly #exports: Exports;
  readonly #key: RecordBuffer;

  constructor(exports: Exports, key: RecordBuffer) {
    this.#exports = exports;
    this.#key = key;
  }

  read(hash: number): number {
    const { words: w, length } = this.#key;
    if (length > KERNEL_KEY_WORDS) return UNDECIDED;
    return this.#exports.readString(hash, w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7], w[8], w[9], w[10]);
  }

  write(hash: number, value: number, adds: 0 | 1): number {
    const { words: w, length } = this.#key;
    if (length > KERNEL_KEY_WORDS) return UNDECIDED;
    // prettier-ignore
    return this.#exports.writeString(hash, value, adds, w[0], w[1], w[2], w[3], w[4], w[5], w[6], w[7], w[8], w[9], w[10]);
  }
}

/** `null` once compiling has been refused. */
let compiled: object | null | undefined;

/**
 * The kernel for one thread's use of a map, if it can have one. An atomic operation is an instruction in WebAssembly,
 * and a call in JavaScript. Threads with and without it can share a map.
 */
export function kernelFor({ heap, locks, codec }: MapParts, keyRecord: RecordBuffer | undefined): Kernel | undefined {
  const [engine, { memory, segments }] = [webAssembly(), heap];
  if (!engine || !isPaged(memory) || codec !== undefined || !IS_LITTLE_ENDIAN) return undefined;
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
  return keyRecord ? new StringKernel(exports, keyRecord) : new IntegerKernel(exports);
}
