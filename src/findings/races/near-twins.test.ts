import { describe, expect, test } from "vitest";
import { expectedIn, findingsIn } from "../testing/findings.ts";

// Each group has a race, named by a comment on its line, and twins that differ in what makes it harmless.
const inClass = (body) => `export class Subject {\n${body}\n}`;

const programs = {
  "a ticket that is spent after a wait": {
    "by all who saw it": inClass(`tickets = new Set();
      async redeem(ticket) {
        if (!this.tickets.has(ticket)) return;
        await verify(ticket);
        this.tickets.delete(ticket); // releasedTwice
        await pay(ticket);
      }`),
    "by the one who removed it": inClass(`tickets = new Set();
      async redeem(ticket) {
        if (!this.tickets.has(ticket)) return;
        await verify(ticket);
        if (this.tickets.delete(ticket)) await pay(ticket);
      }`),
  },
  "a copy of an entry": {
    "that goes back under its own id": inClass(`rows = new Map();
      #save(row) { this.rows.set(row.id, row); }
      async rate(id) {
        const row = this.rows.get(id);
        const score = await judge(row);
        this.#save({ ...row, score }); // lostUpdate
      }`),
    "that goes to another entry": inClass(`rows = new Map();
      async copyUp(id) {
        const row = this.rows.get(id);
        const score = await judge(row);
        this.rows.set(row.parentId, { ...row, score });
      }`),
    "that gets a new id": inClass(`rows = new Map();
      #save(row) { this.rows.set(row.id, row); }
      async clone(id) {
        const row = this.rows.get(id);
        this.#save({ ...row, id: await nextId() });
      }`),
    "that the call has made under a new number": inClass(`rows = new Map();
      async run() {
        const number = ++this.last;
        this.rows.set(number, { stage: 1 });
        const row = this.rows.get(number);
        await work();
        this.rows.set(number, { ...row, stage: 2 }); // lostUpdate?
      }`),
    "in a patch that is spread over the current state": `let state = { items: [] };
      const patch = (changes) => { state = { ...state, ...changes }; };
      export async function drop(item) {
        const rest = state.items.filter((each) => each !== item);
        await discard(item);
        patch({ items: rest }); // lostUpdate
      }`,
  },
  "a load whose maps are replaced meanwhile": {
    "stores into the new map": inClass(`known = new Map(); asking = new Map();
      reset() { this.known = new Map(); this.asking = new Map(); }
      async ask(key) {
        if (this.known.has(key) || this.asking.has(key)) return;
        this.asking.set(key, true);
        const answer = await load(key);
        this.known.set(key, answer); // storedAfterInvalidation
      }`),
    "stores into the map that it began with": inClass(`known = new Map(); asking = new Map();
      reset() { this.known = new Map(); this.asking = new Map(); }
      async ask(key) {
        const { known, asking } = this;
        if (known.has(key) || asking.has(key)) return;
        asking.set(key, true);
        known.set(key, await load(key));
      }`),
  },
  "a flag that is raised on two branches": {
    "late on one": inClass(`async join() {
        if (this.joined) return;
        if (this.pass) { this.joined = true; return enter(this.pass); }
        const pass = await ask();
        this.joined = true; // flagRaisedLate?
        enter(pass);
      }`),
    "in time on both": inClass(`async join() {
        if (this.joining) return;
        if (this.pass) { this.joining = true; return enter(this.pass); }
        this.joining = true;
        this.count = this.count + (await ask());
      }`),
  },
  "a request to run again": {
    "that is forgotten after the pass": inClass(`async ask() {
        this.again = true;
        if (this.busy) return;
        this.busy = true;
        try {
          while (this.again) {
            await pass();
            this.again = false; // dirtyFlagCleared
          }
        } finally { this.busy = false; }
      }`),
    "that is taken before the pass": inClass(`async ask() {
        this.again = true;
        if (this.busy) return;
        this.busy = true;
        try { while (this.again) { this.again = false; await pass(); } } finally { this.busy = false; }
      }`),
    "a main loop that ends itself": inClass(`async run() {
        this.going = true;
        while (this.going) if (await isDone()) this.going = false; // releasedTwice?
      }`),
  },
  "a revision that decides whether to save": {
    "a wish, of which the latest is meant": inClass(`want(text) { this.text = text; this.wanted = text; }
      async show() {
        if (this.busy || this.shown === this.wanted) return;
        this.busy = true;
        await prepare(this.text);
        this.shown = this.wanted;
        paint(this.shown);
        this.busy = false;
      }`),
    "read after the save": inClass(`edit(text) { this.text = text; this.revision++; }
      async print() {
        if (this.busy || this.printed === this.revision) return;
        this.busy = true;
        await send(this.text);
        this.printed = this.revision; // markedTooNew
        this.busy = false;
      }`),
  },
  "a promise in a map that stands for a lock": {
    "waited for once": inClass(`turns = new Map();
      async ring(bell) {
        const current = this.turns.get(bell);
        if (current) await current;
        const mine = new Promise((resolve) => (this.done = resolve));
        this.turns.set(bell, mine); // replacedLate
        try { await pull(); } finally { if (this.turns.get(bell) === mine) this.turns.delete(bell); }
      }`),
    "waited for in a loop": inClass(`turns = new Map();
      async ring(bell) {
        for (let current; (current = this.turns.get(bell)); ) await current;
        const mine = new Promise((resolve) => (this.done = resolve));
        this.turns.set(bell, mine);
        try { await pull(); } finally { this.turns.delete(bell); }
      }`),
  },
  "a backlog that a constructor has sent when a promise settles": {
    "and emptied afterwards": inClass(`backlog = [];
      constructor(ready) { ready.then(() => this.#replay()); }
      add(item) { this.backlog.push(item); }
      async #replay() {
        await send(this.backlog);
        this.backlog = []; // clearedAfterFlush
      }`),
  },
  "members that are closed and then forgotten": {
    "members that may come at any time": inClass(`sockets = [];
      accept(socket) { this.sockets.push(socket); }
      async stop() {
        await Promise.all(this.sockets.map((socket) => socket.close()));
        this.sockets = []; // clearedAfterFlush
      }`),
    "members that only the start makes": inClass(`sockets = [];
      start(ports) { for (const port of ports) this.sockets.push(listen(port)); }
      async stop() {
        await Promise.all(this.sockets.map((socket) => socket.close()));
        this.sockets = []; // clearedAfterFlush?
      }`),
  },
  "imported functions in compiled code": {
    "a download": inClass(`async text() {
        if (!this.body) this.body = await (0, net_1.download)(this.path); // duplicateLoad
        return this.body;
      }`),
    "a file's text": inClass(`async text() {
        if (!this.body) this.body = await (0, fs_1.readFile)(this.path); // duplicateLoad?
        return this.body;
      }`),
  },
  "waiters that wake together": {
    "a throttle": inClass(`async call() {
        if (Date.now() < this.nextAt) await sleep(this.nextAt - Date.now());
        this.nextAt = Date.now() + 100; // allWoken
      }`),
    "a throttle that books its turn first": inClass(`async call() {
        const wait = this.nextAt - Date.now();
        this.nextAt = Math.max(this.nextAt, Date.now()) + 100;
        if (wait > 0) await sleep(wait);
      }`),
    "a loop": inClass(`async call() { while (this.active >= 2) await sleep(10); this.active++; }`),
    "a queue that hands over one slot": inClass(`async call() {
        if (this.active >= 2) await new Promise((resolve) => this.line.push(resolve));
        this.active++;
      }`),
    "a pause before a retry": inClass(`async retry() {
        if (this.attempts > 0) await sleep(100);
        this.attempts++;
      }`),
    "a promise that stands for a lock": inClass(`async dive() {
        if (this.turn) await this.turn;
        this.turn = new Promise((resolve) => (this.done = resolve)); // replacedLate
        try { await work(); } finally { this.turn = null; }
      }`),
  },
  "jobs that are removed after the loop": {
    "jobs that are run": inClass(`jobs = [];
      async drain() {
        const done = [];
        for (const job of this.jobs) { await job.run(); done.push(job); }
        this.jobs = this.jobs.filter((job) => !done.includes(job)); // handledTwice
      }`),
    "a copy, while more are added": inClass(`jobs = [];
      add(job) { this.jobs.push(job); }
      async drain() {
        for (const job of [...this.jobs]) await send(job);
        this.jobs = []; // clearedAfterFlush
      }`),
    "under a flag, while more are added": inClass(`jobs = [];
      add(job) { this.jobs.push(job); }
      async drain() {
        if (this.draining) return;
        this.draining = true;
        try { for (const job of this.jobs) await send(job); this.jobs = []; } finally { this.draining = false; }
      }`),
    "under a flag": inClass(`jobs = [];
      async drain() {
        if (this.draining) return;
        this.draining = true;
        try { for (const job of this.jobs) await job.run(); this.jobs = []; } finally { this.draining = false; }
      }`),
  },
  "answers that overtake each other": {
    "a watcher": `export function useQuote(code) {
        const price = {};
        watch(code, async (next) => {
          price.value = await quote(next); // overtaken
        });
      }`,
    "a watcher that cleans up": `export function useQuote(code) {
        const price = ref();
        watch(code, async (next, _, onCleanup) => { price.value = await quote(next, signalFor(onCleanup)); });
      }`,
    "a search that aborts the last": inClass(`async search(query) {
        this.controller?.abort();
        this.controller = new AbortController();
        this.hits = await find(query, this.controller.signal);
      }`),
    "a search with a number": inClass(`async search(query) {
        const mine = ++this.searches;
        const hits = await find(query);
        if (mine === this.searches) this.hits = hits;
      }`),
    "a page for an old choice": inClass(`rows = [];
      choose(era) { this.era = era; this.rows = []; }
      async more() {
        this.rows.push(...(await fetchRows(this.era))); // storedAfterInvalidation
      }`),
    "a page whose choice is compared": inClass(`rows = [];
      choose(era) { this.era = era; this.rows = []; }
      async more() {
        const { era } = this;
        const page = await fetchRows(era);
        if (era === this.era) this.rows.push(...page);
      }`),
  },
  "work that goes on after a stop": {
    "an interval": inClass(`stop() { this.phase = "stopped"; clearInterval(this.timer); this.timer = undefined; }
      async start() {
        if (this.phase !== "new") return;
        this.phase = "running";
        await wind();
        this.timer = setInterval(tick, 10); // undoesSibling
      }`),
    "an interval after a second look":
      inClass(`stop() { this.on = false; clearInterval(this.timer); this.timer = null; }
      async start() {
        if (this.on) return;
        this.on = true;
        await wind();
        if (this.on) this.timer = setInterval(tick, 10);
      }`),
    "a timer that the stop clears": inClass(`close() { clearTimeout(this.timer); this.puppet = null; }
      bow() { if (this.puppet) this.timer = setTimeout(() => this.puppet.bow(), 10); }`),
    "a test of the answer is no second look": inClass(`close() { this.line = null; }
      async call() {
        if (!this.line) return;
        const reply = await ask();
        if (!reply.ok) return;
        this.line.say(reply); // goneMeanwhile
      }`),
    "a listener with a signal": inClass(`move(url, signal) {
        this.socket?.close();
        this.socket = new WebSocket(url);
        this.socket.addEventListener("close", () => (this.socket = undefined), { signal });
      }`),
  },
  "a flag that is raised before the load": {
    "a use straight after":
      inClass(`private async prepare() { if (this.ready) return; this.ready = true; this.charts = await load(); }
      async bearing(star) {
        await this.prepare();
        return this.charts.get(star); // usedBeforeLoaded
      }`),
    "a use that allows for it":
      inClass(`private async prepare() { if (this.ready) return; this.ready = true; this.charts = await load(); }
      async bearing(star) { await this.prepare(); return this.charts?.get(star); }`),
    "a use by the loader alone": inClass(`async start() {
        if (this.started) return;
        this.started = true;
        this.server = await listen();
        this.server.greet();
      }`),
  },
  "an entry that was unused": {
    "its last guest": `const rooms = new Map();
      export async function leave(name, guest) {
        const room = rooms.get(name);
        room.guests.delete(guest);
        if (room.guests.size === 0) {
          await archive(name);
          rooms.delete(name); // refreshedEntryRemoved
        }
      }`,
    "a count that is lowered in the same turn": `const rooms = new Map();
      export async function use(name) {
        const room = rooms.get(name);
        room.users++;
        try { await work(); } finally { if (--room.users === 0) rooms.delete(name); }
      }`,
    "a ticket that is good once": `const tickets = new Map();
      export async function redeem(ticket) {
        if (!tickets.has(ticket)) return;
        await admit();
        tickets.delete(ticket); // releasedTwice
      }`,
  },
  buffers: {
    "members that are each wound up": inClass(`tents = new Map();
      pitch(peg, tent) { this.tents.set(peg, tent); }
      async strikeAll() {
        await Promise.all(Array.from(this.tents.values(), (tent) => tent.strike()));
        this.tents.clear(); // clearedAfterFlush
      }`),
    "a list that is sent with its holder": inClass(`batch = { lines: [] };
      log(line) { this.batch.lines.push(line); }
      async flush() {
        await post(encode(this.batch));
        this.batch.lines = []; // clearedAfterFlush
      }`),
    "a failed batch that is put back whole": inClass(`cards = [];
      drop(card) { this.cards.push(card); }
      async collect() {
        const sack = this.cards;
        this.cards = [];
        if (sack.length === 0) return;
        try { await send(sack); } catch {
          this.cards = sack; // staleRollback
        }
      }`),
  },
  "the end of a list or a queue": {
    "a number from the length": inClass(`tickets = [];
      async issue(name) {
        const number = this.tickets.length + 1;
        await print(name);
        this.tickets.push({ name, number }); // staleEnd
      }`),
    "a length that is only sent along": inClass(`rows = [];
      async more() { this.rows.push(await fetchRow(this.rows.length)); }`),
    "the first listener": inClass(`ears = new Set();
      async listen(ear) {
        if (this.ears.size === 0) await lowerMicrophone();
        this.ears.add(ear); // recordedLate
      }`),
    "a limit on a sum": inClass(`riders = [];
      async admit(rider) {
        if (this.riders.reduce((sum, each) => sum + each.kilos, rider.kilos) > 400) return;
        await helpAboard(rider);
        this.riders.push(rider); // outdatedComparison
      }`),
    "a chain whose end is dropped": `const turns = new Map();
      function inTurn(key, job) {
        const mine = (turns.get(key) ?? Promise.resolve()).then(job, job);
        turns.set(key, mine);
        return mine.finally(() => {
          turns.delete(key); // successorRemoved
        });
      }
      export const bury = (key) => inTurn(key, () => dig(key));`,
    "a chain whose end is compared": `const turns = new Map();
      function inTurn(key, job) {
        const mine = (turns.get(key) ?? Promise.resolve()).then(job, job);
        turns.set(key, mine);
        return mine.finally(() => { if (turns.get(key) === mine) turns.delete(key); });
      }
      export const bury = (key) => inTurn(key, () => dig(key));`,
    "one flight that all its waiters clear": inClass(`async renew() {
        this.renewal ??= requestPass();
        try { return await this.renewal; } finally { this.renewal = undefined; }
      }`),
    "an entry that is saved by a loop of the module": `const unsaved = new Map();
      export function note(plant, height) { unsaved.set(plant, height); }
      void (async () => {
        for (const [plant, height] of [...unsaved]) {
          await save(plant, height);
          unsaved.delete(plant); // replacementRemoved
        }
      })();`,
  },
  "a job and its status": {
    "a cancellation": inClass(`cancel() { this.status = "cancelled"; }
      async run() {
        this.status = "running";
        await march();
        this.status = "done"; // cancellationLost
      }`),
    "a second look": inClass(`cancel() { this.status = "cancelled"; }
      async run() {
        this.status = "running";
        await march();
        if (this.status === "running") this.status = "done";
      }`),
    "an interval after a disposal": inClass(`dispose() { this.disposed = true; clearInterval(this.timer); }
      async start() {
        if (this.disposed) return;
        await warmUp();
        this.timer = setInterval(tick, 10); // undoesSibling
      }`),
    "a choice that is compared before the last wait": inClass(`async select(name) {
        this.selected = name;
        const drawer = await findDrawer(name);
        if (this.selected !== name) return;
        this.picture = await photograph(drawer); // olderResultWins
      }`),
  },
  "values on their way": {
    "a list that is built up locally": inClass(`async all() {
        if (this.rows) return this.rows;
        const rows = [];
        for (const page of pages) rows.push(await fetchRow(page));
        this.rows = rows; // duplicateLoad
      }`),
    "a result that a callback is given alone": inClass(`say(words) {
        if (this.line) return this.line.say(words);
        dial(this.number, (line) => {
          this.line = line; // duplicateLoad
        });
      }`),
    "a promise from a getter of unknown code": inClass(`token() {
        if (this.cached) return this.cached;
        return Promise.resolve(this.source.getToken()).then((token) => {
          this.cached = token; // duplicateLoad
        });
      }`),
    "an inner map whose outer one is tested again": `const teams = new Map();
      function roomsOf(team) { if (!teams.has(team)) teams.set(team, new Map()); return teams.get(team); }
      export async function join(team, name) {
        if (roomsOf(team).has(name)) return;
        const room = await build(name);
        roomsOf(team).set(name, room); // duplicateLoad
      }`,
    "a generator under co.wrap": `let total = 0;
      export const add = co.wrap(function* () {
        total += yield count(); // lostUpdate
      });`,
    "a store that is patched from its current state": `export const useList = create((set, get) => ({
        add: async () => { const item = await make(); set((state) => ({ items: [...state.items, item] })); },
      }));`,
    "a component's state": inClass(`async add() {
        const { items } = this.state;
        this.setState({ items: [...items, await make()] }); // lostUpdate
      }`),
  },
};

describe.each(Object.entries(programs))("%s", (_, cases) => {
  test.each(Object.entries(cases))("%s", (_, code) => {
    expect(findingsIn(code)).toEqual(expectedIn(code));
  });
});
