import { symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { createProject, lintFile, testProjects, testTwins } from "./testing/projects.ts";

// Only the other file shows that `seats` is shared, and that `book` writes it.
const STATE = `const seats = new Map();
  function isBooked(id) { return seats.has(id); }
  function book(id, guest) { seats.set(id, guest); }`;
const ESM = `${STATE}\nexport { isBooked, book };`;
const reserve = (prefix = "") => `
  async function reserve(id, guest) {
    if (${prefix}isBooked(id)) return;
    [[await charge(guest); ~ ]]
    ${prefix}book(id, guest); // racy
    [[ ~ await charge(guest);]]
  }
  app.post("/seats", (request) => reserve(request.params.id, request.body));`;
const named = (path) => `import { isBooked, book } from "${path}"; ${reserve()}`;

testTwins("what a file imports is followed", "", {
  "named imports": `--- seats.ts ${ESM}\n--- main.ts ${named("./seats")}`,
  "one line of a long file": `--- seats.ts const seats = new Map();
    export const isBooked = (id) => seats.has(id);
    export const book = (id, guest) => seats.set(id, guest);
    ${"// A note.\n".repeat(400)}--- main.ts ${named("./seats")}`,
  "renamed on both sides": `--- seats.ts ${STATE} export { isBooked as has, book as put };
    --- main.ts import { has as isBooked, put as book } from "./seats"; ${reserve()}`,
  "a namespace": `--- seats.ts ${ESM}\n--- main.ts import * as seats from "./seats"; ${reserve("seats.")}`,
  "a default object": `--- seats.js ${STATE} export default { isBooked, book };
    --- main.js import seats from "./seats.js"; ${reserve("seats.")}`,
  "a named object": `--- seats.js ${STATE} export const plan = { isBooked, book };
    --- main.js import { plan } from "./seats.js"; ${reserve("plan.")}`,
  "a frozen object": `--- seats.js ${STATE} export default Object.freeze({ isBooked, book });
    --- main.js import seats from "./seats.js"; ${reserve("seats.")}`,
  "a dynamic import": `--- seats.js ${ESM}
    --- main.js const { isBooked, book } = await import("./seats.js"); ${reserve()}`,
  "require, taken apart": `--- seats.js ${STATE} module.exports = { isBooked, book };
    --- main.js const { isBooked, book } = require("./seats"); ${reserve()}`,
  "require, as a whole": `--- seats.cjs ${STATE} exports.isBooked = isBooked; module.exports.book = book;
    --- main.cjs const seats = require("./seats.cjs"); ${reserve("seats.")}`,
  "a member of require": `--- seats.js ${STATE} exports.isBooked = isBooked; exports.book = book;
    --- main.js const isBooked = require("./seats").isBooked, book = require("./seats").book; ${reserve()}`,
  "methods of module.exports": `--- seats.js const seats = {};
    module.exports = { isBooked: (id) => id in seats, book(id, guest) { seats[id] = guest; } };
    --- main.js const seats = require("./seats"); ${reserve("seats.")}`,
  "an instance as module.exports": `--- seats.js class Seats {
      constructor() { this.taken = new Map(); }
      isBooked(id) { return this.taken.has(id); }
      book(id, guest) { this.taken.set(id, guest); }
    }
    module.exports = new Seats();
    --- main.js const seats = require("./seats"); ${reserve("seats.")}`,
  "an object that is filled after it is exported": `--- seats.js ${STATE}
    const plan = module.exports; plan.isBooked = isBooked; plan.book = book;
    --- main.js const seats = require("./seats"); ${reserve("seats.")}`,
  "CommonJS from ESM": `--- seats.cjs ${STATE} module.exports = { isBooked, book };
    --- main.mjs import seats from "./seats.cjs"; ${reserve("seats.")}`,
  "import = require": `--- seats.ts ${STATE} export = { isBooked, book };
    --- main.ts import seats = require("./seats"); ${reserve("seats.")}`,
  "the alias of SvelteKit": `--- src/lib/seats.ts ${ESM}\n--- src/routes/main.ts ${named("$lib/seats")}`,
  "the usual alias of a bundler": `--- src/hall/seats.ts ${ESM}\n--- src/main.ts ${named("@/hall/seats")}`,
  "the alias of Nuxt": `--- utils/seats.ts ${ESM}\n--- pages/main.ts ${named("~/utils/seats")}`,
  "a barrel of stars": `--- hall/seats.ts ${ESM}\n--- hall/other.ts export const other = 1;
    --- hall/index.ts export * from "./other"; export * from "./seats";\n--- main.ts ${named("./hall")}`,
  "barrels of names": `--- a/b/seats.ts ${ESM}\n--- a/b/index.ts export { isBooked, book } from "./seats";
    --- a/index.ts import { isBooked, book } from "./b"; export { isBooked, book };\n--- main.ts ${named("./a/index")}`,
  "a barrel of namespaces": `--- hall/seats.ts ${ESM}\n--- hall/index.ts export * as seats from "./seats";
    --- main.ts import { seats } from "./hall"; ${reserve("seats.")}`,
  "a barrel that spreads": `--- hall/seats.js ${STATE} module.exports = { isBooked, book };
    --- hall/index.js module.exports = { ...require("./seats") };
    --- main.js const { isBooked, book } = require("./hall"); ${reserve()}`,
  "a barrel of required modules": `--- hall/seats.js ${STATE} module.exports = { isBooked, book };
    --- hall/index.js module.exports = { seats: require("./seats") };
    --- main.js const { seats } = require("./hall"); ${reserve("seats.")}`,
  "a barrel that is another module": `--- hall/seats.js ${STATE} module.exports = { isBooked, book };
    --- hall/index.js module.exports = require("./seats");
    --- main.js const { isBooked, book } = require("./hall/"); ${reserve()}`,
  "the module script of a Svelte component": `--- Seats.svelte <script module lang="ts">${ESM}</script><p>Seats</p>
    --- main.ts ${named("./Seats.svelte")}`,
  "the script of a Vue component": `--- Seats.vue <template><p>Seats</p></template><script lang="ts">${ESM}</script>
    --- main.ts ${named("./Seats.vue")}`,
  "from a Vue component": `--- seats.ts ${ESM}\n--- Main.vue <script setup lang="ts">${named("./seats")}\n</script>`,
  "from a Svelte component": `--- seats.ts ${ESM}\n--- Main.svelte <script lang="ts">${named("./seats")}\n</script>`,
});

const config = (name, compilerOptions, rest) => `--- ${name} ${JSON.stringify({ compilerOptions, ...rest })}`;
const manifest = (folder, fields) => `--- ${folder}package.json ${JSON.stringify({ private: true, ...fields })}`;
const NPM = `${manifest("", { workspaces: ["packages/*"] })}\n${manifest("packages/web/", { name: "web" })}`;
const PNPM = `--- pnpm-workspace.yaml packages: ["packages/*"]\n${manifest("packages/web/", { name: "web" })}`;
const hall = (fields) => manifest("packages/hall/", { name: "@inn/hall", ...fields });

/** The set-up, the file with the state, the file that imports it, and the path that it writes. */
const LAYOUTS = {
  ".js for .ts": ["", "seats.ts", "main.ts", "./seats.js"],
  ".mjs for .mts": ["", "seats.mts", "main.mts", "./seats.mjs"],
  ".js for .tsx": ["", "seats.tsx", "main.ts", "./seats.js"],
  "a name with dots": ["", "seats.service.ts", "main.ts", "./seats.service"],
  "the folder above": ["", "hall/index.ts", "hall/routes/main.ts", ".."],
  "a module with runes": ["", "seats.svelte.ts", "main.ts", "./seats.svelte"],
  paths: [config("tsconfig.json", { paths: { "@/*": ["./src/*"] } }), "src/a/seats.ts", "src/b/main.ts", "@/a/seats"],
  "an exact path": [config("tsconfig.json", { paths: { hall: ["./src/seats.ts"] } }), "src/seats.ts", "m.ts", "hall"],
  "a second target": [config("jsconfig.json", { paths: { "~/*": ["./a/*", "./b/*"] } }), "b/s.js", "m.js", "~/s"],
  baseUrl: [config("tsconfig.json", { baseUrl: "src" }), "src/hall/seats.ts", "src/web/main.ts", "hall/seats"],
  "comments in the config": [
    '--- tsconfig.json { /* aliases */ "compilerOptions": { "paths": { "@/*": ["./src/*"], }, }, }',
    ...["src/seats.ts", "src/main.ts", "@/seats.js"],
  ],
  extends: [
    `${config("tsconfig.json", {}, { extends: ["@tsconfig/node20", "./config/base"] })}
    ${config("config/base.json", { paths: { "@/*": ["../src/*"] } })}`,
    ...["src/seats.ts", "src/main.ts", "@/seats"],
  ],
  references: [
    `${config("tsconfig.json", {}, { references: [{ path: "./tsconfig.app.json" }] })}
    ${config("tsconfig.app.json", { paths: { "@/*": ["./src/*"] } })}`,
    ...["src/seats.ts", "src/main.ts", "@/seats"],
  ],
  "a base at the root alone": [
    config("tsconfig.base.json", { baseUrl: ".", paths: { "@inn/hall": ["libs/hall/src/index.ts"] } }) +
      `\n${config("apps/web/tsconfig.json", {}, { extends: "../../tsconfig.base.json" })}`,
    ...["libs/hall/src/index.ts", "apps/web/main.ts", "@inn/hall"],
  ],
  "package imports": [manifest("", { imports: { "#hall/*": "./src/*.js" } }), "src/seats.ts", "m.ts", "#hall/seats"],
  "conditional imports": [manifest("", { imports: { "#s": { default: "./seats.js" } } }), "seats.js", "m.js", "#s"],
  "the package's own name": [manifest("", { name: "inn", exports: { "./s": "./a.js" } }), "a.js", "m.js", "inn/s"],
  "an npm workspace": [`${NPM}\n${hall({ main: "s.js" })}`, "packages/hall/s.js", "packages/web/m.js", "@inn/hall"],
  "a pnpm workspace": [
    `${PNPM}\n${hall({ exports: { ".": { types: "./dist/index.d.ts", import: "./dist/index.js" } } })}`,
    ...["packages/hall/src/index.ts", "packages/web/main.ts", "@inn/hall"],
  ],
  "a subpath of a workspace": [
    `${PNPM}\n${hall({ exports: { "./*": "./src/*.ts" } })}`,
    ...["packages/hall/src/seats.ts", "packages/web/main.ts", "@inn/hall/seats"],
  ],
  "a file of a workspace": [`${NPM}\n${hall()}`, "packages/hall/a/s.ts", "packages/web/m.ts", "@inn/hall/a/s"],
};

function forEachLayout(exporter, importer) {
  const projects = Object.entries(LAYOUTS).map(([name, [setUp, from, to, path]]) => [
    name,
    `${setUp}\n--- ${from} ${exporter}\n--- ${to} ${importer(path)}`,
  ]);
  return Object.fromEntries(projects);
}

testTwins("a path leads to its file", "", forEachLayout(ESM, named));

const PRIME = `let isPrimed = false;
  export async function prime() {
    if (isPrimed) return;
    await flushPipes();
    isPrimed = true; // racy
  }`;

testTwins(
  "a file leads to its importers",
  "",
  forEachLayout(PRIME, (path) => `import { prime } from "${path}"; [[app.get("/", prime) ~ await prime()]];`),
);

const RACY = (path) => named(path).replace(/\[\[(.*?)~.*?\]\]/g, "$1");

testProjects("safe", "node_modules is never entered", `--- node_modules/hall/index.js ${ESM}`, {
  "by name": `--- main.js ${RACY("hall")}`,
  "by path": `--- main.js ${RACY("./node_modules/hall/index.js")}`,
  "by alias": `${config("jsconfig.json", { paths: { h: ["./node_modules/hall"] } })}\n--- main.js ${RACY("h")}`,
});

test("a link is followed, unless it leads into node_modules", () => {
  const project = createProject(`--- node_modules/hall/index.js ${ESM}\n--- hall/index.js ${ESM}`);
  symlinkSync("node_modules/hall", project.path("installed"));
  symlinkSync("hall", project.path("own"));
  expect(lintFile(project, "main.js", { text: RACY("./installed") })).toEqual([]);
  expect(lintFile(project, "main.js", { text: RACY("./own") })).toHaveLength(1);
});
