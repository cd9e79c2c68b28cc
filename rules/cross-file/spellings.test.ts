// The commonest patterns, in the many ways that applications write them.
import { testProjects, testTwins } from "./testing/projects.ts";

const MIGRATOR = `--- migrator.ts export class Migrator {
    private applied = false;
    async migrate() {
      if (this.applied) return;
      await applyAll();
      this.applied = true; // racy
    }
  }
  export const migrator = new Migrator();
  export default new Migrator();
  --- main.ts import shared, { Migrator, migrator } from "./migrator";`;

testTwins("a singleton at start-up", MIGRATOR, {
  named: `[[app.use(() => migrator.migrate()); ~ await migrator.migrate();]] app.listen(80);`,
  "by default": `async function main() { await shared.migrate(); } [[app.use(main) ~ void main()]];`,
  "two of them": `const other = new Migrator(); await Promise.all([other.migrate(), [[other ~ migrator]].migrate()]);`,
  "with a callback": `migrator.migrate().then(() => app.listen(80)); [[app.use(() => migrator.migrate()); ~ ]]`,
  "in a field": `class App { private migrator = new Migrator(); async start() { await this.migrator.migrate(); } }
    const server = new App(); [[app.use(() => server.start()) ~ server.start()]];`,
  "in a context": `const context = { migrator }; async function boot({ migrator }) { await migrator.migrate(); }
    [[app.use(() => boot(context)) ~ await boot(context)]];`,
  "before a loop": `async function work() { for (;;) { await migrator.migrate(); await sleep(1); } }
    async function main() { [[ ~ await]] migrator.migrate(); void work(); } main();`,
  "from two scripts": `migrator.migrate(); [[import "./seed"; ~ ]]
    --- seed.ts import { migrator } from "./migrator"; migrator.migrate();`,
  "by an object that is handed around": `import { Router } from "./router";
    class Server {
      constructor() { this.migrator = new Migrator(); this.router = new Router(this); plugins.register(this); }
      async start() { await this.migrator.migrate(); }
    }
    new Server().start();
    --- router.ts export class Router {
      constructor(server) { this.server = server; }
      post() { return this.server.[[migrator.migrate() ~ stop()]]; }
    }`,
  "when Electron is ready": `app.[[on("activate", ~ whenReady().then(]] async () => { await migrator.migrate(); });`,
  "in a transaction": `await db.[[each(rows, ~ transaction(]] async () => { await migrator.migrate(); });`,
  "beside a type": `export type Runner = typeof migrator; export function name(of: Migrator) { return of.name; }
    [[app.use(() => migrator.migrate()); ~ await migrator.migrate();]]`,
  "through a barrel": `export * from "./migrator";
    --- boot.ts import * as all from "./main"; [[app.use(() => all.migrator.migrate()); ~ await all.migrator.migrate();]]`,
  "loaded on demand": `\n--- boot.ts async function main() { const { migrator } = await import("./migrator"); await migrator.migrate(); }
    [[app.use(main) ~ main()]];`,
});

const COUNT = `--- count.js let total = 0;
  async function count(file) {
    total += await sizeOf(file); // racy
  }`;

testTwins("CommonJS callers", COUNT, {
  "of a function": `module.exports = count;
    --- main.js const count = require("./count"); (async () => { for (const file of files) [[ ~ await]] count(file); })();`,
  "of a member": `exports.count = count;
    --- main.js const sizes = require("./count"); async function main() { await sizes.count("a"); } [[on(main) ~ main()]];`,
  "within the module": `exports.count = count; [[app.use((file) => exports.count(file)); ~ ]]
    --- main.js require("./count").count("a");`,
  "under a lock for each key": `module.exports = { count };
    --- main.js const { count } = require("./count"); const { Mutex } = require("async-mutex");
    const locks = new Map(), lock = new Mutex();
    function lockOf(id) { if (!locks.has(id)) locks.set(id, new Mutex()); return locks.get(id); }
    app.post("/", (id) => [[lockOf(id) ~ lock]].runExclusive(() => count(id)));`,
  "in a fan-out under a lock": `module.exports = { count };
    --- main.js const { count } = require("./count"); const { Mutex } = require("async-mutex"); const lock = new Mutex();
    app.post("/", (files) => lock.runExclusive(async () => {
      [[await Promise.all(files.map((file) => count(file))); ~ for (const file of files) await count(file);]]
    }));`,
  "left running under a lock": `module.exports = { count };
    --- main.js const { count } = require("./count"); const { Mutex } = require("async-mutex"); const lock = new Mutex();
    app.post("/", (file) => lock.runExclusive(async () => { [[ ~ await]] count(file); }));`,
  "from a loop that is started once": `module.exports = { count };
    --- main.js const { count } = require("./count"); let isStarted = false;
    async function work() { for await (const file of files) await count(file); }
    exports.start = () => { [[ ~ if (isStarted) return;]] isStarted = true; work(); };`,
  "behind a test that keeps nobody out": `module.exports = { count };
    --- main.js const { count } = require("./count"); let last;
    exports.show = async (file) => {
      [[if (last !== file) { last = file; await count(file); } ~ if (!last) { last = true; await count(file); }]]
    };`,
  "through a queue of their own": `module.exports = { count };
    --- queue.js module.exports = class Line {
      last = Promise.resolve();
      add(job) { const result = this.last.then(job); [[ ~ this.last = result.catch(() => {});]] return result; }
    };
    --- main.js const { count } = require("./count"); const Line = require("./queue"); const line = new Line();
    app.post("/", (file) => line.add(() => count(file)));`,
});

const PANEL = `--- main.ts import { api } from "./api";
  export class Panel {
    private isBusy = false;
    async save(form) {
      if (this.isBusy) return;
      this.isBusy = true; // racy
      const result = await api.send(form);
      this.isBusy = false;
      show(result);
    }
  }
  --- api.ts `;

testTwins("whether an imported method can reject", PANEL, {
  "of a literal": `export const api = { async send(form) { try { return await post(form); } catch (error) { [[throw error ~ return { error }]]; } } };`,
  "of an instance": `class Api { send(form) { return this.post(form)[[ ~ .then(() => true, () => false)]]; } post(form) { return fetch(form); } }
    export const api = new Api();`,
  "of a namespace": `export * as api from "./send";
    --- send.ts export async function send(form) { try { const reply = await fetch(form); return reply.ok; } [[finally { log(); } ~ catch { return false; }]] }`,
  "that parses its answer": `export const api = { async send(form) {
    let text; try { text = await post(form); } catch { [[throw new Error(); ~ return null;]] } return String(text); } };`,
  "that falls back on a value": `export const api = { async send(form) {
    try { return await post(form); } catch (error) { console.warn(error); return [[postAgain(form) ~ emptyResult()]]; } } };
    const emptyResult = () => ({ items: [] });`,
  "that tries again": `export const api = { async send(form) {
    for (let round = 0; round < 3; round++) { try { return await post(form); } catch { await sleep(100); } }
    [[throw new Error("Gave up") ~ return undefined]]; } };`,
  "with a rejecting handler": `export const api = { send: (form) => post(form).catch((error) => [[Promise.reject(error) ~ ({ error })]]) };`,
  "that trims its answer": `export const api = { async send(form) {
    const text = await post(form)[[ ~ .catch(() => "")]]; return text.trim(); } };`,
});

testTwins("a helper in another file that writes", "", {
  "a set": `--- seen.ts export function mark(seen: Set<string>, id: string) { seen.add(id); }
    --- main.ts import { mark } from "./seen";
    export class Mailer {
      private sent = new Set<string>();
      async send(id) {
        if (this.sent.has(id)) return;
        [[await deliver(id); ~ ]]
        mark(this.sent, id); // racy
        [[ ~ await deliver(id);]]
      }
    }`,
  "a field of this": `--- attach.ts export const attach = (owner, socket) => { owner.socket = socket; };
    --- main.ts import { attach } from "./attach";
    export class Feed {
      async open() {
        if (this.socket) return;
        attach(this, [[await ~ ]] connect()); // racy
      }
    }`,
  "and returns the value": `--- put.ts export function put(map, key, value) { map.set(key, value); return value; }
    --- main.ts import { put } from "./put"; const rooms = new Map();
    export async function join(id) {
      if (rooms.has(id)) return rooms.get(id);
      const room = put(rooms, id, [[await ~ ]] openRoom(id)); // racy
      return room;
    }`,
  "a registry class": `--- registry.ts export class Registry<T> {
      #items = new Map<string, T>();
      lookUp(id: string) { return this.#items.get(id); }
      register(id: string, item: T) { this.#items.set(id, item); }
    }
    --- main.ts import { Registry } from "./registry"; const rooms = new Registry();
    export async function join(id) {
      let room = rooms.lookUp(id);
      if (!room) {
        room = [[await ~ ]] openRoom(id);
        rooms.register(id, room); // racy
      }
      return room;
    }`,
  "an object from a factory": `--- store.ts function createStore() {
      let balance = 0;
      return { read: () => balance, write(next) { balance = next; } };
    }
    export const store = createStore();
    --- main.ts import { store } from "./store";
    export async function pay(order) {
      [[const balance = store.read(); ~ ]] await ship(order); [[ ~ const balance = store.read();]]
      store.write(balance - order.price); // racy
    }`,
  "an object from a global getter": `--- scope.ts export const scope = () => (globalThis.scope ??= {});
    --- main.ts import { scope } from "./scope";
    export async function bus() {
      const state = scope();
      if (!state.bus) state.bus = [[await ~ ]] createBus(); // racy
    }`,
});

testTwins("a stored value behind imported functions", "", {
  "an object": `--- prefs.ts import fs from "node:fs/promises";
    export async function loadPrefs() { return JSON.parse(await fs.readFile("prefs.json", "utf8")); }
    export async function savePrefs(prefs) { await fs.writeFile("prefs.json", JSON.stringify(prefs)); }
    --- main.ts import * as disk from "./prefs";
    export async function choose(name, value) {
      const prefs = [[await disk.loadPrefs() ~ {}]];
      prefs[name] = value;
      await disk.savePrefs(prefs); // racy
    }`,
  "a repository": `--- carts.ts import Redis from "ioredis"; const redis = new Redis();
    export const carts = {
      async fetch(id) { return JSON.parse((await redis.get(\`cart:\${id}\`)) ?? "[]"); },
      async persist(id, items) { await redis.set(\`cart:\${id}\`, JSON.stringify(items)); },
    };
    --- main.ts import { carts } from "./carts";
    export async function add(id, item) {
      const items = await carts.fetch(id);
      await carts.persist([[id ~ newId()]], items.concat(item)); // racy
    }`,
  "a filtered list": `--- tabs.js export async function pinned() { return (await browser.storage.local.get({ pinned: [] })).pinned; }
    export async function pin(pinned) { await browser.storage.local.set({ [[pinned ~ backup: pinned]] }); }
    --- main.js import { pinned, pin } from "./tabs.js";
    browser.tabs.onRemoved.addListener(async (id) => {
      const tabs = await pinned();
      await pin(tabs.filter((tab) => tab !== id)); // racy
    });`,
});

testProjects("racy", "a caller is not overlooked", MIGRATOR + " await migrator.migrate();", {
  "in a spread": `const all = { ...{ migrator } }; app.use(() => all.migrator.migrate());`,
  "in a map": `const all = new Map(); all.set("a", migrator); app.use(() => all.get("a").migrate());`,
  "behind a getter": `const get = () => migrator; app.use(() => get().migrate());`,
  "when it is bound": `app.use(migrator.migrate.bind(migrator));`,
  "behind a default value": `export function run(chosen = migrator) { return chosen.migrate(); }`,
  "in the props of a component": `\n--- a.tsx import { migrator } from "./migrator"; export const A = () => <B of={migrator} />;
    --- b.tsx export const B = ({ of }) => <a onClick={() => of.migrate()} />;`,
  "in a promise's result": `Promise.resolve(migrator).then((each) => app.use(() => each.migrate()));`,
  "in a list": `const all = [migrator]; app.use(() => all.forEach((each) => each.migrate()));`,
  "in a debounced function": `export const later = debounce(() => migrator.migrate());`,
  "through import = require": `\n--- a.cts import all = require("./migrator"); app.use(() => all.migrator.migrate());`,
  "when an importer loads it with its ending": `\n--- a.mts import { migrator as one } from "./migrator.js"; on(() => one?.migrate());`,
});
