import { describe, expect, test } from "vitest";
import { findingsIn } from "../findings/testing/findings.ts";

const RACE = "const old = this.n; await save(old); this.n = old + 1;";
const SECTION = `async () => { ${RACE} }`;
const certaintyOf = (members, head = "", settings = undefined) =>
  findingsIn(`${head}\nexport class Subject { ${members} }`, settings).map((finding) =>
    finding.endsWith("?") ? "plausible" : "sure",
  );

test("the section races when nothing guards it", () => {
  expect(certaintyOf(`async f() { ${RACE} }`)).toEqual(["sure"]);
});

describe("silent under", () => {
  test.each(
    Object.entries({
      "our withLock": `f() { return withLock(this, "n", ${SECTION}); }`,
      "our KeyedMutex": `m = new KeyedMutex(); f(k) { return this.m.withLocks([k], ${SECTION}); }`,
      "our handle": `m = new ConcurrentMap(); async f(k) { using held = await this.m.lock(k); ${RACE} }`,
      "async-mutex, callback": `m = new Mutex(); f() { return this.m.runExclusive(${SECTION}); }`,
      "async-mutex, releaser": `m = new Mutex(); async f() { const done = await this.m.acquire(); try { ${RACE} } finally { done(); } }`,
      "async-mutex, then": `m = new Mutex(); f() { return this.m.acquire().then(async (done) => { ${RACE} done(); }); }`,
      "a semaphore of one": `s = new Semaphore(1); async f() { const [, done] = await this.s.acquire(); ${RACE} done(); }`,
      "async-lock": `l = new AsyncLock(); f() { return this.l.acquire("n", ${SECTION}); }`,
      "await-lock": `l = new AwaitLock(); async f() { await this.l.acquireAsync(); try { ${RACE} } finally { this.l.release(); } }`,
      "p-limit(1)": `run = pLimit(1); f() { return this.run(${SECTION}); }`,
      "p-queue of one": `jobs = new PQueue({ concurrency: 1 }); f() { this.jobs.add(${SECTION}); }`,
      "navigator.locks": `f() { return navigator.locks.request("n", ${SECTION}); }`,
      "a decorator": `@synchronized async f() { ${RACE} }`,
      "a chain of promises": `f() { return (this.tail = this.tail.then(${SECTION})); }`,
      "a chain for each key": `f(k) { const next = (this.tails.get(k) ?? Promise.resolve()).catch(() => {}).then(${SECTION}); this.tails.set(k, next); return next; }`,
      "a chain in a helper": `f() { return this.#next(${SECTION}); } #next(job) { const run = this.tail.then(job); this.tail = run.catch(() => {}); return run; }`,
      "a baton": `async f() { const before = this.last; let pass; this.last = new Promise((r) => { pass = r; }); await before; try { ${RACE} } finally { pass(); } }`,
      "a line of waiters": `async #turn() { if (this.busy) await new Promise((r) => this.line.push(r)); this.busy = true; } async f() { await this.#turn(); ${RACE} }`,
      "a spin": `async f() { while (this.busy) await sleep(1); this.busy = true; ${RACE} this.busy = false; }`,
      "a flag in a helper": `#take() { if (this.busy) return false; this.busy = true; return true; } async f() { if (!this.#take()) return; ${RACE} }`,
      "a flag that a helper asserts": `#check() { if (this.busy) throw new Error(); } async f() { this.#check(); this.busy = true; ${RACE} }`,
      "a flag that a helper raises": `#mark(state) { this.state = state; } async f() { if (this.state !== "idle") return; this.#mark("busy"); ${RACE} }`,
      "a flag in a wrapper": `async #alone(job) { if (this.busy) return; this.busy = true; try { await job(); } finally { this.busy = false; } } f() { return this.#alone(${SECTION}); }`,
      "a counter": `async f() { if (this.depth++ > 0) return; ${RACE} }`,
      "a single consumer": `add(j) { this.q.push(j); if (!this.running) void this.#run(); } async #run() { this.running = true; while (this.q.length) { this.q.shift(); ${RACE} } this.running = false; }`,
      "a shared attempt": `f() { return (this.attempt ??= this.#g().finally(() => { this.attempt = undefined; })); } async #g() { ${RACE} }`,
      "a memoised function": `f = once(${SECTION});`,
      "a version": `async f() { const v = this.version; const old = this.n; await save(); if (v !== this.version) return; this.n = old + 1; this.version++; }`,
      "an abort signal": `async f(signal) { const old = this.n; await save(); signal.throwIfAborted(); this.n = old + 1; }`,
    }),
  )("%s", (_, members) => {
    expect(certaintyOf(members)).toEqual([]);
  });

  test("p-limit(1) under another name", () => {
    expect(certaintyOf(`f() { return one(${SECTION}); }`, `import make from "p-limit"; const one = make(1);`)).toEqual(
      [],
    );
  });
});

describe("reported despite", () => {
  test.each(
    Object.entries({
      "p-limit(4)": `run = pLimit(4); f() { return this.run(${SECTION}); }`,
      "p-queue with no limit": `queue = new PQueue(); f() { return this.queue.add(${SECTION}); }`,
      "a semaphore of three": `s = new Semaphore(3); async f() { await this.s.acquire(); ${RACE} }`,
      "a shared web lock": `f() { return navigator.locks.request("n", { mode: "shared" }, ${SECTION}); }`,
      waitForUnlock: `m = new Mutex(); async f() { await this.m.waitForUnlock(); ${RACE} }`,
      "a pooled connection": `async f() { const c = await this.pool.acquire(); ${RACE} }`,
      "a lock that is released first": `async f() { const done = await this.m.acquire(); done(); ${RACE} }`,
      "a using block that has ended": `async f() { { using held = await this.m.acquire(); } ${RACE} }`,
      "a promise that is only waited for": `async f() { await this.ready; ${RACE} }`,
      "a promise that is made once": `async f() { await (this.ready ??= boot()); ${RACE} }`,
      "a flag that is never tested": `async f() { this.busy = true; ${RACE} this.busy = false; }`,
      "a name that merely contains lock": `async f() { await this.clock.unblock(); ${RACE} }`,
    }),
  )("%s", (_, members) => {
    expect(certaintyOf(members)).toEqual(["sure"]);
  });
});

describe("only plausible under", () => {
  test.each(
    Object.entries({
      "a limit that is not known": `constructor(n) { this.run = pLimit(n); } f() { return this.run(${SECTION}); }`,
      "a guard in every caller of a public method": `f() { return this.m.runExclusive(() => this.g()); } async g() { ${RACE} }`,
    }),
  )("%s", (_, members) => {
    expect(certaintyOf(members)).toEqual(["plausible"]);
  });
});

describe("the locks setting", () => {
  test.each([
    ["a function", "inTenant", `f() { inTenant(${SECTION}); }`],
    ["a method", "tenants.run", `f() { this.tenants.run(${SECTION}); }`],
    ["a class", "Turnstile", `t = new Turnstile(); f() { this.t.pass(${SECTION}); }`],
    ["an acquire", "claimDesk", `async f() { await claimDesk(); ${RACE} }`],
  ])("names %s", (_, name, members) => {
    expect(certaintyOf(members)).toEqual(["sure"]);
    expect(certaintyOf(members, "", { locks: [name] })).toEqual([]);
  });
});
