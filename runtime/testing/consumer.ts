// A user's file, which index.test.ts checks against the built declarations. It is never run.
import {
  abortable,
  ConcurrentCache,
  ConcurrentMap,
  KeyedMutex,
  lazy,
  SharedMap,
  shareLoad,
  withLock,
} from "../index.ts";

type Equal<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<A>(value: A): { is<B>(...mismatch: Equal<A, B> extends true ? [] : [never]): void };

type State = { kind: "open" } | { kind: "closed"; at: [number, number] };

export async function types(
  counts: ConcurrentMap<string, number>,
  states: ConcurrentMap<string, State>,
): Promise<void> {
  const asMap: Map<string, number> = counts;
  const contextual: Map<string, State> = new ConcurrentMap([["a", { kind: "open" }]]);
  const copied: ReadonlyMap<string, State> = new ConcurrentMap(contextual);
  typeOf(new ConcurrentMap(asMap)).is<ConcurrentMap<string, number>>();
  typeOf(new ConcurrentMap([["a", 1]])).is<ConcurrentMap<string, number>>();
  typeOf(new Map(counts.snapshot())).is<Map<string, number>>();
  // As with `new Map()`, anything goes when nothing is said.
  new ConcurrentMap().get(copied).anything();

  typeOf(counts.computeIfAbsent("a", async (key) => key.length)).is<Promise<number>>();
  typeOf(counts.compute("a", async (count) => (count ?? 0) + 1)).is<Promise<number>>();
  typeOf(counts.compute("a", async (count) => count)).is<Promise<number | undefined>>();
  typeOf(states.compute("a", async () => ({ kind: "closed", at: [1, 2] }))).is<Promise<State>>();
  typeOf(states.computeIfAbsent("a", async () => ({ kind: "open" }))).is<Promise<State>>();
  typeOf(counts.merge("a", 1, (current, value) => current + value)).is<number>();
  typeOf(counts.merge("a", 1, (current) => current - 1 || undefined)).is<number | undefined>();
  typeOf(shareLoad({}, ["user", 1], async () => 1, { timeout: 1 })).is<Promise<number>>();
  typeOf(lazy(async () => 1, { keep: Boolean })({ signal: new AbortController().signal })).is<Promise<number>>();
  typeOf(lazy(async (): Promise<string | null> => null, { keep: (value) => value !== null })()).is<
    Promise<string | null>
  >();
  const measure = (key: string, signal: { aborted: boolean }): number => (signal.aborted ? 0 : key.length);
  typeOf(
    counts.computeIfAbsent(
      "a",
      abortable((key, signal) => measure(key, signal)),
    ),
  ).is<Promise<number>>();
  typeOf(lazy(abortable((_, signal) => signal.aborted, { timeout: 1 }))()).is<Promise<boolean>>();
  // @ts-expect-error -- the loader must give the map's values
  await counts.computeIfAbsent("a", async () => "one");
}

export async function returnTypeReachesTheCallback(owner: object, open: boolean): Promise<State> {
  return withLock(owner, "key", async () => {
    if (open) return { kind: "open" };
    return { kind: "closed", at: [1, 2] };
  });
}

export async function alsoThroughAwait(owner: object): Promise<(text: string) => "yes" | "no"> {
  return await withLock(owner, "key", async () => (text) => (text ? "yes" : "no"));
}

export async function release(mutex: KeyedMutex<string>): Promise<void> {
  (await mutex.lock("a")).release();
}

export async function useCache(): Promise<number> {
  const lengths = new ConcurrentCache({
    load: async (key: string) => key.length,
    expireAfterWrite: (length) => length * 1000,
    onRemoval: (key, length, cause) => key.repeat(length) + cause,
  });
  const batched = new ConcurrentCache<string, number>({
    load: abortable(async (key) => key.length),
    loadAll: abortable(async (keys) => new Map(keys.map((key) => [key, key.length]))),
  });
  typeOf(await batched.fetchAll(["a"])).is<Map<string, number>>();
  const weak = new ConcurrentCache<object, string>({
    keys: "weak",
    // @ts-expect-error -- a collected value is undefined
    onRemoval: (_, value) => value.length,
  });
  const asMap: ReadonlyMap<object, string> = weak;
  return (await lengths.fetch("a")) + asMap.size + lengths.stats().hits;
}

export function useSharedMap(): void {
  const counts = SharedMap.create({ keys: "string", values: "float64" });
  typeOf(counts).is<SharedMap<string, number>>();
  typeOf(SharedMap.attach(counts.handle)).is<SharedMap<string, number>>();
  typeOf(SharedMap.create({ keys: "int32", values: "bytes" }).get(1)).is<Uint8Array | undefined>();
  const lists: SharedMap<number, string[]> = SharedMap.create({ keys: "int32", values: "json" });
  // @ts-expect-error -- only numbers can be added to
  lists.add(1, counts.add("a", 1));
  // @ts-expect-error -- the keys are strings
  counts.get(1);
}
