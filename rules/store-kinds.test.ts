import { testMarked } from "./testing/marked.ts";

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
