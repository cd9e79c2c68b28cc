import { expect, test } from "vitest";
import { createProject, lintFile, testProjects, testTwins } from "./testing/projects.ts";

const MODEL = `--- model.js class Model {
    async limit() {
      if (this.tokens) return this.tokens;
      this.tokens = await fetchLimit(); // racy
      return this.tokens;
    }
    async answer(text) { return complete(text, await this.limit()); }
  }
  function modelFor() { return new Model(); }
  module.exports = { Model, modelFor };
  --- other.js export const ask = (tool, name) => tool.answer(name); const { answer } = tools;
  --- main.js const { Model, modelFor } = require("./model");`;

testTwins("an object that a factory makes for each operation", MODEL, {
  "or for the module": `[[const model = modelFor(); ~ ]]
    app.post("/", async (text) => { [[ ~ const model = modelFor();]] await chat({ model, text }); });`,
  "or at start-up": `function [[main ~ handle]]() { chat(modelFor()); } app.post("/", () => run());`,
  "and keeps or drops": `const models = new Map();
    app.post("/", async (id) => { const model = modelFor(); [[models.set(id, model); ~ ]] await chat(model); });`,
  "for a fan-out": `app.post("/", async (texts) => {
      const model = modelFor();
      [[await Promise.all(texts.map((text) => model.answer(text))); ~ for (const text of texts) await model.answer(text);]]
    });`,
  "in a field": `class Agent {
      [[constructor() { this.model = modelFor(); } ~ ]]
      async reply(text) { [[ ~ this.model = modelFor();]] return this.model.answer(text); }
    }
    const agent = new Agent(); app.post("/", (text) => agent.reply(text));`,
});

const step = (wait) => `--- counter.js let count = 0;
  export async function step() {
    const next = count + 1;
    ${wait}
    count = next; // racy
  }
  --- main.js import { step } from "./counter.js"; button.addEventListener("click", step);`;

testTwins("a wait that lets nobody in", "", {
  "the next render": step("await [[save() ~ nextTick()]];"),
  "a question to the user": step("await [[save() ~ confirm('Go on?')]];"),
  "a prompt": step("await [[agent.prompt ~ prompt]]('How many?');"),
  "a request for a permission": step("await browser.[[http ~ permissions]].request(origins);"),
  "a dialog": step("await [[loadModal() ~ showUpgradeModal()]];"),
  "one for developers": step("if ([[isOnline ~ isDevelopment]]) await installTools();"),
  "a helper that never waits": step(
    "async function label() { const text = `${next}`; [[await save(); ~ ]] return text; } await label();",
  ),
  "the end of the event": `--- caret.js let caret = 0;
    export function paste(text) {
      const start = caret;
      setTimeout(() => { caret = start + text.length; }, [[500 ~ 0]]); // racy
    }
    --- main.js import { paste } from "./caret.js"; input.addEventListener("paste", paste);`,
});

const ROUTE = `--- main.js import { work } from "./work.js"; app.post("/", work);`;
const CONFIG = `--- config.js let config;
  export async function getConfig() {
    if (!config) config = await download(); // racy
    return config;
  }
  --- main.js import { getConfig } from "./config.js"; app.get("/", getConfig);`;

testTwins("the beginning and the end of an application", "", {
  "a value that start-up waits for": `${CONFIG} async function main() { [[void ~ await]] getConfig(); app.listen(80); } main();`,
  "a set-up method whose callers cannot all be found": `--- keys.js export class Keys {
      async [[load ~ init]]() {
        if (this.isReady) return;
        await createKeys();
        this.isReady = true; // racy
      }
    }
    --- main.js import { Keys } from "./keys.js"; const { load, init } = register(new Keys());`,
  "a shutdown": `--- log.js import { lines } from "./main.js"; let isClosed = false;
    process.on([["message" ~ "SIGTERM"]], async () => {
      if (isClosed) return;
      await send(lines);
      isClosed = true; // racy
    });
    --- main.js export const lines = [];`,
  "a long timer": `--- digest.js let last = 0;
    export async function digest() {
      if (Date.now() - last < 1000) return;
      await sendDigest();
      last = Date.now(); // racy
    }
    --- main.js import { digest } from "./digest.js"; setInterval(digest, [[1000 ~ 30 * 60 * 1000]]);`,
  "a restart": `--- work.js let server;
    export async function [[work ~ restart]]() {
      if (server) await server.close();
      server = serve(); // racy
    }
    --- main.js import { [[work ~ restart]] as run } from "./work.js"; app.post("/", run);`,
});

const PLAYER = `--- work.js let player = null;
  export function open() { player = new Player(); }
  export function close() { player = null; }
  export async function work() {
    if (!player) return;
    const song = await download();
    player.play(song); // racy
  }`;

testTwins("what a library has to bear, and an application seldom meets", "", {
  "a field that its owner empties": `${PLAYER}\n${ROUTE}\n--- package.json { [["main": "work.js" ~ "private": true]] }`,
  "in a package that is started": `${PLAYER}\n${ROUTE}
    --- package.json { "main": "work.js", "scripts": { [["test" ~ "start"]]: "node main.js" } }`,
  "in a package whose build writes its exports": `${PLAYER}\n${ROUTE}
    --- package.json { [["publishConfig": {} ~ "name": "app"]] }`,
  "in a program that is installed": `${PLAYER}\n${ROUTE}
    --- package.json { "main": "work.js", "bin": "main.js", "scripts": { [["test" ~ "start"]]: "node main.js" } }`,
  "in a package whose main is missing": `${PLAYER}\n${ROUTE}
    --- package.json { "main": [["dist/bundle.js" ~ "index.js"]] }`,
  "or is missing and not to be built": `${PLAYER}\n${ROUTE}
    --- package.json { "main": "backend.js"[[, "files": ["backend.js"] ~ ]] }`,
  "an empty main": `${PLAYER}\n${ROUTE}\n--- package.json { "main": [["work.js" ~ ""]] }`,
  "in a desktop program": `${PLAYER}\n${ROUTE}
    --- package.json { "main": "dist/app.js", "devDependencies": { [["vitest" ~ "electron"]]: "1" } }`,
  "in a package that has only a command": `${PLAYER}\n${ROUTE}
    --- package.json { "bin": "work.js"[[, "exports": "./work.js" ~ ]] }`,
  "in a package that starts its own build": `${PLAYER}\n${ROUTE}
    --- package.json { "exports": "./work.js", "scripts": { "start": "node dist/[[examples/~]]main.js" } }`,
  "in an addon for Ember": `${PLAYER}\n${ROUTE}\n--- package.json { [["ember-addon" ~ "ember"]]: {} }`,
  "in a package that only its workspace uses": `${PLAYER.replace("work.js", "packages/play/work.js")}
    --- packages/play/main.js import { work } from "./work.js"; app.post("/", work);
    --- packages/play/package.json { "name": "play", "main": "work.js"[[, "keywords": ["audio"] ~ ]] }
    --- package.json { "private": true, "workspaces": ["packages/*"] }`,
  "a loop that only collects": `--- work.js const lists = [];
    export function drop(list) { lists.splice(lists.indexOf(list), 1); }
    export async function work(sizes) {
      for (const list of lists) // racy
        [[await send(list) ~ sizes.push(await count(list))]];
    }
    ${ROUTE} import { drop } from "./work.js"; app.delete("/", drop);`,
  "a result that each caller is given": `--- work.js let total;
    export async function work(text) {
      const found = await search(text);
      total = found.total; // racy
      [[ ~ return { total, list: found.list };]]
    }\n${ROUTE}`,
  "before anything calls it": `${PLAYER}\n--- main.js import { work } from "./work.js"; [[ ~ app.post("/", work);]]`,
  "a count that is read again from its source": `--- work.js let rows = 0;
    export async function work() {
      if (rows < 100) return;
      await [[sendWarning ~ prune]]();
      rows = await countRows(); // racy
    }\n${ROUTE}`,
  "a cache that only the tests clear": `--- work.js let cached, pending;
    export function work() {
      if (cached) return cached;
      if (pending) return pending;
      pending = download().then((value) => {
        cached = value; // racy
        pending = null;
      });
      return pending;
    }
    export function forget() { cached = null; pending = null; }
    ${ROUTE} [[import { forget } from "./work.js"; app.delete("/", forget); ~ ]]`,
});

const FILL = `let user; export async function get() {
  user ??= await download(); // racy
  return user; }`;

testTwins("code that the team does not write", "", {
  "a copy of another project": `--- [[src~vendor]]/user.js ${FILL}`,
  "a bundle": `--- viewer.js function [[load ~ __webpack_require__]]() {} ${FILL}`,
  "a minified file": `--- viewer.js [[ ~ const table = "${"x".repeat(9000)}";]] ${FILL}`,
  "a stand-in for tests": `--- [[user~fake]]-store.js ${FILL}`,
});

testProjects("racy", "an application still reports", "", {
  "an entry that another request removes": `--- work.js const rooms = new Map();
    export function leave(id) { rooms.delete(id); }
    export async function work(id) {
      if (!rooms.has(id)) return;
      const text = await download();
      rooms.get(id).send(text); // racy
    }
    ${ROUTE} import { leave } from "./work.js"; app.delete("/", leave);`,
});

test("strict reports what is unlikely in an application", () => {
  const project = createProject(`${PLAYER}\n${ROUTE}`);
  expect(lintFile(project, "work.js", { preset: "strict" }).map(({ messageId }) => messageId)).toEqual([
    "goneMeanwhile",
  ]);
});

test("essential keeps a passed limit in an application, and not a state that is set late", () => {
  const essentialIn = (body) =>
    lintFile(
      createProject(`--- work.js let state = 0; export async function work() { ${body} }\n${ROUTE}`),
      "work.js",
      {
        preset: "essential",
      },
    );
  expect(essentialIn("if (state >= 5) return; await prepare(); state++;")).toHaveLength(1);
  expect(essentialIn("if (state === 0) { await sendInvoice(); state = 1; }")).toHaveLength(1);
  expect(essentialIn("if (state === 0) { await prepare(); state = new Client(); }")).toHaveLength(1);
  expect(essentialIn("if (state === 0) { await prepare(); state = 1; }")).toEqual([]);
});

testTwins("what never gets in between", "", {
  "a function that only constructs": `--- main.js import { connect } from "./events.js"; app.on("online", connect);
    --- events.js let stream;
    const open = async () => { [[await login(); ~ ]] return new EventSource("/events"); };
    export async function connect() {
      stream?.close();
      const next = await open();
      stream = next; // racy
    }`,
  "a method that clears a cache for the tests": `--- main.js import { users } from "./users.js";
    app.get("/", (id) => users.find(id)); [[app.post("/", () => users.clearCaches()); ~ ]]
    --- users.js class Users {
      known = new Map(); loading = new Set();
      clearCaches() { this.known.clear(); this.loading.clear(); }
      async find(id) {
        if (this.known.has(id) || this.loading.has(id)) return;
        this.loading.add(id);
        try { this.known.set(id, await load(id)); } finally { this.loading.delete(id); } // racy
      }
    }
    export const users = new Users();`,
  "the one lock of a base class": `--- base.ts import AwaitLock from "await-lock";
    export class Base {
      state = { rooms: [] as string[] }; private lock = new AwaitLock(); private other = new AwaitLock();
      async reset(state) { await this.[[other ~ lock]].acquireAsync(); try { this.state = state; } finally { this.[[other ~ lock]].release(); } }
      async locked(work) { await this.lock.acquireAsync(); try { await work(); } finally { this.lock.release(); } }
    }
    --- rooms.ts import { Base } from "./base";
    export class Rooms extends Base {
      add(room) { return this.locked(async () => {
        const { rooms } = this.state;
        await save(room);
        this.state = { rooms: [...rooms, room] }; // racy
      }); }
    }`,
});

test("a file that nobody imports belongs to an application of many files", () => {
  const helper = `--- helpers/scope.js class Scope {
      async members() { if (!this.known) this.known = await findMembers(); return this.known; }
      async count() { return (await this.members()).length; }
    }
    module.exports = { fn: () => new Scope() };`;
  const others = (count) => Array.from({ length: count }, (_, index) => `\n--- helpers/h${index}.js run();`).join("");
  expect(lintFile(createProject(helper + others(2)), "helpers/scope.js")).toHaveLength(1);
  expect(lintFile(createProject(helper + others(60)), "helpers/scope.js")).toEqual([]);
});

testTwins("what an Angular component subscribes to", "", {
  "a request, or a stream of events": `--- tabs.ts import { Component } from "@angular/core";
    @Component({ template: "{{ current }}" }) export class Tabs {
      current;
      constructor(private route: ActivatedRoute, private tabs: Store) {}
      ngOnInit() {
        this.route.params.subscribe(({ id }) => {
          this.tabs.[[load(id) ~ all[id].adopted$]].subscribe((tab) => { this.current = tab; }); // racy
        });
      }
    }`,
});
