/** Computes once for each object and detail, and keeps the results for as long as the object lives. */
export function memoized<Owner extends object, Result, Detail = void>(
  compute: (owner: Owner, detail: Detail) => Result,
): (owner: Owner, detail: Detail) => Result {
  const owners = new WeakMap<Owner, Map<Detail, Result>>();
  return (owner, detail) => {
    let results = owners.get(owner);
    if (!results) owners.set(owner, (results = new Map()));
    let result = results.get(detail);
    if (result === undefined && !results.has(detail)) results.set(detail, (result = compute(owner, detail)));
    return result as Result;
  };
}

export function append<K, V>(lists: Map<K, V[]>, key: K, item: V): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

export function groupBy<K, V>(items: Iterable<V>, keyOf: (item: V) => K): ReadonlyMap<K, readonly V[]> {
  const groups = new Map<K, V[]>();
  for (const item of items) append(groups, keyOf(item), item);
  return groups;
}

/** The index of the first item that passes a test which all later items pass too. */
export function firstPassing<T>(items: readonly T[], passes: (item: T) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(items[middle] as T)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Those of a sorted list whose position is at least `start`, and less than `end`. */
export function between<T>(sorted: readonly T[], positionOf: (item: T) => number, start: number, end: number): T[] {
  const indexOf = (position: number): number => firstPassing(sorted, (item) => positionOf(item) >= position);
  return sorted.slice(indexOf(start), indexOf(end));
}

/** The value under a key, which is computed if there is none yet. It may be `undefined`. */
export function cached<K, V>(results: Map<K, V>, key: K, compute: () => V): V {
  let result = results.get(key);
  if (result === undefined && !results.has(key)) results.set(key, (result = compute()));
  return result as V;
}

export const NONE: readonly never[] = [];

const filtered = memoized((items: readonly unknown[], test: (item: never) => boolean) =>
  items.filter((item) => test(item as never)),
);

/** `filter`, done once for a list that many ask about. The test must be one lasting function, and not a new closure. */
export function passing<T>(items: readonly T[], test: (item: T) => boolean): readonly T[] {
  return filtered(items, test) as T[];
}

/** The first result that is there. The later items are not looked at. */
export function firstFound<T, R>(items: Iterable<T>, find: (item: T) => R | undefined): R | undefined {
  for (const item of items) {
    const found = find(item);
    if (found !== undefined) return found;
  }
  return undefined;
}
