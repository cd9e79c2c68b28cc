import { js, testCases, ts } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("compute-if-absent", {
  "a variable that is filled on a miss": [
    ["computeIfAbsent"],
    ts`
      const cache = new Map<string, { name: string }>();
      export async function run(id: string) {
        let user = cache.get(id);
        if (!user) {
          user = await fetchUser(id);
          cache.set(id, user);
        }
        return user.name;
      }
    `,
  ],
  "a variable that nothing else uses": [
    ["computeIfAbsent"],
    ts`
      const cache = new Map<string, { name: string }>();
      export async function run(id: string) {
        if (!cache.has(id)) {
          const user = await fetchUser(id);
          cache.set(id, user);
        }
        return cache.get(id)!;
      }
    `,
  ],
  "a bare branch with an else": [
    ["computeIfAbsent"],
    js`
      const cache = new Map();
      export async function run(id) {
        if (!cache.has(id)) cache.set(id, (await fetchUser(id)));
        else log('hit');
        return cache.get(id);
      }
    `,
  ],
  "steps with comments and a template": [
    ["computeIfAbsent"],
    js`
      const cache = new Map();
      export async function run(id) {
        if (cache.has(id)) return cache.get(id);
        const response = await fetchUser(\`a
          \${id}\`); // slow
        /* parse it */
        const user = await response.json();
        cache.set(id, user); // keep
        return user;
      }
    `,
  ],
  "a sequence in parentheses": [
    ["computeIfAbsent"],
    js`
      const cache = new Map();
      export async function run(id) {
        if (cache.has(id)) return cache.get(id);
        const user = (await (log(id), fetchUser(id)));
        cache.set(id, user);
        return user;
      }
    `,
  ],
  "a value that may be falsy": [
    ["shareLoad"],
    js`
      const cache = new Map();
      export async function run(id) {
        const cached = cache.get(id);
        if (cached) return cached;
        const user = await fetchUser(id);
        cache.set(id, user);
        return user;
      }
    `,
  ],
  "a number that may be 0": [
    ["shareLoad"],
    ts`
      const cache = new Map<string, number>();
      export async function run(id: string) {
        const cached = cache.get(id);
        if (cached) return cached;
        const total = await count(id);
        cache.set(id, total);
        return total;
      }
    `,
  ],
  "a null that other code stores": [
    ["shareLoad"],
    js`
      const cache = new Map();
      export async function run(id) {
        const cached = cache.get(id);
        if (cached) return cached;
        const user = { ...(await fetchUser(id)) };
        cache.set(id, user);
        return user;
      }
      export const forget = (id) => cache.set(id, null);
    `,
  ],
  "a map of promises": [
    ["shareLoad"],
    js`
      const cache = new Map();
      export async function run(id) {
        if (cache.has(id)) return cache.get(id);
        const token = await count();
        const request = fetchUser(id, token);
        cache.set(id, request);
        return request;
      }
    `,
  ],
  "a hit that counts the value's users": [
    [],
    js`
      const cache = new Map();
      export async function run(id) {
        if (cache.has(id)) {
          cache.get(id).users++;
          return cache.get(id);
        }
        const user = await fetchUser(id);
        cache.set(id, user);
        return user;
      }
    `,
  ],
  "a hit that is refused": [
    [],
    js`
      const cache = new Map();
      export async function run(id) {
        if (!cache.has(id)) {
          const user = await fetchUser(id);
          cache.set(id, user);
          return user;
        }
        throw new Error('taken');
      }
    `,
  ],
  "a load that evicts": [
    ["shareLoad"],
    js`
      const cache = new Map();
      export async function run(id) {
        if (cache.has(id)) return cache.get(id);
        const token = await count();
        if (token > 9) cache.clear();
        const user = await fetchUser(id);
        cache.set(id, user);
        return user;
      }
    `,
  ],
  "a load with its caller's signal": [
    [],
    js`
      const cache = new Map();
      export async function run(id, signal) {
        if (cache.has(id)) return cache.get(id);
        const user = await fetchUser(id, { signal });
        cache.set(id, user);
        return user;
      }
    `,
  ],
  "a comment inside the set": [
    ["shareLoad"],
    js`
      const cache = new Map();
      export async function run(id) {
        if (cache.has(id)) return cache.get(id);
        const user = await fetchUser(id);
        cache.set(id, /* fresh */ user);
        return user;
      }
    `,
  ],
  "a narrower declared type": [
    ["shareLoad"],
    ts`
      const cache = new Map<string, number | string>();
      export async function run(id: string) {
        if (cache.has(id)) return cache.get(id);
        const total: number = await count(id);
        cache.set(id, total);
        return total;
      }
    `,
  ],
  "an excused type error": [
    ["shareLoad"],
    ts`
      const cache = new Map<string, { name: string }>();
      export async function run(id: string) {
        if (cache.has(id)) return cache.get(id);
        // @ts-expect-error: not a user
        const user: { name: string } = await count(id);
        cache.set(id, user);
        return user;
      }
    `,
  ],
  "a read after an invalidation": [
    ["shareLoad"],
    js`
      const cache = new Map();
      export async function run(id) {
        if (!cache.has(id)) cache.set(id, await fetchUser(id));
        return cache.get(id);
      }
      export const forget = (id) => cache.delete(id);
    `,
  ],
  "a recursive loader": [
    [],
    js`
      const cache = new Map();
      export async function run(id) {
        if (cache.has(id)) return cache.get(id);
        const user = await build(id);
        cache.set(id, user);
        return user;
      }
      async function build(id) {
        return { boss: await run(await count(id)) };
      }
    `,
  ],
  "a loader that is recursive through a table": [
    [],
    js`
      const cache = new Map();
      const loaders = { boss: run };
      export async function run(id) {
        if (cache.has(id)) return cache.get(id);
        const user = await loaders.boss(await count(id));
        cache.set(id, user);
        return user;
      }
    `,
  ],
  "a loader that the caller supplies": [
    [],
    js`
      const cache = new Map();
      export async function run(id, load) {
        if (cache.has(id)) return cache.get(id);
        const user = await load(id);
        cache.set(id, user);
        return user;
      }
    `,
  ],
  "a loader in the options": [
    [],
    js`
      const cache = new Map();
      export async function run(id, options) {
        if (cache.has(id)) return cache.get(id);
        const user = await options.load(id);
        cache.set(id, user);
        return user;
      }
    `,
  ],
  "a map in a reactive object": [
    ["shareLoad"],
    js`
      const state = { cache: new Map() };
      export const store = reactive(state);
      export async function run(id) {
        if (state.cache.has(id)) return state.cache.get(id);
        const user = await fetchUser(id);
        state.cache.set(id, user);
        return user;
      }
    `,
  ],
  "a map in an observable class": [
    ["shareLoad"],
    js`
      export class Users {
        cache = new Map();
        constructor() {
          makeAutoObservable(this);
        }
        async find(id) {
          if (this.cache.has(id)) return this.cache.get(id);
          const user = await fetchUser(id);
          this.cache.set(id, user);
          return user;
        }
      }
    `,
  ],
  "an alias that is typed as a Map": [
    ["shareLoad"],
    ts`
      const users = new Map<string, { name: string }>();
      export async function run(id: string) {
        const cache: Map<string, { name: string }> = users;
        if (cache.has(id)) return cache.get(id);
        const user = await fetchUser(id);
        cache.set(id, user);
        return user;
      }
    `,
  ],
  "a library's Map": [
    ["shareLoad"],
    js`
      import { Map } from "collections";
      const cache = new Map();
      export async function run(id) {
        if (cache.has(id)) return cache.get(id);
        const user = await fetchUser(id);
        cache.set(id, user);
        return user;
      }
    `,
  ],
  "a library's ConcurrentMap": [
    ["shareLoad"],
    js`
      import { ConcurrentMap } from "collections";
      const cache = new ConcurrentMap();
      export async function run(id) {
        if (cache.has(id)) return cache.get(id);
        const user = await fetchUser(id);
        cache.set(id, user);
        return user;
      }
    `,
  ],
  "a generic cache": [
    ["computeIfAbsent"],
    ts`
      declare function read<V>(key: string): Promise<V>;
      export class Cache<V> {
        readonly #values: Map<string, V> = new Map();
        async get(key: string): Promise<V> {
          if (this.#values.has(key)) return this.#values.get(key) as V;
          const value = await read<V>(key);
          this.#values.set(key, value);
          return value;
        }
      }
    `,
  ],
  "a test against undefined": [
    ["computeIfAbsent"],
    ts`
      const cache = new Map<string, { name?: string }>();
      export async function run(id: string): Promise<{ name?: string }> {
        const cached = cache.get(id);
        if (cached !== undefined) return cached;
        const user = await fetchUser(id);
        cache.set(id, user);
        return user;
      }
    `,
  ],
  "a map that a constructor may be given": [
    ["shareLoad"],
    js`
      export class Users {
        constructor(options) {
          this.cache = new Map();
          Object.assign(this, options);
        }
        async find(id) {
          if (this.cache.has(id)) return this.cache.get(id);
          const user = await fetchUser(id);
          this.cache.set(id, user);
          return user;
        }
      }
    `,
  ],
});
