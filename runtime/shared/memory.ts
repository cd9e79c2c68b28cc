import { isObject } from "../arguments.ts";
import { countPaged, mayReservePaged } from "./address-space.ts";
import { webAssembly, type PagedMemory } from "./host.ts";

const PAGE_BYTES = 1 << 16;

/** A typed array has the processor's order of bytes. WebAssembly's is always little-endian. */
export const IS_LITTLE_ENDIAN: boolean = /* @__PURE__ */ (() => new Uint8Array(Int32Array.of(1).buffer)[0] === 1)();

/** The members of a growable `SharedArrayBuffer`, which older typings lack. */
export interface GrowableBuffer extends SharedArrayBuffer {
  readonly growable: boolean;
  readonly maxByteLength: number;
  grow(bytes: number): void;
}

/** Where a map lives. The kernel can only reach a paged one. */
export type Memory = GrowableBuffer | PagedMemory;

export function isPaged(memory: Memory): memory is PagedMemory {
  return "buffer" in memory;
}

export function isMemory(value: unknown): value is Memory {
  if (!isObject(value) || typeof Reflect.get(value, "grow") !== "function") return false;
  const memory = value as Memory;
  return isPaged(memory) ? String(memory.buffer) === "[object SharedArrayBuffer]" : memory.growable;
}

/** One page at first, if the process can afford a paged memory. */
export function tryAllocatePaged(maxBytes: number): PagedMemory | undefined {
  const engine = webAssembly();
  if (!engine || maxBytes < PAGE_BYTES || !mayReservePaged()) return undefined;
  try {
    return countPaged(new engine.Memory({ initial: 1, maximum: Math.ceil(maxBytes / PAGE_BYTES), shared: true }));
  } catch {
    // Something else has taken the address space.
    return undefined;
  }
}

export function allocateGrowable(bytes: number, maxByteLength: number): GrowableBuffer {
  if (typeof SharedArrayBuffer !== "function") {
    throw new TypeError("SharedMap needs SharedArrayBuffer. In a browser, the page must be cross-origin isolated.");
  }
  if (!("grow" in SharedArrayBuffer.prototype))
    throw new TypeError("SharedMap needs a SharedArrayBuffer that can grow, which this engine lacks");
  try {
    return Reflect.construct(SharedArrayBuffer, [bytes, { maxByteLength }]) as GrowableBuffer;
  } catch (cause) {
    throw new RangeError(
      `The process has no room to reserve ${maxByteLength} bytes for a SharedMap. Give its maps a smaller maxBytes.`,
      { cause },
    );
  }
}

/**
 * A view that reaches at least to `end`, if any thread has grown the memory so far.
 * Its length is fixed, which is much faster than one that tracks.
 */
export function wordsOf(memory: Memory, end = 0): Int32Array {
  // A thread may hear late of another's growth, unless it asks. Asking renews the buffers of all its paged memories.
  if (isPaged(memory) && memory.buffer.byteLength < 4 * end) memory.grow(0);
  const buffer = isPaged(memory) ? memory.buffer : memory;
  return new Int32Array(buffer, 0, buffer.byteLength >>> 2);
}

/** Grows it by whole pages, to `bytes` or else to `maxBytes`. The caller has the heap's lock, and knows its size. */
export function growMemory(memory: Memory, presentBytes: number, bytes: number, maxBytes: number): void {
  const pages = Math.ceil(Math.min(bytes, maxBytes) / PAGE_BYTES);
  if (isPaged(memory)) memory.grow(pages - presentBytes / PAGE_BYTES);
  else memory.grow(Math.min(pages * PAGE_BYTES, maxBytes));
}
