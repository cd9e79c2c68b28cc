import { testTwins } from "./testing/projects.ts";

const visit = (client) => `export async function visit(page) {
    [[const count = Number(await ${client}.get(page)); ~ ]]
    await ${client}.[[set(page, count + 1) ~ incr(page)]]; // racy
  }`;

testTwins("a Redis client that is made elsewhere", "", {
  "by default": `--- conn.ts import Redis from "ioredis"; export default new Redis();
    --- main.ts import conn from "./conn"; ${visit("conn")}`,
  "by node-redis": `--- conn.ts import { createClient } from "redis"; export const conn = await createClient().on("error", log).connect();
    --- main.ts import { conn } from "./conn"; ${visit("conn")}`,
  "in CommonJS": `--- conn.js const redis = require("redis"); const conn = redis.createClient(); module.exports = conn;
    --- main.js const conn = require("./conn"); ${visit("conn")}`,
  "on first use": `--- conn.ts import { Redis } from "ioredis"; let made; export function conn() { made ??= new Redis(); return made; }
    --- main.ts import { conn } from "./conn"; ${visit("conn()")}`,
  "at start-up": `--- conn.ts import Redis from "ioredis"; export let conn; export function open() { conn = new Redis(); }
    --- main.ts import { conn } from "./conn"; ${visit("conn")}`,
  "among others": `--- conn.ts import Redis from "ioredis"; export const all = { main: new Redis() };
    --- main.ts import { all } from "./conn"; ${visit("all.main")}`,
  "as a subclass": `--- conn.ts import Redis from "ioredis"; class Conn extends Redis {} export const conn = new Conn();
    --- main.ts import { conn } from "./conn"; ${visit("conn")}`,
});

const like = (client) => `async like(id) {
    const post = await ${client}.post.findUnique({ where: { id } });
    await ${client}.post.update({ where: { id }, data: { likes: [[post.likes + 1 ~ { increment: 1 }]] } }); // racy
  }`;

testTwins("a Prisma client that is made elsewhere", `--- orm.ts import { PrismaClient } from "@prisma/client";`, {
  plainly: `export const orm = new PrismaClient();
    --- main.ts import { orm } from "./orm"; export const posts = { ${like("orm")} };`,
  "or kept in a global": `export const orm = globalThis.orm ?? new PrismaClient(); globalThis.orm = orm;
    --- main.ts import { orm } from "./orm"; export const posts = { ${like("orm")} };`,
  "in one of two ways": `const orm = isLive ? new PrismaClient() : (globalThis.orm ||= new PrismaClient()); export default orm;
    --- main.ts import orm from "./orm"; export const posts = { ${like("orm")} };`,
  "and extended": `export const orm = new PrismaClient().$extends(audit);
    --- main.ts import { orm } from "./orm"; export const posts = { ${like("orm")} };`,
  "as a service": `@Injectable() export class Orm extends PrismaClient {}
    --- main.ts import { Orm } from "./orm"; export class Posts { constructor(private orm: Orm) {} ${like("this.orm")} }`,
});

const CLIP = `--- main.ts import { recall, keep } from "./shelf"; import { Mutex } from "async-mutex"; const mutex = new Mutex();
  export async function clip(title) {
    [[ ~ await mutex.runExclusive(async () => {]]
    const list = await recall();
    await keep([...list, title]); // racy
    [[ ~ });]]
  }
  --- shelf.ts `;

testTwins("a store behind imported functions", CLIP, {
  "a file": `import { readFile, writeFile } from "node:fs/promises"; const PATH = "list.json";
    export async function recall() { return JSON.parse(await readFile(PATH, "utf8")); }
    export async function keep(list) { await writeFile(PATH, JSON.stringify(list)); }`,
  "a file that may be missing": `import fs from "fs"; import path from "path"; const file = path.join(home, "list.json");
    export async function recall() { try { const text = await fs.promises.readFile(file); return JSON.parse(text); } catch { return []; } }
    export const keep = (list) => fs.promises.writeFile(file, JSON.stringify(list, null, 2));`,
  "an extension's storage": `export const recall = () => browser.storage.local.get("list").then(({ list }) => list ?? []);
    export const keep = (list) => browser.storage.local.set({ list });`,
  "a key in a constant": `const KEY = "list";
    export async function recall() { const all = await chrome.storage.sync.get([KEY]); return all[KEY] || []; }
    export async function keep(list) { await chrome.storage.sync.set({ [KEY]: list }); }`,
  AsyncStorage: `import AsyncStorage from "@react-native-async-storage/async-storage";
    export async function recall() { const text = await AsyncStorage.getItem("list"); return text ? JSON.parse(text) : []; }
    export async function keep(list) { await AsyncStorage.setItem("list", JSON.stringify(list)); }`,
  "two layers": `import { read, write } from "./disk";
    export const recall = async () => (await read("list")) ?? []; export const keep = (list) => write("list", list);
    --- disk.ts import { get, set } from "idb-keyval";
    export const read = (key) => get(key); export const write = (key, value) => set(key, value);`,
});

const DEPOSIT = `--- main.ts import { gate } from "./gate"; let total = 0;
  export function deposit(cheque) {
    return gate(async () => {
      total += await cash(cheque); // racy
    });
  }
  app.post("/", deposit);
  --- gate.ts `;

testTwins("a lock from another file", DEPOSIT, {
  "a wrapper": `import { Mutex } from "async-mutex"; const mutex = new Mutex();
    export const gate = (work) => [[work() ~ mutex.runExclusive(work)]];`,
  "a wrapper that takes and releases": `import { Mutex } from "async-mutex"; const mutex = new Mutex();
    export async function gate(work) { [[return work(); ~ const release = await mutex.acquire(); try { return await work(); } finally { release(); }]] }`,
  "a chain of promises": `let last = Promise.resolve();
    export function gate(work) { const result = last.then(work); [[ ~ last = result.catch(() => {});]] return result; }`,
  "a chain that is awaited": `let last = Promise.resolve();
    export async function gate(work) {
      const before = last; let done; last = new Promise((resolve) => { done = resolve; });
      [[ ~ await before;]]
      try { return await work(); } finally { done(); }
    }`,
  "a limiter": `import pLimit from "p-limit"; export const gate = pLimit([[8 ~ 1]]);`,
});

const LOCKS = `--- locks.ts import { Mutex } from "async-mutex"; export const stock = new Mutex(), till = new Mutex();`;

testTwins("an imported mutex", LOCKS, {
  "that guards an update": `--- main.ts import { till } from "./locks"; let total = 0;
    export async function deposit(cheque) {
      [[ ~ await till.runExclusive(async () => {]]
      total += await cash(cheque); // racy
      [[ ~ });]]
    }`,
  "that is not released": `--- main.ts import { till } from "./locks";
    export async function deposit(cheque) {
      const release = await till.acquire(); // racy
      [[await cash(cheque); release(); ~ try { await cash(cheque); } finally { release(); }]]
    }`,
  "that an imported function takes again": `--- audit.ts import { stock, till } from "./locks";
    export function audit() { return [[till ~ stock]].runExclusive(() => count()); }
    --- main.ts import { till } from "./locks"; import { audit } from "./audit";
    export const close = () => till.runExclusive(async () => {
      await audit(); // racy
    });`,
  "that is taken again after acquire": `--- audit.ts import { stock, till } from "./locks";
    export async function audit() { await [[till ~ stock]].runExclusive(() => count()); }
    --- main.ts import { till } from "./locks"; import { audit } from "./audit";
    export async function close() {
      const release = await till.acquire();
      try {
        await audit(); // racy
      } finally { release(); }
    }`,
  "that a base class takes": `--- base.ts import { Mutex } from "async-mutex";
    export class Base { protected mutex = new Mutex(); save() { return this.mutex.runExclusive(() => write()); } }
    --- main.ts import { Base } from "./base";
    export class Till extends Base {
      async close() {
        await this.mutex.runExclusive(async () => {
          await [[this.save() ~ write()]]; // racy
        });
      }
    }`,
  "that is taken in both orders": `--- audit.ts import { stock, till } from "./locks";
    export const audit = () => stock.runExclusive(() => till.runExclusive(() => count()));
    --- main.ts import { stock, till } from "./locks";
    export const sell = () => [[till ~ stock]].runExclusive(() =>
      [[stock ~ till]].runExclusive(() => ship()), // racy
    );`,
});

testTwins("a rival in another file", "", {
  "that empties a field": `--- session.ts export const session = { socket: null };
    export async function send(text) {
      if (!session.socket) return;
      const data = await encode(text);
      session.socket.send(data); // racy
    }
    --- close.ts import { session } from "./session";
    export function close() { session.socket[[ = null ~ ?.close()]]; }`,
  "that empties a field of an instance": `--- link.ts export class Link {
      socket: Socket | null = null;
      async send(text) {
        if (!this.socket) return;
        const data = await encode(text);
        this.socket.send(data); // racy
      }
    }
    --- main.ts import { Link } from "./link"; const link = new Link();
    app.post("/", (text) => link.send(text));
    app.delete("/", () => { link.socket[[ = null ~ ?.close()]]; });`,
  "beside the state": `--- session.ts export const session = { socket: null };
    export function close() { session.socket[[ = null ~ ?.close()]]; }
    --- main.ts import { session } from "./session";
    export async function send(text) {
      if (!session.socket) return;
      const data = await encode(text);
      session.socket.send(data); // racy
    }`,
  "that deletes an entry": `--- rooms.ts export const rooms = new Map();
    --- leave.ts import { rooms } from "./rooms"; export function leave(id) { rooms.[[delete~get]](id); }
    --- main.ts import { rooms } from "./rooms";
    export async function greet(id) {
      if (!rooms.has(id)) return;
      const text = await greeting();
      rooms.get(id).send(text); // racy
    }`,
  "that changes a list under a loop": `--- peers.ts export const peers = [];
    --- leave.ts import { peers } from "./peers"; export function leave(peer) { peers.splice(peers.indexOf(peer), 1); }
    --- main.ts import { peers } from "./peers";
    export async function broadcast(text) {
      for (const peer of [[peers ~ peers.slice()]]) await peer.send(text); // racy
    }`,
  "that adds to a batch": `--- events.ts export const events = [];
    export async function flush() {
      await send([[events ~ events.splice(0)]]);
      [[events.length = 0; ~ ]] // racy
    }
    --- track.ts import { events, flush } from "./events"; export function track(event) { events.push(event); }
    while (true) await flush();`,
  "in a subclass": `--- base.ts export class Base {
      protected socket: Socket | null = null;
      async send(text) {
        if (!this.socket) return;
        const data = await encode(text);
        this.socket.send(data); // racy
      }
    }
    --- main.ts import { Base } from "./base"; export class Link extends Base { close() { this.socket[[ = null ~ ?.close()]]; } }`,
});
