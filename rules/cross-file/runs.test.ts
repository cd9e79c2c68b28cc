import { Linter } from "eslint";
import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import plugin from "../index.ts";
import { PIPES, RESERVE, SEATS, START } from "./testing/programs.ts";
import { createProject, lintFile, testProjects } from "./testing/projects.ts";

const PROJECT = `--- seats.js ${SEATS}\n--- reserve.js ${RESERVE}\n--- pipes.js ${PIPES}\n--- main.js ${START}`;
const counts = (lint) => ["reserve.js", "pipes.js"].map((name) => lint(name).length);

describe("the rules judge one file alone", () => {
  test("with crossFile: false", () => {
    const project = createProject(PROJECT);
    expect(counts((name) => lintFile(project, name))).toEqual([1, 0]);
    expect(counts((name) => lintFile(project, name, { settings: { crossFile: false } }))).toEqual([0, 1]);
  });

  test("when its text has no path", () => {
    const project = createProject(PROJECT);
    const linter = new Linter({ cwd: project.folder });
    expect(counts((name) => linter.verify(project.read(name), plugin.configs.recommended))).toEqual([0, 1]);
  });
});

test("neither code nor configuration is run", () => {
  const trap = `require("node:fs").writeFileSync(__dirname + "/ran", "");`;
  const project = createProject(`${PROJECT}\n--- seats.js ${trap} ${SEATS}\n--- vite.config.js ${trap}`);
  expect(counts((name) => lintFile(project, name))).toEqual([1, 0]);
  expect(existsSync(project.path("ran"))).toBe(false);
});

test("a caller in node_modules does not count", () => {
  const project = createProject(
    `${PROJECT}\n--- node_modules/a/index.js import { prime } from "../../pipes"; on(prime);`,
  );
  expect(lintFile(project, "pipes.js")).toEqual([]);
});

describe("a message names the other file and line", () => {
  test("of the check", () => {
    const project = createProject(`--- hall/seats.ts ${SEATS}\n--- web/main.ts ${RESERVE.replace("./", "../hall/")}`);
    const [{ message, line }] = lintFile(project, "web/main.ts");
    expect(line).toBe(5);
    expect(message).toContain("line 2 of ../hall/seats.ts");
  });

  test("of the rival", () => {
    const project = createProject(`--- link.ts export const link = { socket: null };
        export async function send(text) { if (!link.socket) return; await encode(text); link.socket.send(text); }
      --- Close.vue <template><p /></template>
        <script setup>import { link } from "./link";
        onUnmounted(() => { link.socket = null; });</script>`);
    expect(lintFile(project, "link.ts")[0].message).toContain("line 3 of Close.vue");
  });

  test("of the other order of two locks", () => {
    const nest = (outer, inner) => `import { stock, till } from "./locks";
      export const run = () => ${outer}.runExclusive(() => ${inner}.runExclusive(work));`;
    const project = createProject(`--- a.ts ${nest("stock", "till")}\n--- b.ts ${nest("till", "stock")}
      --- locks.ts import { Mutex } from "async-mutex"; export const stock = new Mutex(), till = new Mutex();`);
    expect(lintFile(project, "b.ts")[0].message).toContain("line 2 of a.ts");
  });
});

testProjects("racy", "one race gets one report in a whole run", "", {
  "within a function that others call": `--- pipes.ts ${PIPES} // racy
    --- a.ts import { prime } from "./pipes"; let runs = 0; export async function a() { await prime(); runs++; }
    --- b.ts import { prime } from "./pipes"; export async function b() { if (await isDry()) await prime(); }`,
  "within a base class": `--- base.ts export class Base {
      protected async open() {
        if (!this.link) this.link = await connect(); // racy
      }
    }
    --- feed.ts import { Base } from "./base"; export class Feed extends Base { async read() { await this.open(); this.reads++; } }`,
  "when both files check": `--- cache.ts export const cache = new Map();
    export async function load(id) {
      if (cache.has(id)) return;
      cache.set(id, await create(id)); // racy
    }
    --- main.ts import { cache, load } from "./cache";
    export async function find(id) { if (!cache.has(id)) await load(id); return cache.get(id); }`,
  "when one file checks, and the other waits and acts": `--- cache.ts export const cache = new Map();
    export async function load(id) { cache.set(id, await create(id)); }
    --- main.ts import { cache, load } from "./cache";
    export async function find(id) {
      if (!cache.has(id)) await load(id); // racy
    }`,
  "within a helper for a store": `--- visits.ts import Redis from "ioredis"; const redis = new Redis();
    export async function count(page) {
      await redis.set(page, Number(await redis.get(page)) + 1); // racy
    }
    --- main.ts import { count } from "./visits"; app.get("/", async (page) => { await count(page); await count("all"); });`,
});
