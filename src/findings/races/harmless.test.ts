// Shapes from applications that look like a race and do no harm, each beside a twin that does.
import { expect, test } from "vitest";
import { lint } from "../../../rules/testing/lint.ts";

const idsIn = (code) => lint(code).map(({ messageId }) => messageId);

test.each([
  [
    "the document in a helper of a Meteor collection",
    (call) => `Cards.${call}({ async move(board) { this.labels = await labelsFor(this.labels, board); } });`,
    "helpers",
    "register",
  ],
  [
    "a method that a wrapper has taken over",
    (value) => `export class Vault { constructor() { this.key = ${value}; }
      async key() { if (!this.known) this.known = await askServer(); return this.known; } }`,
    "oneAtATime(this.key.bind(this))",
    "this.key.bind(this)",
  ],
  [
    "a list that is filtered as it is now",
    (value) =>
      `let feeds = []; export async function f(id) { if (feeds[0].kind === "remote") { await remove(id); feeds = ${value}; } }`,
    "feeds.filter((feed) => feed.id !== id)",
    "[placeholder(id)]",
  ],
  [
    "an entry that is allowed to be missing",
    (dot) => `const jobs = new Map(); export function drop(id) { jobs.delete(id); }
      export async function f(id) { if (!jobs.has(id)) return; await load(); const job = jobs.get(id); if (job${dot}isOpen) job.run(); }`,
    "?.",
    ".",
  ],
  [
    "a library that is stored once it is ready",
    (work) => `import library from "some-library"; let ready;
      export async function f() { if (!ready) { await library.${work}; ready = library; } return ready; }`,
    "ready",
    "register()",
  ],
  [
    "the time of a failure",
    (code) => `const pauses = new Map(); export async function f(host) { if (pauses.has(host)) return; ${code} }`,
    "try { await send(host); } catch { pauses.set(host, Date.now()); }",
    "await send(host); pauses.set(host, Date.now());",
  ],
  [
    "a count that a timer starts again",
    (code) =>
      `let tries = 0; export function fail() { tries++; } export async function f() { if (tries > 5) { ${code} } }`,
    "setTimeout(() => { tries = 0; }, 1000);",
    "await report(); tries = 0;",
  ],
  [
    "an element that is put in ahead of the loop",
    (at) =>
      `const parts = []; export function f() { for (let i = 0; i < parts.length; i++) if (parts[i].isBreak) parts.splice(${at}, 0, mark()); }`,
    "i + 1",
    "i",
  ],
  [
    "a value that is taken back at once",
    (undo) => `export class View { isClosed = false; close() { this.isClosed = true; this.file = undefined; }
      async show(url) { if (this.isClosed) return; const file = await open(url); this.file = file; ${undo} } }`,
    "if (this.isClosed) { file.close(); this.file = undefined; }",
    "",
  ],
  [
    "a window that goes when it is closed",
    (end) =>
      `let panel; export async function f() { if (panel) return; panel = createPanel(); await fill(panel); ${end} }`,
    "panel.onDidDispose(() => { panel = undefined; });",
    "panel = undefined;",
  ],
  [
    "work that can be repeated freely",
    (work) => `let made = false; export async function f(p) { if (made) return; await ${work}; made = true; }`,
    "mkdir(p, { recursive: true })",
    "mkdir(p)",
  ],
  [
    "a copy that is stored after it was sent",
    (next) => `let tally = {}; export function count(id) { tally[id] = 1; }
      export async function f(fresh) { await save(tally); tally = ${next}; }`,
    "{ ...fresh }",
    "{}",
  ],
  [
    "a selection that is reset after its action",
    (list) => `let ${list} = []; export function add(id) { ${list}.push(id); }
      export async function f() { await remove(${list}); ${list} = []; }`,
    "selectedIds",
    "pendingIds",
  ],
  [
    "a dialog that is closed after its save",
    (flag) => `let draft, ${flag} = false; export function edit(next) { draft = next; ${flag} = true; }
      export async function f() { await save(draft); ${flag} = false; }`,
    "showDialog",
    "touched",
  ],
  [
    "a dialog for edits that is closed after its save",
    (flag) => `let draft, ${flag} = false; export function edit(next) { draft = next; ${flag} = true; }
      export async function f() { if (!${flag}) return; await save(draft); ${flag} = false; }`,
    "isEditModalOpen",
    "isModalDirty",
  ],
  [
    "a list that is marked for loading again after a save",
    (flag) => `let draft, ${flag} = false; export function edit(next) { draft = next; ${flag} = true; }
      export async function f() { await save(draft); ${flag} = false; }`,
    "membersLoaded",
    "touched",
  ],
  [
    "a holder for what a module exports",
    (part) => `let tools;
      export async function f() { if (!tools) { const all = await import("tags"); tools = { parse: ${part} }; } return tools; }`,
    "all.parse",
    "all.createParser()",
  ],
  [
    "a row that is loaded again by its own path",
    (sent) => `let row = {}; export async function f() { row = await reload(row.${sent}); }`,
    "path",
    "cursor",
  ],
  [
    "a value that was taken out of its cache",
    (take) => `const cache = new Map();
      export async function f(id) { const page = cache.${take}(id); if (!page.menu) page.menu = await load(id); }`,
    "pop",
    "get",
  ],
  [
    "a loader that keeps its promise",
    (store) => `const loads = {}; let bell;
      async function soundOf(name) { loads[name] ${store} (async () => { const file = await read(name); return play(file); })(); return loads[name]; }
      export async function f() { if (bell) return; bell = await soundOf("bell"); }`,
    "??=",
    "=",
  ],
  [
    "a test that only spares a write",
    (more) => `let isKnown = false;
      export async function f() { const was = isKnown; await ping(); if (!was) { ${more} isKnown = true; } }`,
    "",
    "greet();",
  ],
  [
    "an id that is looked up, and not one of something that is made",
    (otherwise) => `const state = {};
      export async function f() { if (state.noteId) { ${otherwise} } else { const note = await pin(); state.noteId = note.id; } }`,
    "return state.noteId;",
    "await edit(state.noteId);",
  ],
  [
    "the handle of a timer that calls its function again",
    (later) => `let timer = null;
      export function f() { if (isEarly()) { if (!timer) { timer = setTimeout(() => ${later}(), 9); } return; } timer = null; }`,
    "f",
    "warn",
  ],
  [
    "a dialog that keeps callers apart",
    (ask) => `const allowed = [];
      export async function f(x) { if (allowed.includes(x)) return; await ${ask}(x); allowed.push(x); }`,
    "dialog.showMessageBox",
    "server.approve",
  ],
  [
    "a form that is blanked after it was sent",
    (blank) => `let text = ""; export function type(next) { text = next; }
      export async function f() { if (trim(text).length < 2) return; await post(); text = ${blank}; }`,
    '""',
    "0",
  ],
  [
    "a state that is set to what was tested",
    (next) => `let api = "a"; export async function f() { if (api === "a") { await more(); api = "${next}"; } }`,
    "a",
    "b",
  ],
  [
    "a state that a timer is meant to set late",
    (set) => `let mode = "a"; export async function f() { if (mode !== "idle") ${set} }`,
    'setTimeout(() => { mode = "idle"; });',
    '{ await leave(); mode = "idle"; }',
  ],
  [
    "a spinner that ends with its load",
    (work) => `let busy = false, id, rows;
      export function choose(next) { id = next; busy = true; }
      export async function f() { ${work} busy = false; }`,
    "rows = await fetchRows(id);",
    "await save(id);",
  ],
  [
    "a dialog that is closed whether or not the work fails",
    (work) => `let shown = false, id;
      export function ask(next) { id = next; shown = true; }
      export async function f() { ${work} shown = false; }`,
    "try { await revoke(id); } catch (error) { report(error); }",
    "await revoke(id);",
  ],
  [
    "defaults that set-up hands to a hook",
    (name) => `let types = {}; export async function ${name}() { types = await fire("types", types); }`,
    "configureTypes",
    "addTypes",
  ],
  [
    "lodash, which is no map",
    (head) => `${head} export async function f(o, k) { if (_.has(o, k)) return; _.set(o, await load(k)); }`,
    'import _ from "lodash";',
    'import _ from "./registry.js";',
  ],
  [
    "a wrapper that runs its function at once",
    (close) => `let server; export function start() { server = listen(); }
      export async function stop() { if (server) { ${close} server = null; } }`,
    "await fromCallback((done) => { server.close(done); });",
    "await drain(); server.close();",
  ],
  [
    "a list of listeners that holds only a component's setters",
    (listener) => `import { useEffect, useState } from "react";
      const listeners = [];
      export function dispatch(state) { listeners.forEach((listener) => { listener(state); }); }
      export function useToast(onChange) {
        const [state, setState] = useState();
        useEffect(() => {
          listeners.push(${listener});
          return () => { const index = listeners.indexOf(${listener}); if (index > -1) listeners.splice(index, 1); };
        }, [state]);
        return state;
      }`,
    "setState",
    "onChange",
  ],
  [
    "a list that is reset after one member of it was looked up",
    (pick) => `let items = []; export function add(item) { items.push(item); }
      export async function f(name) { const picked = items.${pick}((item) => item.name === name); await post(picked); items = []; }`,
    "find",
    "filter",
  ],
  [
    "a wait for a promise that all callers share",
    (wait) => `let worker; export async function f() { if (!worker) worker = (await ${wait}).active; return worker; }`,
    "navigator.serviceWorker.ready",
    "register()",
  ],
])("%s draws no report", (_, program, harmless, harmful) => {
  expect(idsIn(program(harmless))).toEqual([]);
  expect(idsIn(program(harmful))).toHaveLength(1);
});

test("one mistake in two branches, or for two lists, is one report", () => {
  const branches = `let cursor;
    export async function more(isOld) {
      if (isOld) cursor = await older(cursor);
      else cursor = await newer(cursor);
    }`;
  const lists = `let added = [], removed = [];
    export async function submit() {
      for (const tag of added) await add(tag);
      for (const tag of removed) await remove(tag);
      added = [];
      removed = [];
    }`;
  expect([idsIn(branches), idsIn(lists)]).toEqual([["lostUpdate"], ["handledTwice"]]);
});

test("a test in another branch guards nothing", () => {
  const code = `const calls = [];
    function replace(old, next) { const at = calls.indexOf(old); if (at === -1) throw new Error("gone"); calls.splice(at, 1, next); }
    export async function ring(id) {
      const old = calls.find((call) => call.id === id);
      const next = await place(id);
      if (old) replace(old, next);
      else calls.push(next);
    }`;
  expect(idsIn(code)).toEqual(["recordedLate"]);
});

test("a listener that removes an entry outlives the lock under which it was stored", () => {
  const code = `import { Mutex } from "async-mutex";
    const lock = new Mutex(), children = new Map();
    export const start = (id) => lock.runExclusive(async () => {
      const old = children.get(id);
      if (old?.isRunning()) return old;
      const child = await spawn(id);
      children.set(id, child);
      child.on("exit", () => children.delete(id));
    });`;
  expect(idsIn(code)).toEqual(["successorRemoved"]);
});
