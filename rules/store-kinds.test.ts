import { testMarked } from "./testing/marked.ts";

const REDIS = `import Redis from "ioredis"; import { createClient } from "redis"; import { Redis as Rest } from "@upstash/redis";
  const a = new Redis(), b = createClient(), c = Rest.fromEnv();`;

testMarked("Redis", REDIS, {
  hashes: `export async function f(k) {
      const page = await b.hGetAll(k);
      await b.hSet(k, "visits", Number(page.visits) + 1); // lostStoreUpdate
    }
    export async function g(k) {
      const { stock } = await c.hgetall(k);
      await c.hset(k, { stock: stock - 1 }); // lostStoreUpdate
    }
    export async function h(k) {
      const [n] = await a.hmget(k, "n", "m");
      await a.hmset(k, { n: Number(n) + 1 }); // lostStoreUpdate
    }
    export async function i(k) {
      const all = await a.hgetall(k);
      await a.hset(k, { ...all, seen: 1 }); // lostStoreUpdate
    }`,
  "but not other fields": `export async function f(k) {
      const page = await b.hGetAll(k);
      await b.hSet(k, "slug", page.title.trim());
      await b.hSet(k, { short: page.title.slice(3) });
      await a.hset(k, { b: Number(await a.hget(k, "a")) + 1 });
      await a.hset(k, "b", Number(await a.hget(k, "a")) + 1);
    }`,
  "JSON, and commands by name": `export async function f(k, item) {
      const cart = await b.json.get(k);
      cart.items.push(item);
      await b.json.set(k, "$", cart); // lostStoreUpdate
    }
    export async function g(k) {
      const cart = JSON.parse(await a.call("JSON.GET", k));
      await a.call("JSON.SET", k, "$", JSON.stringify({ ...cart, n: cart.n + 1 })); // lostStoreUpdate
    }
    export async function h(k) {
      const n = await b.sendCommand(["GET", k]);
      await b.sendCommand(["SET", k, String(Number(n) + 1)]); // lostStoreUpdate
    }
    export async function i(k, who) {
      const score = await a.zscore(k, who);
      await a.zadd(k, Number(score) + 1, who); // lostStoreUpdate
    }`,
  "a transaction that watches nothing, or too late": `export async function f(k) {
      const n = Number(await a.get(k));
      await a.multi().expire(k, 60).set(k, n + 1).exec(); // lostStoreUpdate
    }
    export async function g(k) {
      const n = Number(await b.get(k));
      await b.watch(k);
      const tx = b.multi();
      tx.set(k, n + 1); // lostStoreUpdate
      await tx.exec();
    }
    export async function h(client, k) {
      await client.watch(k);
      const n = Number(await client.get(k));
      await client.pipeline().set(k, n + 1).exec(); // lostStoreUpdate
    }
    export async function i(k) {
      await a.watch(k);
      await a.set(k, Number(await a.get(k)) + 1); // lostStoreUpdate
    }`,
  "a watched transaction, and reads within one": `export async function f(k) {
      for (;;) {
        await b.watch(k);
        const n = Number(await b.get(k));
        const tx = b.multi();
        tx.set(k, n + 1);
        if (await tx.exec()) return;
      }
    }
    export async function g(k) {
      const [[, jobs]] = await a.multi().lrange(k, 0, -1).del(k).exec();
      for (const job of jobs) await run(job);
    }`,
  "options that are no condition": `export async function f(k) {
      await a.set(k, Number(await a.get(k)) - 1, "XX"); // lostStoreUpdate
    }
    export async function g(k) {
      await c.set(k, (await c.get(k)) + 1, { xx: true, ex: ttl.session }); // lostStoreUpdate
    }
    export async function h(k, version) {
      await a.set(k, 0, "NX");
      await a.set(k, Number(await a.get(k)) + 1, "EX", version); // lostStoreUpdate
    }`,
  "options that are one": `const ONCE = { NX: true };
    export async function f(k) {
      if (!(await b.exists(k))) await b.set(k, "1", ONCE);
      if (!(await c.exists(k))) await c.set(k, "1", { nx: true });
    }
    export async function g(k) {
      const old = await b.get(k);
      await b.set(k, old + "x", { condition: "IFEQ", matchValue: old });
    }
    export async function h(k) {
      if (!(await a.setnx("busy", 1))) return;
      await a.set(k, Number(await a.get(k)) + 1);
    }`,
  "a member that is tested and then added": `export async function f(id) {
      if (await a.sismember("sent", id)) return;
      await send(id);
      await a.sadd("sent", id); // existsThenCreate
    }
    export async function g(poll, user) {
      const voted = await b.sIsMember(poll, user);
      if (voted) throw new Error("twice");
      await b.sAdd(poll, user); // existsThenCreate
      await b.incr("votes");
    }
    export async function h(id) {
      if (!(await c.sismember("liked", id))) {
        await c.sadd("liked", id); // existsThenCreate
        await c.incr("likes");
      }
    }
    export async function onlyAdds(id) { if (!(await a.sismember("known", id))) await a.sadd("known", id); }
    export async function asksTheAdd(id) {
      if (await a.sismember("sent", id)) return;
      if (await a.sadd("sent", id)) await send(id);
    }`,
  "a limit that is checked and then moved": `export async function f(k) {
      if (Number(await a.get(k)) <= 0) throw new Error("sold out");
      await a.decr(k); // checkThenChange
    }
    export async function g(k, amount) {
      const balance = parseInt(await b.hGet(k, "balance"), 10);
      if (balance >= amount) await b.hIncrBy(k, "balance", -amount); // checkThenChange
    }
    export async function h(room, user) {
      if ((await c.scard(room)) >= 8) return false;
      await c.sadd(room, user); // checkThenChange
      return true;
    }
    export async function i(score) {
      if (score > Number(await a.get("best"))) await a.set("best", score); // checkThenChange
    }
    export async function j(k) {
      if ((await a.get(k)) !== "pending") return;
      await a.set(k, "paid"); // checkThenChange
      await ship(k);
    }
    export async function k(key) {
      if (Number(await a.get(key)) === 0) return false;
      await a.decr(key); // checkThenChange
      return true;
    }`,
  "but not where the answer is checked, or nothing hangs on it": `export async function f(k) {
      if (Number(await a.get(k)) <= 0) return;
      const left = await a.decr(k);
      if (left < 0) await a.incr(k);
    }
    export async function g(k, v) { if ((await a.get(k)) !== v) await a.set(k, v); }
    export async function h(k) { if ((await a.get(k)) !== "on") await a.set(k, "on"); }
    export async function i(k) {
      const hit = JSON.parse(await a.get(k));
      if (hit.expires > Date.now()) return hit;
      await a.set(k, JSON.stringify(await load(k)));
    }
    export async function j(k) { if (await a.exists(k)) await a.incr(k); }
    export async function l(k, item) { if ((await a.llen(k)) > 100) await a.ltrim(k, 0, 99); }`,
  "a lease or a code that is compared and then removed": `export async function f(k, owner) {
      if ((await a.get(k)) === owner) await a.del(k); // checkThenRemove
    }
    export async function g(k, owner) {
      const holder = await b.get(k);
      if (holder !== owner) return false;
      await b.pExpire(k, 5000); // checkThenRemove
    }
    export async function h(k, given) {
      const stored = await c.get(k);
      if (!stored || stored.code !== given) throw new Error("wrong");
      await c.del(k); // checkThenRemove
    }
    export async function i(k, user) {
      const note = JSON.parse(await a.get(k));
      if (note.author === user) await a.del(k); // checkThenRemove?
    }`,
  "a value that is used up": `export async function f(k) {
      const user = await a.get(k);
      if (!user) return null;
      await a.del(k); // readThenRemove
      return user;
    }
    export async function g() {
      const jobs = await b.lRange("jobs", 0, -1);
      await b.del("jobs"); // readThenRemove
      await Promise.all(jobs.map((job) => run(job)));
    }
    export async function h() {
      const counts = await a.hgetall("views");
      await save(counts);
      await a.del("views"); // readThenRemove
    }`,
  "a ticket that is only tested for, and a list that is counted": `export async function f(code, user) {
      if (!(await c.exists(code))) throw new Error("used");
      await c.del(code); // checkThenChange
      await admit(user);
    }
    app.delete("/:id", async (id) => {
      if (!(await c.exists(id))) throw new Error("unknown");
      await c.del(id); // checkThenChange?
      await audit(id);
    });
    export async function g(room, user) {
      const members = await a.smembers(room);
      if (members.length >= 4) throw new Error("full");
      await a.sadd(room, user); // checkThenChange
    }`,
  "but not one that has expired, is damaged, or is only tidied away": `export async function f(k) {
      const raw = await a.get(k);
      if (!raw) return null;
      const session = JSON.parse(raw);
      if (session.expires < Date.now()) { await a.del(k); return null; }
      return session;
    }
    export async function g(k) {
      const raw = await a.get(k);
      try { return JSON.parse(raw); } catch { await a.del(k); }
    }
    export async function h(k) { if (await a.exists(k)) await a.del(k); }
    export async function i(k) {
      const user = await a.get(k);
      if (!user) return;
      await a.del(k);
      await a.srem(user, k);
      console.log("signed out", user);
    }
    export async function j(k) {
      const user = await a.get(k);
      if ((await a.del(k)) === 1) return user;
    }`,
});

testMarked("records in Redis", REDIS, {
  "that are patched, expire or are deleted": `const load = async (k) => { const all = await a.hgetall(k); return all.id ? all : null; };
    const patch = (k, fields) => a.hset(k, fields);
    export async function f(k) {
      const account = await load(k);
      await patch(k, { until: Date.now() + account.pause });
    }
    export async function g(k) {
      const account = await load(k);
      if (account.until < Date.now()) await a.hset(k, "state", "open");
    }
    export async function h(k) {
      const account = await load(k);
      await a.hdel(k, "until", "error");
      await tell(account.name);
    }
    export async function i(k) {
      const card = await load(k);
      if (!card) throw new Error("unknown");
      await a.del(k);
      return { code: card.code };
    }
    export async function j(name) {
      const user = JSON.parse(await a.get(await a.get(name)));
      await a.set(name, user.id);
    }
    export async function l(all) {
      const known = await a.smembers("months");
      const missing = all.filter((month) => !known.includes(month));
      if (missing.length > 0) await a.sadd("months", ...missing);
    }
    export async function n(k, pause) {
      const account = await load(k);
      await patch(k, { pause: (pause || parseInt(account.pause) || 60).toString() });
    }
    export async function o(k) {
      const owner = await a.get(k);
      if (owner) {
        if (await isThere(owner)) return owner;
        await a.del(k);
      }
    }
    export async function m(k) {
      if ((await a.get(k)) === "done") return;
      await fill();
      await a.set(k, "done"); // checkThenChange?
    }`,
  "that count, or are spent": `const patch = (k, fields) => a.hset(k, fields);
    export async function f(k) {
      const account = await a.hgetall(k);
      await patch(k, { failures: Number(account.failures) + 1 }); // lostStoreUpdate
    }
    export async function g(k) {
      const item = await a.hgetall(k);
      if (+item.stock < 1) return;
      await a.hincrby(k, "stock", -1); // checkThenChange
    }
    export async function h(token, password) {
      const user = await a.get(token);
      if (!user) throw new Error("used");
      await change(user, password);
      await a.del(token); // readThenRemove
    }`,
});

testMarked("files", `import fs from "node:fs"; import path from "node:path"; import extra from "fs-extra";`, {
  "with one synchronous half": `export async function f(x) {
      const all = JSON.parse(await fs.promises.readFile("a.json", "utf8"));
      fs.writeFileSync("a.json", JSON.stringify([...all, x])); // lostStoreUpdate
    }
    export async function g(x) {
      const all = JSON.parse(fs.readFileSync("b.json", "utf8"));
      all.push(await load(x));
      fs.writeFileSync("b.json", JSON.stringify(all)); // lostStoreUpdate
    }
    export async function h(x) {
      const item = await load(x);
      const all = JSON.parse(fs.readFileSync("c.json", "utf8"));
      fs.writeFileSync("c.json", JSON.stringify([...all, item]));
    }`,
  "through a temporary file": `import atomic from "write-file-atomic";
    async function save(file, data) {
      await fs.promises.writeFile(file + ".tmp", JSON.stringify(data));
      await fs.promises.rename(file + ".tmp", file);
    }
    export async function f(x) {
      const all = JSON.parse(await fs.promises.readFile("a.json", "utf8"));
      await save("a.json", [...all, x]); // lostStoreUpdate
    }
    export async function g(x) {
      const file = path.join(process.cwd(), "data", "b.json");
      const all = await extra.readJson(file);
      await extra.outputJson(\`\${file}.new\`, { ...all, x });
      await extra.move(\`\${file}.new\`, file, { overwrite: true }); // lostStoreUpdate
    }
    export async function h(x) {
      await atomic("c.txt", (await fs.promises.readFile("c.txt", "utf8")) + x); // lostStoreUpdate
    }
    export async function replaces(all) { await save("a.json", all); }
    export async function copies() { await save("copy.json", [await extra.readJson("a.json")]); }`,
  "of Deno and Bun": `export async function f(x) { await Deno.writeTextFile("a", (await Deno.readTextFile("a")) + x); } // lostStoreUpdate
    export async function g(x) {
      const all = await Bun.file("b.json").json();
      await Bun.write("b.json", JSON.stringify([...all, x])); // lostStoreUpdate
    }`,
  "of a tool": `export async function f(version) {
      const manifest = await extra.readJson("package.json");
      await extra.writeJson("package.json", { ...manifest, version }); // lostStoreUpdate?
    }`,
});

testMarked("key-value stores", "", {
  "a Worker's bindings": `interface Env { votes: KVNamespace; FILES: R2Bucket }
    export async function f(env: Env, k) { await env.votes.put(k, String(Number(await env.votes.get(k)) + 1)); } // lostStoreUpdate
    export async function g(c, k) {
      const { GUESTS: v } = c.env;
      const all = (await v.get(k, "json")) ?? [];
      await v.put(k, JSON.stringify([...all, 1]), { expirationTtl: 60 }); // lostStoreUpdate
    }
    export async function h(env, k, url) {
      if ((await env.LINKS.get(k)) !== null) return false;
      await env.LINKS.put(k, url); // existsThenCreate
    }
    export async function i(env, k) {
      const old = await env.FILES.get(k);
      await env.FILES.put(k, (await old.text()) + ".", { onlyIf: { etagMatches: old.etag } });
    }
    export async function j(env, k) { await env.API.put(k, { ...(await env.API.get(k)), seen: true }); }`,
  "a name that is refused if it is taken": `export async function f(env, request) {
      const { name, password } = await request.json();
      if (await env.USERS.get(name)) return new Response("taken", { status: 409 });
      await env.USERS.put(name, await hash(password)); // existsThenCreate
    }
    export async function g(env, name) {
      if (await env.PAGES.get(name)) return;
      await env.PAGES.put(name, await render(name));
    }`,
  localStorage: `export async function f() {
      const outbox = JSON.parse(localStorage.getItem("outbox") ?? "[]");
      for (const item of outbox) await send(item);
      localStorage.removeItem("outbox"); // readThenRemove
    }
    export async function g(id) {
      const all = JSON.parse(window.localStorage.getItem("all"));
      all.push(await load(id));
      window.localStorage.setItem("all", JSON.stringify(all)); // lostStoreUpdate
    }
    export async function h() {
      const outbox = JSON.parse(localStorage.getItem("outbox") ?? "[]");
      localStorage.removeItem("outbox");
      for (const item of outbox) await send(item);
    }
    export async function i() {
      const session = await check(localStorage.getItem("session"));
      localStorage.setItem("session", session);
    }`,
  "Deno KV": `const v = await Deno.openKv();
    export async function f(id) {
      const { value } = await v.get(["n", id]);
      await v.set(["n", id], value + 1); // lostStoreUpdate
    }
    export async function g(id) {
      const old = await v.get(["n", id]);
      await v.atomic().set(["n", id], old.value + 1).commit(); // lostStoreUpdate
    }
    export async function h(name, user) {
      const old = await v.get(["users", name]);
      if (old.value !== null) throw new Error("taken");
      await v.set(["users", name], user); // existsThenCreate
    }
    export async function i(id) {
      const old = await v.get(["n", id]);
      await v.set(["m", id], old.value + 1);
    }
    export async function j(id) {
      const old = await v.get(["n", id]);
      await v.atomic().check(old).set(["n", id], old.value + 1).commit();
    }`,
  "two stores of idb-keyval": `import { createStore, get, set } from "idb-keyval";
    const one = createStore("a", "x"), two = createStore("b", "x");
    export async function f(k) { await set(k, (await get(k, one)) + 1, two); }
    export async function g(k) { await set(k, (await get(k, one)) + 1); }
    export async function h(k) { await set(k, (await get(k, one)) + 1, one); } // lostStoreUpdate`,
  "a stored queue": `import Disk from "@react-native-async-storage/async-storage"; import { get, del } from "idb-keyval";
    export async function f() {
      const raw = await Disk.getItem("outbox");
      if (!raw) return;
      await Disk.removeItem("outbox"); // readThenRemove
      for (const item of JSON.parse(raw)) await send(item);
    }
    export async function g() {
      const events = (await get("events")) ?? [];
      const response = await fetch("/events", { method: "POST", body: JSON.stringify(events) });
      if (response.ok) await del("events"); // readThenRemove
    }
    export async function h() {
      const { queue = [] } = await chrome.storage.local.get("queue");
      await upload(queue);
      await chrome.storage.local.set({ queue: [] }); // readThenRemove
    }
    export async function i() {
      const link = await Disk.getItem("link");
      if (!link) return;
      await Disk.removeItem("link"); // readThenRemove?
      navigate(link);
    }
    export async function j() {
      const old = await Disk.getItem("old");
      await Disk.setItem("new", old);
      await Disk.removeItem("old");
    }`,
});

testMarked("callbacks in promises", "", {
  "of extension storage": `const read = (key) => new Promise((resolve) => chrome.storage.local.get(key, resolve));
    const write = (key, value) => new Promise((resolve) => chrome.storage.local.set({ [key]: value }, resolve));
    export async function f(x) {
      const { list } = await read("list");
      await write("list", [...list, x]); // lostStoreUpdate
    }
    export async function g() {
      const { list } = await read("list");
      await write("count", list.length + 1);
    }`,
  "with the error first": `import fs from "fs";
    function load() { return new Promise((resolve, reject) => { fs.readFile("a", (e, text) => (e ? reject(e) : resolve(JSON.parse(text)))); }); }
    function save(all) { return new Promise((resolve, reject) => { fs.writeFile("a", JSON.stringify(all), (e) => (e ? reject(e) : resolve())); }); }
    export async function f(x) {
      const all = await load();
      all.push(x);
      await save(all); // lostStoreUpdate
    }`,
  "of a library": `import forage from "localforage";
    const read = (k) => new Promise((ok, no) => forage.getItem(k, (e, v) => (e ? no(e) : ok(v))));
    export async function f(x) { await forage.setItem("all", [...(await read("all")), x]); } // lostStoreUpdate`,
  promisified: `import { promisify } from "util"; import { createClient } from "redis";
    const client = createClient();
    const v1 = promisify(client.get).bind(client), v2 = promisify(client.set.bind(client));
    export async function f(k) { await v2(k, Number(await v1(k)) + 1); } // lostStoreUpdate
    export async function g(k) { await v2("copy", Number(await v1(k)) + 1); }`,
});

testMarked("Durable Objects", `import { DurableObject } from "cloudflare:workers";`, {
  "with another wait in between": `export class A extends DurableObject {
      async f(url) {
        const n = await this.ctx.storage.get("n");
        const price = await fetch(url);
        await this.ctx.storage.put("n", n + price); // lostStoreUpdate
      }
      async g() {
        const n = await this.ctx.storage.get("n", { allowConcurrency: true });
        await this.ctx.storage.put("n", n + 1); // lostStoreUpdate
      }
    }
    export class B {
      constructor(v0, v1) { this.v2 = v0.storage; }
      async fetch(request) {
        const all = await this.v2.get("all");
        await this.v2.put("all", [...all, await request.text()]); // lostStoreUpdate
      }
    }`,
  "waiting only for their storage": `export class A extends DurableObject {
      async #load() { return (await this.ctx.storage.get("n")) ?? 0; }
      async f(url) {
        const price = await fetch(url);
        await this.ctx.storage.put("n", (await this.#load()) + price);
      }
      async g() {
        if (this.count === undefined) this.count = await this.#load();
        this.count += await this.ctx.storage.get("step");
      }
      h(url) {
        return this.ctx.blockConcurrencyWhile(async () => {
          const n = await this.#load();
          await this.ctx.storage.put("n", n + (await fetch(url)));
        });
      }
    }
    export class B {
      constructor(v0, v1) { this.v2 = v0.storage; }
      async fetch(request) {
        const text = await request.text();
        await this.v2.put("all", [...(await this.v2.get("all")), text]);
      }
    }`,
});

testMarked("the browser's lists", "", {
  "searched and then added to": `export async function f(url) {
      const [tab] = await chrome.tabs.query({ url });
      if (tab) await chrome.tabs.update(tab.id, { active: true });
      else await chrome.tabs.create({ url }); // searchThenCreate
    }
    export async function g() {
      const contexts = await chrome.runtime.getContexts({ contextTypes: ["OFFSCREEN_DOCUMENT"] });
      if (contexts.length > 0) return;
      await chrome.offscreen.createDocument({ url: "a.html" }); // searchThenCreate
    }
    export function h(title) {
      browser.bookmarks.search({ title }, (found) => {
        if (found.length === 0) browser.bookmarks.create({ title }); // searchThenCreate
      });
    }`,
  "with a shared promise, a handled refusal, or another purpose": `let making;
    export async function f() {
      if (await chrome.offscreen.hasDocument()) return;
      if (making) await making;
      else { making = chrome.offscreen.createDocument({ url: "a.html" }); try { await making; } finally { making = null; } }
    }
    export async function g() {
      if (await chrome.offscreen.hasDocument()) return;
      try { await chrome.offscreen.createDocument({ url: "a.html" }); } catch {}
    }
    export async function h(url) {
      const [tab] = await chrome.tabs.query({ active: true });
      if (tab.url !== url) await chrome.tabs.create({ url });
    }
    export async function i(url) {
      const [tab] = await chrome.tabs.query({ url });
      if (tab) await chrome.tabs.create({ url, index: tab.index + 1 });
    }`,
});

testMarked("tokens", `import axios from "axios"; import { vault, renewToken } from "vault";`, {
  "renewed by an interceptor": `axios.interceptors.response.use(undefined, async (error) => {
      const request = error.config;
      if (error.response?.status === 401 && !request.again) {
        request.again = true;
        const { data } = await axios.post("/session", { key: vault.key }); // renewedPerRequest
        vault.set(data);
        return axios(request);
      }
      throw error;
    });`,
  "renewed by a wrapper of fetch": `let bearer;
    async function v1() { bearer = await (await fetch("/session", { method: "POST" })).text(); }
    export async function f(url) {
      let response = await fetch(url, { headers: { bearer } });
      const isRefused = response.status === 401;
      if (isRefused) {
        await v1(); // renewedPerRequest
        response = await fetch(url, { headers: { bearer } });
      }
      return response;
    }`,
  "renewed by a base query, and by a stream": `export const f = async (args, api, extra) => {
      let result = await base(args, api, extra);
      if (result.error?.status === 401) {
        const renewed = await base("/refresh", api, extra); // renewedPerRequest
        api.dispatch(received(renewed.data));
        result = await base(args, api, extra);
      }
      return result;
    };
    export class A {
      intercept(request, next) {
        return next.handle(request).pipe(catchError((error) => {
          if (error.status !== HttpStatusCode.Unauthorized) return throwError(() => error);
          return this.http.post("/session", {}).pipe(switchMap(() => next.handle(request))); // renewedPerRequest
        }));
      }
    }`,
  "renewed by a function of a package": `export async function f(url) {
      const response = await fetch(url);
      if (response.status !== 401) return response;
      vault.setBearer(await renewToken(vault.key)); // renewedPerRequest
      return fetch(url);
    }
    export async function g(url) {
      const response = await fetch(url);
      if (response.status !== 401) return response;
      await vault.refresh(); // renewedPerRequest?
      return fetch(url);
    }`,
  "renewed in a hook, a link and a chain": `import ky from "ky"; import { session } from "sdk";
    async function v1() {
      const next = await session.exchange(vault.key);
      vault.key = next.key;
    }
    export const client = ky.create({ hooks: { afterResponse: [async (request, options, response) => {
      if (![401, 419].includes(response.status)) return response;
      await v1(); // renewedPerRequest
      return ky(request);
    }] } });
    const v2 = () => fetch("/session", { method: "POST" });
    export const link = onError(({ code, operation, forward }) => {
      switch (code) {
        case "UNAUTHENTICATED": return fromPromise(v2()).flatMap(() => forward(operation)); // renewedPerRequest
      }
    });
    const isRefused = (error) => error.response && error.response.status === 401;
    axios.interceptors.response.use(null, (error) =>
      isRefused(error) ? axios.post("/session").then(() => axios.request(error.config)) : Promise.reject(error)); // renewedPerRequest`,
  "renewed once for all": `import { Mutex } from "async-mutex";
    let pending, isBusy = false; const mutex = new Mutex();
    const renew = () => axios.post("/refresh");
    function shared() { return (pending ??= renew().finally(() => { pending = undefined; })); }
    export async function f(error) {
      if (error.status === 401) { await shared(); return axios(error.config); }
    }
    export async function g(error) {
      if (error.status !== 401) throw error;
      if (isBusy) return wait().then(() => axios(error.config));
      isBusy = true;
      try { await renew(); return axios(error.config); } finally { isBusy = false; }
    }
    export async function h(error) {
      if (error.status === 401) { await mutex.runExclusive(renew); return axios(error.config); }
    }`,
  "not renewed, or the caller's own": `export async function f(error) {
      if (error.status === 401) await axios.post("/logout");
      return Promise.reject(error);
    }
    export async function g(url) {
      const response = await fetch(url);
      if (response.status === 401) throw new Error("refused");
      await axios.post("/tokens", await response.json());
      return fetch(url);
    }
    export async function h(url, account) {
      const response = await fetch(url);
      if (response.status !== 401) return response;
      await axios.post("/refresh", { key: account.key }); // renewedPerRequest?
      return fetch(url);
    }`,
});
