import { ConcurrentCache, ConcurrentMap, lazy, type WaitOptions } from "../index.ts";

type Load = (key?: unknown) => unknown;
type Get = (options?: WaitOptions) => Promise<unknown>;

function computeIfAbsent(map: ConcurrentMap | ConcurrentCache, load: Load): Get {
  return (options) => map.computeIfAbsent("k", load, options);
}

function fetch(cache: ConcurrentCache): Get {
  return (options) => cache.fetch("k", options);
}

/** Every way to share the load of one value. Its key, where it has one, is "k". */
export const loadForms: [kind: string, create: (load: Load) => Get][] = [
  ["ConcurrentMap#computeIfAbsent", (load) => computeIfAbsent(new ConcurrentMap(), load)],
  ["ConcurrentCache#computeIfAbsent", (load) => computeIfAbsent(new ConcurrentCache(), load)],
  ["ConcurrentCache#fetch", (load) => fetch(new ConcurrentCache({ load }))],
  ["ConcurrentCache#fetch beside loadAll", (load) => fetch(new ConcurrentCache({ load, loadAll: () => [] }))],
  ["lazy", (load) => lazy(load)],
];
