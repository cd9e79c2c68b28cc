import { js, testCases, ts } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("share-load", {
  "a bounded cache with logging": [
    ["shareLoad"],
    js`
      import { LRUCache } from "lru-cache";
      const cache = new LRUCache({ max: 9 });
      export async function run(id) {
        const cached = cache.get(id);
        if (cached) {
          console.debug("hit");
          return cached;
        }
        console.debug("miss");
        const user = await fetchUser(id);
        cache.set(id, user);
        return user;
      }
    `,
  ],
  "a derived key, and a load of several statements": [
    ["shareLoad"],
    js`
      import { LRUCache } from "lru-cache";
      const cache = new LRUCache({ max: 9 });
      export async function run(team, id) {
        const key = team + ":" + id;
        if (cache.has(key)) return cache.get(key);
        const response = await fetch(key);
        if (!response.ok) throw new Error("failed");
        const user = await response.json();
        cache.set(key, user);
        return user;
      }
    `,
  ],
  "a key from a function": [
    ["shareLoad"],
    js`
      import { LRUCache } from "lru-cache";
      const cache = new LRUCache({ max: 9 });
      export async function run(query) {
        if (cache.has(keyOf(query))) return cache.get(keyOf(query));
        const user = await fetchUser(query);
        cache.set(keyOf(query), user);
        return user;
      }
    `,
  ],
  "a value that is changed before it is stored": [
    ["shareLoad"],
    js`
      import { LRUCache } from "lru-cache";
      const cache = new LRUCache({ max: 9 });
      export async function run(id) {
        const cached = cache.get(id);
        if (cached) return cached;
        const rows = await fetchUser(id);
        rows.reverse();
        cache.set(id, rows);
        return rows;
      }
    `,
  ],
  "a result that depends on another argument": [
    ["shareLoad"],
    js`
      import { LRUCache } from "lru-cache";
      const cache = new LRUCache({ max: 9 });
      export async function run(id, field) {
        const cached = cache.get(id);
        if (cached) return cached[field];
        const user = await fetchUser(id);
        cache.set(id, user);
        return user[field];
      }
    `,
  ],
  "a handler that answers its own request": [
    ["shareLoad"],
    js`
      import { LRUCache } from "lru-cache";
      const cache = new LRUCache({ max: 9 });
      export async function run(req, res) {
        const cached = cache.get(req.params.id);
        if (cached) return res.json(cached);
        const user = await fetchUser(req.params.id);
        cache.set(req.params.id, user);
        return res.json(user);
      }
    `,
  ],
  "a handler that also answers a failure": [
    [],
    js`
      import { LRUCache } from "lru-cache";
      const cache = new LRUCache({ max: 9 });
      export async function run(req, res) {
        const cached = cache.get(req.params.id);
        if (cached) return res.json(cached);
        const response = await fetch(req.params.id);
        if (!response.ok) return res.sendStatus(404);
        const user = await response.json();
        cache.set(req.params.id, user);
        return res.json(user);
      }
    `,
  ],
  "a copy for each caller": [
    ["shareLoad"],
    js`
      import { LRUCache } from "lru-cache";
      const cache = new LRUCache({ max: 9 });
      export async function run(id) {
        const cached = cache.get(id);
        if (cached) return structuredClone(cached);
        const user = await fetchUser(id);
        cache.set(id, user);
        return structuredClone(user);
      }
    `,
  ],
  "a count of the loads under way": [
    ["shareLoad"],
    js`
      import { LRUCache } from "lru-cache";
      const cache = new LRUCache({ max: 9 });
      export let loading = 0;
      export async function run(id) {
        const cached = cache.get(id);
        if (cached) return cached;
        loading++;
        const response = await fetch(id);
        loading--;
        const user = await response.json();
        cache.set(id, user);
        return user;
      }
    `,
  ],
  "a caller that can ask for a fresh load": [
    ["shareLoad"],
    js`
      import { LRUCache } from "lru-cache";
      const cache = new LRUCache({ max: 9 });
      export async function run(id, force) {
        const cached = cache.get(id);
        if (!force && cached) return cached;
        const user = await fetchUser(id);
        cache.set(id, user);
        return user;
      }
    `,
  ],
  "an argument that bypasses the cache and changes the load": [
    [],
    js`
      import { LRUCache } from "lru-cache";
      const cache = new LRUCache({ max: 9 });
      export async function run(id, viewer) {
        const cached = cache.get(id);
        if (!viewer && cached) return cached;
        const user = await fetchUser(id, viewer);
        if (!viewer) cache.set(id, user);
        return user;
      }
    `,
  ],
  "a result for one viewer, which is stored only if it is public": [
    [],
    js`
      const cache = new Map();
      export async function run(id, viewer) {
        if (cache.has(id)) return cache.get(id);
        const user = await fetchUser(id, viewer);
        if (user.isPublic) cache.set(id, user);
        return user;
      }
    `,
  ],
  "a stand-in that is stored before the wait": [
    [],
    js`
      let user;
      export async function run() {
        if (user !== undefined) return user;
        user = null;
        user = await fetchUser();
        return user;
      }
    `,
  ],
  "an option that bypasses the cache": [
    ["shareLoad"],
    js`
      import { LRUCache } from "lru-cache";
      const cache = new LRUCache({ max: 9 });
      export async function run(id, options) {
        if (options.cached) {
          if (cache.has(id)) return cache.get(id);
        }
        const user = await fetchUser(id);
        cache.set(id, user);
        return user;
      }
    `,
  ],
  "a result that says where it came from": [
    [],
    js`
      import { LRUCache } from "lru-cache";
      const cache = new LRUCache({ max: 9 });
      export async function run(id) {
        if (cache.has(id)) return { user: cache.get(id), cached: true };
        const user = await fetchUser(id);
        cache.set(id, user);
        return { user, cached: false };
      }
    `,
  ],
  "invalidators of every form": [
    ["shareLoad"],
    js`
      import { LRUCache } from "lru-cache";
      const cache = new LRUCache({ max: 9 });
      export async function run(id) {
        const cached = cache.get(id);
        if (cached) return cached;
        const user = await fetchUser(id);
        cache.set(id, user);
        return user;
      }
      export const forget = (id) => cache.delete(id);
      export function onChange(event) {
        if (event.all) cache.clear();
      }
    `,
  ],
  "two functions that fill one cache": [
    ["shareLoad", "shareLoad"],
    js`
      import { LRUCache } from "lru-cache";
      const cache = new LRUCache({ max: 9 });
      export async function run(id) {
        const cached = cache.get(id);
        if (cached) return cached;
        const user = await fetchUser(id);
        cache.set(id, user);
        return user;
      }
      export async function nameOf(id) {
        if (cache.has(id)) return cache.get(id).name;
        const user = await fetchUser(id);
        cache.set(id, user);
        return user.name;
      }
    `,
  ],
  "a key from the function around it": [
    ["shareLoad"],
    js`
      export function watchUser(cache, id) {
        return async () => {
          if (cache.has(id)) return cache.get(id);
          const user = await fetchUser(id);
          cache.set(id, user);
          return user;
        };
      }
    `,
  ],
  "one slot for the latest key": [
    ["shareLoad"],
    js`
      export class Days {
        last = null;
        async get(day) {
          if (this.last && this.last.day === day) return this.last;
          const loaded = await fetchUser(day);
          this.last = loaded;
          return loaded;
        }
      }
    `,
  ],
  "a time stamp beside the value": [
    ["shareLoad"],
    ts`
      let user: { name: string } | undefined;
      let loadedAt = 0;
      export async function run() {
        if (user && Date.now() - loadedAt < 1000) return user;
        user = await fetchUser();
        loadedAt = Date.now();
        return user;
      }
      export function expire() {
        loadedAt = 0;
      }
    `,
  ],
  "requests that are started before the wait": [
    ["shareLoad"],
    js`
      import { LRUCache } from "lru-cache";
      const cache = new LRUCache({ max: 9 });
      export async function run(id) {
        const cached = cache.get(id);
        if (cached) return cached;
        const name = fetchUser(id);
        const total = count(id);
        const user = await Promise.all([name, total]);
        cache.set(id, user);
        return user;
      }
    `,
  ],
  "a promise that nobody waits for": [
    ["shareLoad"],
    js`
      import { LRUCache } from "lru-cache";
      const cache = new LRUCache({ max: 9 });
      export function run(id) {
        if (!cache.has(id)) fetchUser(id).then((user) => cache.set(id, user));
        return cache.get(id);
      }
    `,
  ],
  "a value that its caller takes away": [
    [],
    js`
      let spare = null;
      export async function run() {
        if (!spare) spare = await fetchUser();
        const taken = spare;
        spare = null;
        return taken;
      }
    `,
  ],
  "a set-up that is done once": [
    ["shareLoad"],
    ts`
      let isReady = false;
      export async function run(text: string) {
        if (!isReady) {
          await send("start");
          isReady = true;
        }
        return text.trim();
      }
    `,
  ],
});
