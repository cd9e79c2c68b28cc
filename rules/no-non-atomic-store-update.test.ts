import { expect, test } from "vitest";
import { lint } from "./testing/lint.ts";
import { testMarked } from "./testing/marked.ts";

testMarked("the libraries", "", {
  "ioredis and node-redis": `import Client from "ioredis"; import { createClient } from "redis";
    const a = new Client(), b = await createClient().on("error", log).connect();
    export async function f(id) {
      const cart = JSON.parse(await a.get(\`cart:\${id}\`));
      cart.items.push(id);
      await a.setex(\`cart:\${id}\`, 60, JSON.stringify(cart)); // lostStoreUpdate
    }
    export async function g(id) {
      await b.hSet("stock", id, Number(await b.hGet("stock", id)) - 1); // lostStoreUpdate
    }
    export async function h(id) {
      if (await a.get(id)) return;
      await a.set(id, "1"); // existsThenCreate
      await send(id);
    }`,
  "Keyv, cache-manager and RedisMap": `import Keyv from "keyv"; import { createCache } from "cache-manager";
    import { RedisMap } from "eslint-plugin-shared-state/runtime/redis";
    const a = new Keyv(), b = createCache(), c = new RedisMap(client, { name: "c" });
    export const f = async (k) => a.set(k, [...((await a.get(k)) ?? []), 1]); // lostStoreUpdate
    export const g = (k) => b.get(k).then((n) => b.set(k, n + 1, 1000)); // lostStoreUpdate
    export async function h(k) { if (!(await c.has(k))) await c.set(k, 0); } // existsThenCreate`,
  "extension storage": `export async function f(url) {
      const { seen = [] } = await chrome.storage.local.get("seen");
      await chrome.storage.local.set({ seen: [...seen, url] }); // lostStoreUpdate
    }
    export async function g() {
      const { a } = await browser.storage.sync.get(["a"]);
      await browser.storage.sync.set({ b: a + 1 });
    }`,
  "AsyncStorage and idb-keyval": `import Disk from "@react-native-async-storage/async-storage"; import { get as take, set as put } from "idb-keyval";
    export async function f(patch) {
      const old = JSON.parse((await Disk.getItem("prefs")) ?? "{}");
      Disk.setItem("prefs", JSON.stringify({ ...old, ...patch })); // lostStoreUpdate
    }
    export async function g() { await put("n", (await take("n")) + 1); } // lostStoreUpdate`,
  files: `import fs from "node:fs"; import { readFile, writeFile } from "node:fs/promises";
    const LOG = "log.txt";
    export async function f(line) { await writeFile(LOG, (await readFile(LOG, "utf8")) + line); } // lostStoreUpdate
    export async function g(path) { await fs.promises.writeFile(path, (await fs.promises.readFile(path, "utf8")).trim()); } // lostStoreUpdate?
    export async function h() { if (!fs.existsSync(LOG)) await writeFile(LOG, ""); } // existsThenCreate
    export function i() { fs.writeFileSync(LOG, fs.readFileSync(LOG) + "."); }`,
});

testMarked("wrappers and injected objects", "", {
  "a getter and a setter of the same file": `export class A {
      constructor(private readonly store) {}
      private async load(id) { return JSON.parse(await this.store.get(id)); }
      private save(id, value) { return this.store.set(id, JSON.stringify(value)); }
      async raise(id) {
        const state = await this.load(id);
        await this.save(id, { ...state, n: state.n + 1 }); // lostStoreUpdate
      }
    }`,
  "a record that is raised and saved": `export async function f(repository, id) {
      const user = await repository.findOne({ where: { id } });
      user.credits += 1;
      await repository.save(user); // lostRowUpdate
    }
    export async function g(repository, id, name) {
      const user = await repository.findOne({ where: { id } });
      user.name = name;
      await repository.save(user);
    }`,
  "an object of unknown kind": `export async function f(ledger, id) {
      await ledger.setBalance(id, (await ledger.getBalance(id)) + 1); // lostStoreUpdate?
      await ledger.setLimit(id, (await ledger.getBalance(id)) + 1);
    }`,
});

testMarked("silent", `import Redis from "ioredis"; const redis = new Redis();`, {
  "on a cache fill": `export async function f(k) {
      const hit = await redis.get(k);
      if (hit) return JSON.parse(hit);
      const value = render(k);
      await redis.set(k, JSON.stringify(value));
      return value;
    }
    export async function g(k) { if (!(await redis.exists(k))) await redis.set(k, await load(k)); }
    export async function h(k) {
      const hit = await redis.get(k);
      const value = hit ? JSON.parse(hit) : await load(k);
      await redis.set(k, JSON.stringify(value), "EX", 60);
    }`,
  "on a computed fill, and on a refresh": `export async function f(k) {
      if (!(await redis.exists(k))) await redis.set(k, render(k));
      return redis.get(k);
    }
    export async function g(cache, k) {
      const hit = await cache.get(k);
      if (isFresh(hit)) return hit;
      const page = await download(k, hit?.etag);
      await cache.set(k, page);
    }`,
  "on an upsert, a versioned write, and an update of other fields": `export async function f(db, id, input) {
      const user = await db.user.findUnique({ where: { id } });
      const data = { ...input, team: user.invitedTo };
      await db.user.update({ where: { id }, data });
    }
    export async function g(db, id) {
      if (!(await db.user.findUnique({ where: { id } }))) await db.user.upsert({ where: { id }, update: {} });
    }
    export async function h(store, k) {
      const old = await store.get(k);
      await store.set(k, old.value + 1, { version: old.version });
    }
    export async function i(db, id) {
      const old = await db.get(id);
      await db.put({ ...old, _rev: old._rev, n: old.n + 1 });
    }`,
  "on other keys and other stores": `const copy = new Redis();
    export async function f(a, b) {
      await redis.set(b, Number(await redis.get(a)) + 1);
      await copy.set(a, Number(await redis.get(a)) + 1);
    }`,
  "under WATCH, a transaction or a lock": `export async function f(k) {
      await redis.watch(k);
      await redis.multi().set(k, Number(await redis.get(k)) + 1).exec();
    }
    export const g = (db, k) => db.transaction(async () => db.set(k, (await db.get(k)) + 1));
    export const h = (k) => redlock.using([k], 1000, async () => { await redis.set(k, Number(await redis.get(k)) + 1); });
    export async function i(k) {
      if (!(await redis.set("lock", "1", "PX", 1000, "NX"))) return;
      await redis.set(k, Number(await redis.get(k)) + 1);
    }`,
  "on a conditional write": `export async function f(db, k, id) {
      if (!(await redis.exists(k))) await redis.set(k, "1", "NX");
      const row = await db.user.findUnique({ where: { id } });
      await db.user.update({ where: { id, version: row.version }, data: { n: row.n + 1 } });
    }`,
  "on requests": `export async function f(http, client, url) {
      await http.put(url, { ...(await http.get(url)), seen: true });
      await client.put("/me", { ...(await client.get("/me")), seen: true });
    }`,
  "in a script that runs once": `await redis.set("runs", Number(await redis.get("runs")) + 1);`,
});

testMarked("records", "", {
  "a field that is computed from itself": `export async function f(db, id, tag) {
      const { tags } = await db.post.findUnique({ where: { id } });
      await db.post.update({ where: { id }, data: { tags: [...tags, tag] } }); // lostRowUpdate
    }
    export async function g(client, _id) {
      const posts = client.collection("posts");
      const post = await posts.findOne({ _id });
      await posts.updateOne({ _id }, { $set: { "stats.likes": post.stats.likes + 1 } }); // lostRowUpdate
    }`,
  "but not from another field, or by the database": `export async function f(db, id) {
      const post = await db.post.findUnique({ where: { id } });
      await db.post.update({ where: { id }, data: { slug: post.title.trim(), due: { decrement: post.due } } });
    }
    export async function g(db, _id) {
      const post = await db.posts.findOne({ _id });
      await db.posts.updateOne({ _id }, { $inc: { score: post.score / 2 } });
    }`,
});

testMarked("platforms", "", {
  "extension storage with callbacks": `export function f() {
      chrome.storage.sync.get(["n"], (items) => {
        chrome.storage.sync.set({ n: items.n + 1 }, () => done()); // lostStoreUpdate
      });
    }`,
  "an extension's start": `chrome.runtime.onInstalled.addListener(async () => {
      const { settings } = await chrome.storage.sync.get("settings");
      await chrome.storage.sync.set({ settings: { ...DEFAULTS, ...settings } }); // lostStoreUpdate?
    });`,
  "a Durable Object": `export class A extends DurableObject {
      async raise() { await this.ctx.storage.put("n", (await this.ctx.storage.get("n")) + 1); }
    }`,
  "a virtual object of Restate": `import type { ObjectContext } from "@restatedev/restate-sdk";
    export async function raise(ctx: ObjectContext) { ctx.set("n", (await ctx.get("n")) + 1); }`,
  "a lock file": `import { access, writeFile } from "node:fs/promises";
    export async function claim() {
      try { await access("lock"); return false; } catch {}
      await writeFile("lock", ""); // existsThenCreate
      return true;
    }`,
});

test("a report names the key and the line of the caller, not those of its helpers", () => {
  const reports = lint(
    `const read = (storage, key) => storage.getItem(key);
    async function write(storage, key, value) { await storage.setItem(key, JSON.stringify(value)); }
    export async function append(storage, item) {
      const list = JSON.parse(await read(storage, "list"));
      await write(storage, "list", [...list, item]);
    }`,
    { preset: "strict" },
  );
  expect(reports.map(({ message }) => message)).toEqual([expect.stringContaining('`"list"` is read on line 4')]);
});
