import { LRUCache } from "lru-cache";
import pMemoize from "p-memoize";
import { ConcurrentMap } from "../index.ts";
import { compare, type Contender } from "../testing/compare.ts";

interface User {
  key: string;
}

const PASSES = 10;
const keys = Array.from({ length: 10_000 }, (_, index) => `user:${index}`);
const load = async (key: string): Promise<User> => ({ key });

const filled = new ConcurrentMap<string, User>();
const promises = new Map<string, Promise<User>>();

function loadOnce(key: string): Promise<User> {
  let promise = promises.get(key);
  if (promise === undefined) promises.set(key, (promise = load(key)));
  return promise;
}

const hits: Contender = () => async () => {
  for (let pass = 0; pass < PASSES; pass++) {
    for (let index = 0; index < keys.length; index++) await filled.computeIfAbsent(keys[index]!, load);
  }
};

// The warm-up fills both.
await compare({
  name: "hit / Map of promises",
  operations: PASSES * keys.length,
  goal: { atMost: 1.2 },
  ours: hits,
  peer: () => async () => {
    for (let pass = 0; pass < PASSES; pass++) {
      for (let index = 0; index < keys.length; index++) await loadOnce(keys[index]!);
    }
  },
});

// What any map that stores values, not promises, must pay.
const values = new Map(keys.map((key) => [key, { key }]));
await compare({
  name: "hit / Promise.resolve(map.get(key))",
  operations: PASSES * keys.length,
  ours: hits,
  peer: () => async () => {
    for (let pass = 0; pass < PASSES; pass++) {
      for (let index = 0; index < keys.length; index++) await Promise.resolve(values.get(keys[index]!));
    }
  },
});

// Growing a large `Map` costs every contender the same, which narrows the ratios: hence two sizes.
for (const size of [1_000, 10_000]) {
  const absent = keys.slice(0, size);
  const misses: Contender = () => {
    const map = new ConcurrentMap<string, User>();
    return async () => {
      for (let index = 0; index < size; index++) await map.computeIfAbsent(absent[index]!, load);
    };
  };
  const shared = { operations: size, ours: misses, rounds: 300_000 / size + 1 };

  await compare({
    ...shared,
    name: `miss, ${size} keys / p-memoize`,
    goal: { timesFaster: 2 },
    peer: () => {
      const memoized = pMemoize(load);
      return async () => {
        for (let index = 0; index < size; index++) await memoized(absent[index]!);
      };
    },
  });

  await compare({
    ...shared,
    name: `miss, ${size} keys / Map that shares no load`,
    peer: () => {
      const map = new Map<string, User>();
      async function get(key: string): Promise<User> {
        let user = map.get(key);
        if (user === undefined) map.set(key, (user = await load(key)));
        return user;
      }
      return async () => {
        for (let index = 0; index < size; index++) await get(absent[index]!);
      };
    },
  });

  await compare({
    ...shared,
    name: `miss, ${size} keys / lru-cache fetch`,
    goal: { timesFaster: 20 },
    rounds: 100_000 / size + 1,
    peer: () => {
      const cache = new LRUCache<string, User>({ max: size, fetchMethod: load });
      return async () => {
        for (let index = 0; index < size; index++) await cache.fetch(absent[index]!);
      };
    },
  });
}

const batches = Array.from({ length: 10 }, (_, index) => keys.slice(index * 100, index * 100 + 100));
await compare({
  name: "miss, 1000 keys, 100 at a time / p-memoize",
  operations: 1_000,
  rounds: 401,
  ours: () => {
    const map = new ConcurrentMap<string, User>();
    return async () => {
      for (const batch of batches) await Promise.all(batch.map((key) => map.computeIfAbsent(key, load)));
    };
  },
  peer: () => {
    const memoized = pMemoize(load);
    return async () => {
      for (const batch of batches) await Promise.all(batch.map((key) => memoized(key)));
    };
  },
});
