import { js, testCases, ts } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("caches", {
  "a ConcurrentCache": [
    ["computeIfAbsent"],
    ts`
      import { ConcurrentCache } from "eslint-plugin-shared-state/runtime";
      const users = new ConcurrentCache<string, { name: string }>({ maxSize: 100 });
      export async function find(id: string) {
        let user = users.get(id);
        if (!user) {
          user = await fetchUser(id);
          users.set(id, user);
        }
        return user;
      }`,
  ],
  "a ConcurrentCache entry with a life of its own": [
    ["shareLoad"],
    js`
      import { ConcurrentCache } from "eslint-plugin-shared-state/runtime";
      const users = new ConcurrentCache();
      export async function find(id) {
        if (!users.has(id)) users.set(id, await fetchUser(id), { expireAfterWrite: 1000 });
      }`,
  ],
  "lru-cache": [
    ["shareLoad"],
    ts`
      import { LRUCache } from "lru-cache";
      const users = new LRUCache<string, { name: string }>({ max: 100 });
      export async function find(id: string) {
        if (!users.has(id)) users.set(id, await fetchUser(id));
        return users.get(id);
      }`,
  ],
  "lru-cache by another name, whose promises are awaited": [
    ["shareLoad"],
    js`
      const Recent = require("lru-cache");
      const users = new Recent({ max: 100 });
      exports.find = async (id) => {
        if (users.has(id)) return await users.get(id);
        const user = await fetchUser(id);
        await users.peek(id);
        users.set(id, user);
        return user;
      };`,
  ],
  "quick-lru under a Map's type": [
    ["shareLoad"],
    ts`
      import Recent from "quick-lru";
      const users: Map<string, { name: string }> = new Recent({ maxSize: 100 });
      export async function find(id: string) {
        if (!users.has(id)) users.set(id, await fetchUser(id));
      }`,
  ],
  "a count in quick-lru": [
    ["readAfterWait"],
    js`
      import Recent from "quick-lru";
      const totals = new Recent({ maxSize: 100 });
      export async function add(id) {
        totals.set(id, (totals.get(id) ?? 0) + (await count(id)));
      }`,
  ],
  "a flush of lru-cache": [
    [],
    js`
      import { LRUCache } from "lru-cache";
      const pending = new LRUCache({ max: 100 });
      export const add = (id, value) => pending.set(id, value);
      export async function flush() {
        await send([...pending]);
        pending.clear();
      }`,
  ],
});
