import type { Acquisition } from "../tasks/steps.ts";

/** Loads wait only for loads, and readers only for writers. */
export function excludes(held: Acquisition, wanted: Acquisition): boolean {
  const [a, b] = [held.use.method.mode, wanted.use.method.mode];
  return (a === "load") === (b === "load") && !(a === "read" && b === "read") && isSameApi(held, wanted);
}

/** `withLock(map, key, fn)` does not exclude `map.withLock(key, fn)`. */
function isSameApi(a: Acquisition, b: Acquisition): boolean {
  return a.use.method.takesOwner === b.use.method.takesOwner;
}

export function isSameLock(a: Acquisition, b: Acquisition): boolean {
  const scopes = [a.use.method.keys, b.use.method.keys];
  if (a.identity !== b.identity) return false;
  if (scopes.includes("all") || scopes.every((scope) => scope === undefined)) return true;
  return a.keys.some((key) => b.keys.some(({ identity }) => identity === key.identity));
}

/** The name of a lock that is the same in every call. Nothing for one that depends on the arguments. */
export function fixedNameOf({ identity, place, keys, use }: Acquisition): string | undefined {
  const isFixed =
    [...(place?.keys ?? []), ...keys].every(({ origin }) => origin === "constant") &&
    keys.length === Number(use.method.keys !== undefined);
  if (!isFixed || (place ? /parameter|foreign/.test(place.root.kind) : !use.type.traits.isGlobal)) return undefined;
  return [identity, use.method.mode === "load", use.method.takesOwner, keys[0]?.identity].join();
}
