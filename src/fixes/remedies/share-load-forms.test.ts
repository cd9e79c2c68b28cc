import { js, testCases, ts } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("share-load-forms", {
  "an instance that is made after an import, in TypeScript": [
    ["shareLoad"],
    ts`
      let format: Intl.NumberFormat | null = null;
      export async function run(): Promise<Intl.NumberFormat | null> {
        if (format) return format;
        try {
          const { name } = await fetchUser();
          format = new Intl.NumberFormat(name);
          return format;
        } catch {
          return null;
        }
      }
    `,
  ],
  "a narrowed field that the load reads": [
    [],
    ts`
      export class Greeter {
        name: string | undefined;
        private user: { name: string } | undefined;
        async run() {
          if (this.name === undefined) return undefined;
          if (!this.user) this.user = await fetchUser(this.name.trim());
          return this.user;
        }
      }
    `,
  ],
  "a value that a package makes from the result": [
    ["shareLoad"],
    ts`
      import { createHash, type Hash } from "node:crypto";
      let hash: Hash | undefined;
      export async function run(): Promise<Hash> {
        if (!hash) {
          const { name } = await fetchUser();
          hash = createHash(name);
        }
        return hash;
      }
    `,
  ],
  "a value that may be a promise": [
    [],
    ts`
      import { readFile } from "node:fs/promises";
      let text: Promise<string> | undefined;
      export async function run(): Promise<{ text: Promise<string> }> {
        if (!text) {
          const { name } = await fetchUser();
          text = readFile(name, "utf8");
        }
        return { text };
      }
    `,
  ],
  "a helper that stores, and an invalidator": [
    ["shareLoad"],
    ts`
      export class Account {
        private user: { name: string } | undefined;
        async run() {
          if (!this.user) await this.refresh();
          return this.user?.name;
        }
        private async refresh() {
          this.user = await fetchUser();
        }
        signOut() {
          this.user = undefined;
        }
      }
    `,
  ],
  "a helper as the fallback of a lookup": [
    ["shareLoad"],
    js`
      const users = new Map();
      async function refresh(id) {
        const user = await fetchUser(id);
        users.set(id, user);
        return user;
      }
      export const run = async (id) => {
        return users.get(id) ?? (await refresh(id));
      };
    `,
  ],
  "a helper that answers each caller in its own way": [
    [],
    js`
      const users = new Map();
      async function refresh(id, viewer) {
        const user = await fetchUser(id);
        users.set(id, user);
        return viewer.isAdmin ? user : null;
      }
      export const run = async (id, viewer) => {
        return users.get(id) ?? (await refresh(id, viewer));
      };
    `,
  ],
  "a setter of a cache class, in a handler": [
    ["shareLoad"],
    js`
      class Cache {
        entries = new Map();
        get(key) {
          return this.entries.get(key);
        }
        set(key, value) {
          this.entries.set(key, value);
        }
      }
      const cache = new Cache();
      export async function run(id, res) {
        const cached = cache.get(id);
        if (cached) return res.json(cached);
        const user = await fetchUser(id);
        cache.set(id, user);
        return res.json(user);
      }
    `,
  ],
  "a setter that closes what it replaces": [
    [],
    js`
      class Cache {
        entries = new Map();
        get(key) {
          return this.entries.get(key);
        }
        set(key, value) {
          this.entries.get(key)?.close();
          this.entries.set(key, value);
        }
      }
      const cache = new Cache();
      export async function run(id, res) {
        const cached = cache.get(id);
        if (cached) return res.json(cached);
        const user = await fetchUser(id);
        cache.set(id, user);
        return res.json(user);
      }
    `,
  ],
  "a local function that loads": [
    ["shareLoad"],
    js`
      let user;
      export async function run() {
        const query = async () => await fetchUser("admin");
        if (user) return user;
        user = await query();
        return user;
      }
    `,
  ],
  "a variable that keeps its value or loads one": [
    ["shareLoad"],
    js`
      let user;
      export async function run() {
        user = user || (await fetchUser({ role: "admin" }));
        return user;
      }
    `,
  ],
  "a timer that ends the entry": [
    ["shareLoad"],
    js`
      const users = new Map();
      export async function run(id) {
        if (users.has(id)) return users.get(id);
        const user = await fetchUser(id);
        users.set(id, user);
        setTimeout(() => users.delete(id), 1000);
        return user;
      }
    `,
  ],
  "a table that is filled all at once": [
    ["shareLoad"],
    js`
      const names = {};
      export async function run(force) {
        if (Object.keys(names).length > 0 && !force) return;
        const users = await fetchUser("all");
        for (const user of users) names[user.id] = user.name;
      }
    `,
  ],
  "a branch that stores without loading more": [
    ["shareLoad"],
    js`
      let user;
      export async function run() {
        if (user) return user;
        const known = await fetchUser("known");
        if (known) {
          user = known;
          return user;
        }
        user = await fetchUser("guest");
        return user;
      }
    `,
  ],
  "a fresh load that is asked for in the test for a miss": [
    ["shareLoad"],
    js`
      let user;
      export async function run(force) {
        if (force || !user) {
          user = await fetchUser();
        }
        return user;
      }
    `,
  ],
  "options that bypass the cache and go into the load": [
    [],
    js`
      let user;
      export async function run(options) {
        if (options.cached && user) return user;
        user = await fetchUser(options);
        return user;
      }
    `,
  ],
  "a handler without a name": [
    ["shareLoad"],
    js`
      import { app } from "./app.js";
      let user;
      app.get("/", async (req, res) => {
        user ??= await fetchUser();
        res.json(user);
      });
    `,
  ],
  "a method of an object without a name": [
    ["shareLoad"],
    js`
      module.exports = {
        user: null,
        async run() {
          if (!this.user) this.user = await fetchUser();
          return this.user;
        },
      };
    `,
  ],
  "an invalidator that first asks for the entry": [
    ["shareLoad"],
    js`
      export const users = new Map();
      export async function run(id) {
        if (users.has(id)) return users.get(id);
        const user = await fetchUser(id);
        users.set(id, user);
        return user;
      }
      export function forget(id) {
        if (!users.has(id)) return;
        users.delete(id);
      }
      export function forgetTeam(team) {
        for (const id of users.keys()) if (id.startsWith(team)) users.delete(id);
      }
      export function sweep(now) {
        for (const [id, user] of users) {
          if (user.expires < now) users.delete(id);
        }
      }
    `,
  ],
});
