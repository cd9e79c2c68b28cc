import { isObject } from "../arguments.ts";

/** How many characters at each end of a long string go into its fingerprint. */
const SAMPLED = 32;

const serials = /* @__PURE__ */ new WeakMap<object, number>();
let lastSerial = 0;

function serialOf(id: object): number {
  let serial = serials.get(id);
  if (serial === undefined) serials.set(id, (serial = ++lastSerial));
  return serial;
}

/** Whether it fits in 32 bits. */
export function isInteger(id: unknown): id is number {
  return typeof id === "number" && (id | 0) === id;
}

/** A hash of 30 bits, so that the engine passes it without a box, and never 0. */
export function fingerprintOf(id: unknown): number {
  if (isInteger(id)) return fingerprintOfInteger(id);
  return isObject(id) ? fingerprintOfInteger(serialOf(id)) : fingerprintOfText(String(id));
}

export function fingerprintOfInteger(id: number): number {
  let hash = Math.imul(id ^ (id >>> 16), 0x21f0aaad);
  hash = Math.imul(hash ^ (hash >>> 15), 0x735a2d97);
  return (hash ^ (hash >>> 15)) >>> 2 || 1;
}

export function fingerprintOfText(id: string): number {
  const { length } = id;
  const head = length > 2 * SAMPLED ? mixIn(length, id, 0, SAMPLED) : length;
  return fingerprintOfInteger(mixIn(head, id, length > 2 * SAMPLED ? length - SAMPLED : 0, length));
}

function mixIn(hash: number, text: string, start: number, end: number): number {
  for (let index = start; index < end; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash;
}
