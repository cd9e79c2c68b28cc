import { describe, expect, test } from "vitest";
import { expectedIn, findingsIn } from "../testing/findings.ts";

// A comment at the end of a line names the finding expected there; `?` marks a plausible one. Other lines are silent.
const inClass = (body) => `export class Subject {\n${body}\n}`;

const programs = {
  "one report for each race": {
    "a second attempt at one load": inClass(`async get() {
        if (this.cover) return;
        this.cover = await find("label"); // duplicateLoad
        if (!this.cover) this.cover = await find("fans");
      }`),
    "two fields of one refresh, reached from two entry points":
      inClass(`async header() { return format(await this.pass()); }
      async pass() { return this.code && this.until > Date.now() ? this.code : this.renew(); }
      async renew() {
        const pass = await issue();
        this.code = pass.code; // duplicateLoad
        this.until = pass.until;
      }`),
    "a late replacement beside a use of something removed": inClass(`dropFilter() { this.filter = undefined; }
      async switchTo(next) {
        this.feed.stop();
        if (this.filter) {
          await this.filter.apply(next);
          this.filter.enable(); // goneMeanwhile
        }
        this.feed = next; // replacedLate
      }`),
  },
  "near the shapes that only strict reports": {
    "a client made with an imported module": `let client;
      export async function get() {
        client ??= (await import("db")).createClient(); // duplicateLoad
      }`,
    "a part of something made with an imported module": `let pool;
      export async function get() {
        pool ??= (await import("db")).createClient().pool; // duplicateLoad
      }`,
    "a remover that the constructor and other code both call": inClass(`constructor() { this.reset(); }
      reset() { this.line = undefined; }
      async say(text) {
        if (!this.line) return;
        await pause();
        this.line.send(text); // goneMeanwhile
      }`),
    "an instance of an imported class": `let client;
      export async function get() {
        if (client) return;
        const { Client } = await import("db");
        client = new Client(); // duplicateCreate
      }`,
    "data parsed from a file": inClass(`async get() {
        this.data ??= JSON.parse(await readFile(this.path)); // duplicateLoad
      }`),
    "data that another module parses from a file": inClass(`async get() {
        this.data ??= parse(await readFile(this.path)); // duplicateLoad
      }`),
    "a download after a file query": inClass(`async #fetch() { await stat(this.path); return download(); }
      async get() {
        this.data ??= await this.#fetch(); // duplicateLoad
      }`),
    "an object stored by its id": inClass(`usersById = new Map();
      async get(id) {
        if (!this.usersById.has(id)) this.usersById.set(id, await load(id)); // duplicateLoad
      }`),
    "a start-up that is guarded as a whole": inClass(`async connect() {
        if (this.link) return;
        this.link = await dial(); // duplicateLoad
        await this.link.greet();
      }`),
    "a start-up of which each stage is guarded": inClass(`async connect() {
        if (!this.link) this.link = await dial(); // duplicateLoad
        if (!this.greeted) await greet();
      }`),
    "a step of a retry loop": inClass(`async send() { while (true) await this.token(); }
      async token() {
        this.cached ??= await load(); // duplicateLoad
      }`),
    "a step of a loop over an argument":
      inClass(`async serve(stream) { for await (const m of stream) await this.count(m); }
      async count(m) {
        this.n += await weigh(m); // lostUpdate
      }`),
    "a step of a main loop that a sibling disturbs": inClass(`q = [];
      add(x) { this.q.push(x); }
      async #loop() { while (this.running) await this.flush(); }
      async flush() {
        await send(this.q);
        this.q = []; // clearedAfterFlush
      }`),
    "an object that its factory hands out": `class Memo {
        static make() { return new Memo(); }
        async get() {
          this.x ??= await load(); // duplicateLoad
        }
      }
      export const memo = Memo.make();`,
  },
  "order of evaluation": {
    "a compound assignment reads first": `let n = 0;
      export async function add() {
        n += await f(); // lostUpdate
      }`,
    "an operand after the await reads late": `let n = 0; export async function add() { n = (await f()) + n; }`,
    "a logical assignment tests first": inClass(`async get() {
        this.x ??= await load(); // duplicateLoad
        return this.x;
      }`),
    "a fallback loads under the test": inClass(`async get() {
        return this.x || (this.x = await load()); // duplicateLoad
      }`),
    "a spread reads first": inClass(`async add(k) {
        this.state = { ...this.state, [k]: await load(k) }; // lostUpdate
      }`),
    "a spread after the await is fresh": inClass(
      `async add(k) { const v = await load(k); this.state = { ...this.state, [k]: v }; }`,
    ),
    "a rejection of a returned await reaches the catch": inClass(`async save(v) {
        const before = this.v;
        this.v = v;
        try { return await put(v); } catch {
          this.v = before; // staleRollback
        }
      }`),
    "a return goes through finally and no further": inClass(`async f() {
        if (this.x) return;
        try { if (a) return await g(); } finally { log(); }
        this.x = make();
      }`),
    "a sum built in a loop is stale": inClass(`async add(items) {
        let sum = this.sum;
        for (const item of items) sum += await weigh(item);
        this.sum = sum; // lostUpdate
      }`),
    "a switch carries its test": inClass(`async open() {
        switch (this.state) {
          case "idle":
            await dial();
            this.state = "open"; // outdatedComparison
        }
      }`),
    "for await suspends": inClass(`async drain(stream) {
        const before = this.bytes;
        for await (const chunk of stream) use(chunk);
        this.bytes = before + 1; // lostUpdate
      }`),
    "await using suspends at the end of its block": inClass(`async f() {
        const before = this.n;
        { await using file = open(); }
        this.n = before + 1; // lostUpdate
      }`),
    "an async generator suspends at yield": inClass(`async *ids() {
        const id = this.next;
        yield id;
        this.next = id + 1; // lostUpdate
      }`),
    "a labelled continue stays in its loop": inClass(`async f(rows) {
        outer: for (const row of rows) {
          for (const id of row) {
            if (this.seen.has(id)) continue outer;
            await send(id);
            this.seen.add(id); // recordedLate
          }
        }
      }`),
  },

  "places and aliases": {
    "a record": `const cache = {};
      export async function get(k) {
        if (!cache[k]) cache[k] = await load(k); // duplicateLoad
        return cache[k];
      }`,
    "a record under in": `const cache = Object.create(null);
      export async function get(k) {
        if (k in cache) return cache[k];
        return (cache[k] = await load(k)); // duplicateLoad
      }`,
    "a WeakMap and a computed key": `const sizes = new WeakMap();
      export async function size(a) {
        if (sizes.get(a.file) === undefined) sizes.set(a.file, await measure(a)); // duplicateLoad
      }`,
    "a template key written twice": `const m = new Map();
      export async function f(a, b) {
        if (m.has(\`\${a}:\${b}\`)) return;
        m.set(\`\${a}:\${b}\`, await load(a)); // duplicateLoad
      }`,
    "another key": `const m = new Map(); export async function f(a, b) { if (m.has(a)) return; m.set(b, await load(a)); }`,
    "a static field through this and the class": inClass(`static async get() {
        if (Subject.#one) return Subject.#one;
        this.#one = await create(); // duplicateCreate
      }
      static #one;`),
    "self = this in a callback": `export function Pool() {}
      Pool.prototype.get = function (done) {
        var self = this;
        if (self.conn) return done(null, self.conn);
        connect(function (err, conn) {
          self.conn = conn; // duplicateLoad
          done(err, conn);
        });
      };`,
    "a destructured field": inClass(`async get(k) {
        const { cache } = this;
        if (!cache.has(k)) cache.set(k, await load(k)); // duplicateLoad
      }`),
    "an inner map that is made on demand": inClass(`outer = new Map();
      async get(a, b) {
        let inner = this.outer.get(a);
        if (!inner) { inner = new Map(); this.outer.set(a, inner); }
        if (!inner.has(b)) inner.set(b, await load(b)); // duplicateLoad
      }`),
    "a field of a looked-up object": inClass(`async pay(id, sum) {
        const account = this.accounts.get(id);
        if (account.balance < sum) return;
        await charge(sum);
        account.balance -= sum; // outdatedComparison
      }`),
    "an object literal and its variable": `export const api = {
        token: null,
        async auth() {
          if (this.token) return;
          api.token = await login(); // duplicateLoad
        },
      };`,
    "a global": `export async function db() {
        if (!globalThis.db) globalThis.db = await connect(); // duplicateCreate
      }`,
    "an accessor pair": inClass(`#n = 0;
      get n() { return this.#n; }
      set n(v) { this.#n = v; }
      async add() {
        this.n = this.n + (await f()); // lostUpdate
      }`),
    "an inherited helper": `class Base { m = new Map(); knows(k) { return this.m.has(k); } }
      export class Sub extends Base {
        async get(k) {
          if (this.knows(k)) return;
          this.m.set(k, await load(k)); // duplicateLoad
        }
      }`,
    "a wrapper class in the file": `class Store { m = new Map(); find(k) { return this.m.get(k); } keep(k, v) { this.m.set(k, v); } }
      const store = new Store();
      export async function get(k) {
        if (store.find(k)) return;
        store.keep(k, await load(k)); // duplicateLoad
      }`,
    "a taken buffer is no longer shared": inClass(`q = [];
      drop(i) { this.q.splice(i, 1); }
      async flush() { const batch = this.q; this.q = []; for (const job of batch) await job(); }`),
    "a request object": `export async function auth(req) { if (!req.user) req.user = await find(req.token); }`,
    "a fetched object": `export async function f(id) { const row = await db.find(id); if (!row.name) row.name = await ask(); }`,
    "a new object": `class Job { async #run() { this.n = this.n + (await f()); } static async once() { await new Job().#run(); } }`,
    "a local": `export async function f() { const seen = new Set(); let n = 0; for (const x of xs) { if (seen.has(x)) continue; n += await g(x); seen.add(x); } }`,
  },

  "entry points": {
    "a route handler": `let hits = 0;
      app.get("/", async (req, res) => {
        hits = hits + (await weigh(req)); // lostUpdate
      });`,
    "a listener": `export function watch(socket) {
        let total = 0;
        socket.on("data", async (chunk) => {
          total += await store(chunk); // lostUpdate
        });
      }`,
    "a fan-out over a named function": `export async function sum(xs) {
        let total = 0;
        async function add(x) {
          total += await weigh(x); // lostUpdate
        }
        await Promise.all(xs.map(add));
      }`,
    "two calls in one array": `let n = 0;
      async function inc() {
        const old = n; await tick();
        n = old + 1; // lostUpdate
      }
      await Promise.all([inc(), inc()]);`,
    "two calls in turn": `let n = 0; async function inc() { const old = n; await tick(); n = old + 1; } await inc(); await inc();`,
    "a main function": `let c; async function main() { if (!c) c = await connect(); } main().catch(report);`,
    "a constructor's helper": inClass(
      `constructor() { this.ready = this.#init(); } async #init() { if (!this.db) this.db = await open(); }`,
    ),
    "each element of a fan-out": `export const f = (xs) => Promise.all(xs.map(async (x) => { if (!x.size) x.size = await measure(x); }));`,
    "a ref in a component": `export function Button() {
        const sent = useRef(false);
        const send = useCallback(async () => {
          if (sent.current) return;
          await post();
          sent.current = true; // flagRaisedLate
        }, []);
        return <button onClick={send} />;
      }`,
    "a Node stream's method": inClass(
      `async _write(chunk, _, done) { const at = this.at; await put(at, chunk); this.at = at + chunk.length; done(); }`,
    ),
    "an unknown wrapper may be a lock": inClass(`f() {
        return traced(async () => {
          this.n = this.n + (await g()); // lostUpdate?
        });
      }`),
    "a recursive helper": inClass(`async visit(id) {
        if (this.seen.has(id)) return;
        for (const child of await children(id)) await this.visit(child);
        this.seen.add(id); // recordedLate
      }`),
  },

  continuations: {
    then: inClass(`get(k) {
        if (this.m.has(k)) return Promise.resolve(this.m.get(k));
        return load(k).then((v) => {
          this.m.set(k, v); // duplicateLoad
          return v;
        });
      }`),
    "an error-first callback in a promise": inClass(`get() {
        return new Promise((resolve, reject) => {
          if (this.text) return resolve(this.text);
          read((error, text) => {
            if (error) return reject(error);
            this.text = text; // duplicateLoad
            resolve(text);
          });
        });
      }`),
    "a timer": `let n = 0;
      export function later() {
        const old = n;
        setTimeout(() => {
          n = old + 1; // lostUpdate
        }, 10);
      }`,
    __awaiter: inClass(`get() {
        return __awaiter(this, void 0, void 0, function* () {
          if (!this.x) this.x = yield load(); // duplicateLoad
        });
      }`),
    _asyncToGenerator: inClass(`get() {
        var _this = this;
        return _asyncToGenerator(function* () {
          if (!_this.x) _this.x = yield load(); // duplicateLoad
        })();
      }`),
    "a synchronous callback": inClass(`f(xs) { const n = this.n; xs.forEach((x) => { this.n = n + x; }); }`),
    "a stored promise": inClass(
      `get(k) { if (!this.m.has(k)) this.m.set(k, load(k).then(parse)); return this.m.get(k); }`,
    ),
    "a stored promise that removes itself on failure": inClass(
      `get() { return (this.p ??= load().catch((error) => { this.p = undefined; throw error; })); }`,
    ),
    "the result of a stored promise": inClass(
      `async get() { if (!this.v) this.v = await this.loading; return this.v; }`,
    ),
  },

  "late writes": {
    "an echoed identifier": inClass(`async refresh() { const data = await fetchItem(this.id); this.id = data.id; }`),
    "an index from before the wait": inClass(`async drop(x) {
        const at = this.rows.indexOf(x);
        await remove(x);
        this.rows.splice(at, 1); // stalePosition
      }`),
    "an index from after the wait": inClass(
      `async drop(x) { await remove(x); this.rows.splice(this.rows.indexOf(x), 1); }`,
    ),
    "a count that two senders both trim": inClass(`rows = [];
      async flush() {
        const batch = [...this.rows];
        await send(batch);
        this.rows.splice(0, batch.length); // stalePosition
      }`),
    "a cursor": inClass(`async more() {
        const page = await fetchPage(this.cursor);
        this.cursor = page.next; // lostUpdate
      }`),
    "a dirty flag": inClass(`edit(t) { this.text = t; this.dirty = true; }
      async save() {
        await put(this.text);
        this.dirty = false; // dirtyFlagCleared
      }`),
    "a counter that is sent and reset": `let count = 0;
      export const hit = () => { count++; };
      export async function report() {
        await send(count);
        count = 0; // clearedAfterFlush
      }`,
    "a buffer that nobody else fills": inClass(`async flush() { await send(this.rows); this.rows = []; }`),
    "a controller that is cleared by an older call": inClass(`async search(q) {
        this.controller?.abort();
        const controller = new AbortController();
        this.controller = controller;
        try { await find(q, controller.signal); } finally {
          this.controller = null; // successorRemoved
        }
      }`),
    "an entry under a key of its own": inClass(
      `async call(job) { const id = this.nextId++; this.pending.set(id, job); try { await send(id); } finally { this.pending.delete(id); } }`,
    ),
    "a load after invalidation": inClass(`forget(k) { this.values.delete(k); this.loads.delete(k); }
      get(k) {
        if (this.loads.has(k)) return this.loads.get(k);
        const load = fetchOne(k).then((v) => {
          this.values.set(k, v); // storedAfterInvalidation
        });
        this.loads.set(k, load);
        return load;
      }`),
    "a resource that arrives after close": inClass(`close() { this.closed = true; this.socket = null; }
      async open() {
        if (this.closed) return;
        this.socket = await dial(); // undoesSibling
      }`),
    "a replaced connection": inClass(`async reconnect() {
        this.conn?.close();
        this.conn = await dial(); // replacedLate
      }`),
    "an older result": inClass(`async search(query) {
        this.query = query;
        this.rows = await find(query); // olderResultWins
      }`),
    "a result that is blanked and then loaded": inClass(`async show(id) {
        this.rows = [];
        this.rows = await find(id); // olderResultWins?
      }`),
    "a replacement that arrives during a fade": inClass(`play(name) { this.track?.stop(); this.track = begin(name); }
      async fade() {
        await this.track?.fadeOut();
        this.track = undefined; // replacementRemoved
      }`),
    "a handler property of the old socket": inClass(`swap(url) {
        this.socket?.close();
        const socket = dial(url);
        socket.onclose = () => {
          this.socket = null; // successorRemoved
        };
        this.socket = socket;
      }`),
    "a constant array that is sent as it is": `const buffer = [];
      export const add = (row) => buffer.push(row);
      export async function flush() {
        await send(buffer);
        buffer.length = 0; // clearedAfterFlush
      }`,
    "the keys of a map that is then cleared": `const dirty = new Map();
      export const add = (k, v) => dirty.set(k, v);
      export async function flush() {
        await send([...dirty.keys()]);
        dirty.clear(); // clearedAfterFlush
      }`,
    "a mapped copy that is sent": `const dirty = new Map();
      export const add = (k, v) => dirty.set(k, v);
      export async function flush() {
        await send([...dirty].map(([k, v]) => k + v));
        dirty.clear(); // clearedAfterFlush
      }`,
    "counters that are zeroed after a report": inClass(`hit(kind) { this.counts[kind] += 1; }
      report() {
        post(JSON.stringify(this.counts), (err) => {
          this.counts = { in: 0, out: 0 }; // clearedAfterFlush
        });
      }`),
    "a buffer that is only logged": inClass(
      `add(x) { this.rows.push(x); } async f() { console.log(this.rows); await g(); this.rows = []; }`,
    ),
    "a write on the other branch claims nothing": inClass(`async join(k, x) {
        const list = this.lists[k];
        if (list) list.push(x);
        else { await open(k);
          this.lists[k] = [x]; // duplicateCreate
        }
      }`),
    "an element that was found free": inClass(`async take(who) {
        const slot = this.slots.find((each) => each.owner === null);
        if (!slot) return;
        await unlock(slot);
        slot.owner = who; // recordedLate
      }`),
    "a count that is reset once it is over a limit": inClass(`async write(n) {
        if (this.size > 100) { await rotate();
          this.size = 0; // outdatedComparison
        }
      }`),
    "an entry that was made before the wait": inClass(`leave(k) { this.rooms.delete(k); }
      async join(k) {
        if (!this.rooms.has(k)) this.rooms.set(k, new Set());
        const name = await ask();
        this.rooms.get(k).add(name); // goneMeanwhile
      }`),
    "a maximum that is taken afresh": inClass(
      `async f(n) { if (n <= this.best) return; await g(); this.best = Math.max(this.best, n); }`,
    ),
    "double-checked locking": inClass(
      `async get() { if (this.x) return; await this.mutex.runExclusive(async () => { if (!this.x) this.x = await load(); }); }`,
    ),
    "the first of a list of waiters": inClass(
      `get(done) { if (this.x) return done(); if (this.waiters.push(done) > 1) return; load((err, x) => { this.x = x; }); }`,
    ),
    "a guard that asserts a single call": inClass(`async start() {
        if (this.started) throw new Error("started twice");
        await boot();
        this.started = true; // flagRaisedLate?
      }`),
  },

  loops: {
    "a work queue that grows": inClass(
      `q = []; add(j) { this.q.push(j); } async run() { for (const j of this.q) await j(); }`,
    ),
    "a removal followed by break": inClass(
      `q = []; drop(x) { for (const [i, j] of this.q.entries()) if (j === x) { this.q.splice(i, 1); break; } }`,
    ),
    "a removal that steps back": inClass(
      `q = []; prune() { for (let i = 0; i < this.q.length; i++) if (old(this.q[i])) this.q.splice(i--, 1); }`,
    ),
    "a removal under forEach": inClass(`q = [];
      prune() {
        this.q.forEach((j, i) => { if (old(j)) this.q.splice(i, 1); }); // changedByBody
      }`),
    "an entry that is moved to the end": inClass(`m = new Map();
      touch(k, v) { this.m.delete(k); this.m.set(k, v); }
      async save() {
        for (const [k, v] of this.m) await put(k, v); // changedDuringGap
      }`),
    "members that come and go": inClass(`m = new Set();
      join(x) { this.m.add(x); }
      leave(x) { this.m.delete(x); }
      async greet() {
        for (const x of this.m) await x.greet(); // changedDuringGap
      }`),
    "a map that only grows": inClass(`m = new Map();
      add(k, v) { this.m.set(k, v); }
      async pause() {
        for (const v of this.m.values()) await v.pause(); // changedDuringGap?
      }`),
    "listeners under an event name": inClass(`all = {};
      off(name, fn) { const list = this.all[name]; list.splice(list.indexOf(fn), 1); }
      emit(name) {
        for (const fn of this.all[name] ?? []) fn(); // changedByListener
      }`),
    "a length that was read once": inClass(`q = [];
      drop(i) { this.q.splice(i, 1); }
      async run() {
        for (let i = 0, n = this.q.length; i < n; i++) await send(this.q[i]); // changedDuringGap
      }`),
    "a map that is pruned before the loop": inClass(`m = new Map();
      add(k, v) { this.m.set(k, v); }
      drop(k) { this.m.delete(k); }
      async probe() {
        for (const [k, v] of [...this.m]) if (!v.alive) this.m.delete(k);
        for (const v of this.m.values()) await v.ping(); // changedDuringGap
      }`),
    "a count of elements to take": inClass(
      `q = []; run() { const n = this.q.length; for (let i = 0; i < n; i++) use(this.q.shift()); }`,
    ),
    "a helper that moves the current entry": inClass(`m = new Map();
      touch(k) { const v = this.m.get(k); this.m.delete(k); this.m.set(k, v); }
      dump() {
        for (const k of this.m.keys()) this.touch(k); // changedByBody
      }`),
    "an idle worker that a helper may hand back": inClass(`idle = new Set();
      #next(id) { if (!this.jobs.shift()) this.idle.add(id); }
      wake() { this.idle.forEach((id) => { if (this.jobs.length) { this.idle.delete(id); this.#next(id); } }); }`),
    "an inner array that shrinks": inClass(
      `m = new Map(); stop() { for (const [, list] of this.m) while (list.length) list.pop(); }`,
    ),
    "the keys of a record are a copy": inClass(
      `r = {}; drop(k) { delete this.r[k]; } async f() { for (const k of Object.keys(this.r)) await g(k); }`,
    ),
    "a synchronous generator": inClass(
      `q = []; drop() { this.q.shift(); } *[Symbol.iterator]() { for (const j of this.q) yield j; }`,
    ),
  },
};

describe.each(Object.entries(programs))("%s", (_, cases) => {
  test.each(Object.entries(cases))("%s", (_, code) => {
    expect(findingsIn(code)).toEqual(expectedIn(code));
  });
});
