import { testProjects, testTwins } from "./testing/projects.ts";

const PRIME = `--- pipes.ts let isPrimed = false;
  export async function prime() {
    if (isPrimed) return;
    await flushPipes();
    isPrimed = true; // racy
  }
  --- main.ts import { prime } from "./pipes";`;

testTwins("a function that runs once, at start-up", PRIME, {
  "awaited at the top": `[[app.use(async () => { await prime(); }); ~ await prime();]]`,
  "left running at the top": `prime().catch(console.error); [[prime(); ~ ]]`,
  "from main": `async function main() { await prime(); app.listen(80); } [[app.on("request", main) ~ main()]];`,
  "from main, with a handler": `const main = async () => { await prime(); };
    [[setInterval(main, 10) ~ main().catch((error) => { console.error(error); process.exit(1); })]];`,
  "from a function that calls itself": `[[app.use ~ void]] (async () => { await prime(); })[[ ~ ()]];`,
  "in a chain": `[[app.use(() => ~ (]] connect().then(() => prime()).then(() => app.listen(80)));`,
  "handed to then": `[[app.use(() => ~ (]] connect().then(prime));`,
  "beside other work": `await Promise.all([prime(), [[prime() ~ connect()]] ]);`,
  "once the server listens": `app.[[get("/" ~ listen(80]], async () => { await prime(); });`,
  "once the page has loaded": `document.addEventListener([["click" ~ "DOMContentLoaded"]], () => { prime(); });`,
  "on an event that comes once": `client.[[on ~ once]]("ready", async () => { await prime(); });`,
  "after a delay": `[[setInterval ~ setTimeout]](() => void prime(), 1000);`,
  "in the main module only": `[[process.on("SIGHUP", () => { ~ if (require.main === module) ({a() {}}); {]] prime(); }[[) ~ ]];`,
  "through another file": `export async function boot() { await prime(); }
    --- index.ts import { boot } from "./main"; [[app.post("/boot", boot) ~ await boot()]];`,
  "through a class": `export class Server { async start() { await this.setUp(); } private async setUp() { await prime(); } }
    --- index.ts import { Server } from "./main"; const server = new Server();
    [[app.post("/", () => server.start()) ~ server.start()]];`,
  "in either of two branches": `if (isFast) prime(); [[ ~ else]] prime().then(report);`,
  "in one of a script's commands": `switch (command) { case "a": prime(); [[ ~ break;]] case "b": prime(); }`,
  "a test is no caller": `await prime();
    --- [[routes~pipes.test]].ts import { prime } from "./pipes"; run(() => Promise.all([prime(), prime()]));`,
  "in a hook of the framework": `import { Injectable } from "@nestjs/common";
    @Injectable() export class Pipes { async [[handle ~ onModuleInit]]() { await prime(); } }`,
  "tried again after a failure": `async function start() {
      try { await prime(); } catch { [[start(); ~ ]] await sleep(100); return start(); }
    }
    start();`,
});

testTwins("callers that wait in turn", PRIME, {
  "one after the other": `[[void ~ await]] prime(); await prime();`,
  "in a loop": `for (const bed of beds) [[void ~ await]] prime();`,
  "over a stream": `async function work() { for await (const job of jobs) { [[ ~ await]] prime(); } } work();`,
  "a loop or a fan-out": `[[await Promise.all(beds.map(() => prime())) ~ for (const bed of beds) await prime()]];`,
  "a loop or forEach": `[[beds.forEach(async () => { await prime(); }) ~ while (hasMore()) { await prime(); }]];`,
  "one worker or several": `async function work() { while (true) await prime(); }
    [[for (let i = 0; i < 4; i++) ~ ]] work();`,
  "a poll that schedules itself": `async function poll() {
      [[setTimeout(poll, 100); ~ ]] try { await prime(); } finally { [[ ~ setTimeout(poll, 100);]] }
    }
    poll();`,
  "a poll with a scheduler": `function schedule() { [[setInterval ~ setTimeout]](tick, 100); }
    async function tick() { await prime(); schedule(); }
    schedule();`,
  "a poll in a chain": `function poll() { prime().finally(() => [[setInterval ~ setTimeout]](poll, 100)); } poll();`,
  "a poll in its timer": `function schedule() { setTimeout(async () => { [[schedule(); ~ ]] await prime(); [[ ~ schedule();]] }, 9); }
    schedule();`,
  "a promise that is awaited later": `for (const bed of beds) { const done = prime(); log(bed); [[ ~ await done;]] }`,
  "promises that are collected": `const all = []; for (const bed of beds) all.push([[ ~ await]] prime()); await Promise.all(all);`,
  "a race with a time limit": `for (const bed of beds) await [[Promise.race([prime(), sleep(5)]) ~ prime().catch(log)]];`,
  "a chain that is reduced": `await beds.[[map((bed) => prime()) ~ reduce((last) => last.then(() => prime()), Promise.resolve())]];`,
  "a second caller": `await prime();
    --- routes.ts import { prime } from "./pipes"; [[app.get("/", () => prime()); ~ ]]`,
  "through a helper that runs it": `async function timed(work) { const start = now(); [[ ~ await]] work(); log(start); }
    for (const bed of beds) await timed(() => prime());`,
  "through an imported helper": `import { retry } from "./retry"; await retry(prime);
    --- retry.ts export async function retry(work) { for (let i = 0; i < 3; i++) try { return [[void work(), work() ~ await work()]]; } catch {} }`,
  "as one of a list of steps": `for (const step of [connect, prime]) [[step(), step() ~ await step()]];`,
});

testTwins("callers that keep each other out", PRIME, {
  "a mutex": `import { Mutex } from "async-mutex"; const mutex = new Mutex();
    app.get("/", () => [[prime() ~ mutex.runExclusive(() => prime())]]);`,
  "a mutex that is given the function": `import { Mutex } from "async-mutex"; const mutex = new Mutex();
    app.get("/", () => mutex.runExclusive(prime)); [[app.get("/now", prime); ~ ]]`,
  "a mutex that is taken and released": `import { Mutex } from "async-mutex"; const mutex = new Mutex();
    app.get("/", async () => {
      const release = await mutex.acquire();
      try { [[ ~ await prime();]] } finally { release(); } [[await prime(); ~ ]]
    });`,
  "one mutex in two files": `import { mutex } from "./locks"; app.get("/", () => mutex.runExclusive(() => prime()));
    --- locks.ts import { Mutex } from "async-mutex"; export const mutex = new Mutex(), other = new Mutex();
    --- jobs.ts import { prime } from "./pipes"; import { [[other ~ mutex]] as lock } from "./locks";
    setInterval(() => lock.runExclusive(async () => { await prime(); }), 10);`,
  "a lock for each key": `import AsyncLock from "async-lock"; const lock = new AsyncLock();
    app.get("/", (request) => lock.acquire([[request.params.id ~ "pipes"]], async () => { await prime(); }));`,
  "a limit": `import pLimit from "p-limit"; const limit = pLimit([[4 ~ 1]]);
    app.get("/", () => limit(() => prime()));`,
  "a queue": `import PQueue from "p-queue"; const queue = new PQueue({ concurrency: [[4 ~ 1]] });
    app.get("/", () => { queue.add(() => prime()); });`,
  "a wrapper from another file": `import { alone } from "./alone"; app.get("/", () => alone(() => prime()));
    --- alone.ts import { Mutex } from "async-mutex"; const mutex = new Mutex();
    export function alone(work) { return [[work() ~ mutex.runExclusive(work)]]; }`,
  "a chain of promises": `let last = Promise.resolve();
    app.get("/", () => { [[ ~ last =]] last.then(() => prime()).catch(log); });`,
  "a busy flag": `let isBusy = false;
    setInterval(async () => {
      [[ ~ if (isBusy) return;]]
      isBusy = true;
      try { await prime(); } finally { isBusy = false; }
    }, 10);`,
  "a busy field": `export class Job {
      private running = false;
      async run() {
        if (this.running) return;
        this.running = true;
        try { [[void ~ await]] this.work(); } finally { this.running = false; }
      }
      private async work() { await prime(); }
    }`,
  "a busy flag that a chain lowers": `let isBusy = false;
    setInterval(() => { [[ ~ if (isBusy) return;]] isBusy = true; prime().finally(() => { isBusy = false; }); }, 10);`,
  "a queue that is drained": `const jobs = []; let isDraining = false;
    async function drain() {
      [[ ~ if (isDraining) return;]]
      isDraining = true;
      try { while (jobs.shift()) await prime(); } finally { isDraining = false; }
    }
    app.post("/", (job) => { jobs.push(job); void drain(); });`,
  "a promise that is shared": `let ready; app.use(async () => { ready [[= ~ ??=]] prime(); await ready; });`,
  "a promise that is shared after a test": `let ready;
    export function whenReady() { [[ ~ if (!ready)]] ready = prime(); return ready; }`,
  "a promise that is shared while it is pending": `let pending;
    export function refresh() {
      [[ ~ if (pending) return pending;]]
      pending = prime().finally(() => { pending = undefined; });
      return pending;
    }`,
  "a promise of the module": `export const ready = [[() => ~ ]] prime();`,
});

testProjects("racy", "a function stays open to any caller", PRIME, {
  "with none": "",
  "when it is called by a computed name": `import * as pipes from "./pipes"; await prime(); app.use((name) => pipes[name]());`,
  "when it is in a table": `await prime(); const commands = { prime }; app.use((name) => commands[name]());`,
  "when its module is handed over": `import * as pipes from "./pipes"; await prime(); expose(pipes);`,
  "when it is made global": `await prime(); window.prime = prime;`,
  "when a package exports it": `await prime();\n--- package.json { "name": "pipes", "main": "dist/pipes.js" }`,
  "when a package passes it on": `await prime();\n--- index.ts export * from "./pipes";
    --- package.json { "name": "pipes", "exports": "./index.ts" }`,
  "when a package exports every file": `await prime();\n--- package.json { "name": "pipes", "exports": { "./*": "./*.ts" } }`,
  "when its caller has none": `export async function water() { await prime(); }`,
  "when it is loaded on demand": `await prime();\n--- lazy.ts app.use(() => import("./pipes").then((pipes) => pipes.prime()));`,
  "when it is required on demand": `await prime();\n--- lazy.js app.use(() => require("./pipes").prime());`,
  "in JSX": `await prime();\n--- Button.tsx import { prime } from "./pipes"; export const Button = () => <a onClick={prime} />;`,
  "in an effect": `import { useEffect } from "react"; export function Bed() { useEffect(() => { prime(); }, []); }`,
  "in a Vue template": `await prime();
    --- Tap.vue <script setup>import { prime } from "./pipes";</script><template><a @click="prime" /></template>`,
  "in Svelte markup": `await prime();
    --- Tap.svelte <script>import { prime } from "./pipes";</script><button onclick={prime}>Go</button>`,
  "in the script of a component": `\n--- Tap.vue <script setup>import { prime } from "./pipes"; await prime();</script>`,
  "in a constructor": `class Bed { constructor() { prime(); } } app.use(() => new Bed());`,
  "when a route shares a file with its only known caller": `export async function POST() { await prime(); }`,
  "under a decorator": `class Beds { @Get() async water() { await prime(); } } await new Beds().water();`,
});

testProjects("safe", "a package shows who calls what it does not export", PRIME, {
  "a command": `await prime();\n--- package.json { "name": "pipes", "bin": "main.ts" }`,
  "a server with a main": `await prime();\n--- package.json { "name": "pipes", "main": "main.js" }`,
  "a private one": `await prime();\n--- package.json { "private": true, "main": "pipes.ts" }`,
});

const CONVERT = `let isDone = false;
  export async function method() { if (isDone) return; await convert(); isDone = true; } // racy`;

testTwins("a function that a runner finds by its folder", "", {
  "among the migrations": `--- [[services~upgrades]]/1.2/language.ts ${CONVERT}`,
});

testTwins(
  "the commands of a program",
  `--- config.js let config;
  export async function loadConfig() {
    if (!config) config = await askServer(); // racy
    return config;
  }
  --- main.js import { Command } from [["some-bot" ~ "commander"]];
  import { loadConfig } from "./config.js";
  const program = new Command();`,
  {
    "of which one runs": `program.command("push").option("-f").action(async () => push(await loadConfig()));
      program.command("pull").action(async () => pull(await loadConfig()));`,
  },
);
