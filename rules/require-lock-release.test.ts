import { testMarked } from "./testing/marked.ts";

const LOCKS = `
  import { Mutex, Semaphore } from "async-mutex";
  import AsyncLock from "async-lock";
  import AwaitLock from "await-lock";
  import * as runtime from "eslint-plugin-shared-state/runtime";
  const mutex = new Mutex(), permits = new Semaphore(3), keyed = new AsyncLock(), gate = new AwaitLock();
  const ours = new runtime.Mutex(), files = new runtime.KeyedMutex(), shelf = new runtime.ReadWriteLock();
`;

testMarked("a lock that stays held", LOCKS, {
  "after a rejection": `export async function f() {
    const release = await mutex.acquire(); // heldAfterFailure
    await work();
    release();
  }`,
  "after a throw": `export async function f(x) {
    const handle = await ours.lock(); // heldAfterFailure
    if (!x) throw new Error("no");
    handle.release();
  }`,
  "after a helper's throw": `function check(x) { if (!x) throw new Error("no"); }
  export async function f(x) {
    const handle = await shelf.readLock(); // heldAfterFailure
    check(x);
    handle.release();
  }`,
  "after an early return": `export async function f(x) {
    await gate.acquireAsync(); // heldAfterExit
    if (!x) return;
    gate.release();
  }`,
  "after continue": `export async function f(paths) {
    for (const path of paths) {
      const handle = await files.lock(path); // heldAfterExit
      if (skips(path)) continue;
      handle.release();
    }
  }`,
  "after a catch that forgets it": `export async function f() {
    const release = await mutex.acquire(); // heldAfterExit
    try { await work(); release(); } catch (error) { report(error); }
  }`,
  "after a wait before the try": `export async function f() {
    const release = await mutex.acquire(); // heldAfterFailure
    const input = await load();
    try { await work(input); } finally { release(); }
  }`,
  "after a wait in the finally": `export async function f() {
    const release = await mutex.acquire(); // heldAfterFailure
    try { await work(); } finally { await tidy(); release(); }
  }`,
  "with no release at all": `export async function f() {
    const release = await mutex.acquire(); // neverReleased
    await work();
  }
  export async function g() {
    await ours.lock(); // neverReleased
  }`,
  "as a permit": `export async function f() {
    const [, release] = await permits.acquire(); // heldAfterFailure
    await work();
    release();
  }`,
  "after a try": `export async function f() {
    const handle = ours.tryLock(); // heldAfterFailure
    if (!handle) return;
    await work();
    handle.release();
  }
  export async function g() {
    if (!gate.tryAcquire()) return; // heldAfterFailure
    await work();
    gate.release();
  }`,
  "in a continuation": `export function f() {
    return mutex.acquire().then(async (release) => { // heldAfterFailure
      await work();
      release();
    });
  }`,
  "when only success releases": `export async function f() {
    const release = await mutex.acquire(); // heldAfterFailure
    work().then(release);
  }`,
  "in the helper that it is handed to": `async function finish(done) { await work(); done(); }
  export async function f() {
    const release = await mutex.acquire(); // heldAfterFailure
    finish(release);
  }`,
  "in the caller that it is returned to": `async function enter() { const release = await mutex.acquire(); return release; }
  export async function f() {
    const leave = await enter(); // heldAfterFailure
    await work();
    leave();
  }`,
  "when a helper releases": `function leave() { gate.release(); }
  export async function f() {
    await gate.acquireAsync(); // heldAfterFailure
    await work();
    leave();
  }`,
  "when async-lock's done is skipped": `export function f(key) {
    keyed.acquire(key, (done) => { // heldAfterExit
      read(key, (error, value) => { if (error) return; done(null, value); });
    });
  }`,
  "in a teardown": `export async function close() {
    const release = await mutex.acquire(); // heldAfterFailure?
    await flush();
    release();
  }`,
  "in a test": `it("waits", async () => {
    const release = await mutex.acquire(); // heldAfterFailure?
    await expect(work()).rejects.toThrow();
    release();
  });`,
  "when the release is named but not called": `export async function f() {
    const release = await mutex.acquire(); // neverReleased
    try { await work(); } finally { release; }
  }`,
  "in a chain of promises": `let tail;
  export async function f() {
    const previous = tail;
    let release;
    tail = new Promise((resolve) => (release = resolve)); // heldAfterFailure
    await previous;
    await work();
    release();
  }`,
  "where to lock may mean to change a state": `export async function f(id) {
    await lockAccount(id); // heldAfterFailure?
    await verify(id);
    await unlockAccount(id);
  }`,
  "in a home-made pair": `export class A {
    async f() {
      await this.acquireLock(); // heldAfterFailure
      await work();
      this.releaseLock();
    }
  }`,
});

testMarked("a lock that is released", LOCKS, {
  "in a finally": `export async function f(x) {
    const release = await mutex.acquire();
    try { if (x) return; await work(); } finally { release(); }
  }`,
  "by using": `export async function f() { using held = await ours.lock(); await work(); }`,
  "on both outcomes": `export async function f() {
    const release = await mutex.acquire();
    try { await work(); } catch (error) { release(); throw error; }
    release();
  }
  export async function g() { const release = await mutex.acquire(); return work().finally(release); }
  export async function h() { const release = await mutex.acquire(); work().then(release, release); }
  export async function i() { const release = await mutex.acquire(); work().catch(report).then(() => release()); }`,
  "after waits that cannot fail": `async function attempt() { try { await work(); } catch (error) { report(error); } }
  export async function f() {
    const release = await mutex.acquire();
    await attempt();
    await work().catch(report);
    await sleep(10);
    await new Promise((resolve) => setTimeout(resolve, 10));
    await Promise.allSettled([work()]);
    await Promise.all(jobs.map((job) => work(job).catch(report)));
    await Promise.all([attempt(), sleep(1)]);
    await tryCatch(work);
    release();
  }`,
  "if it was taken": `export async function f(exclusive) {
    let release;
    try { if (exclusive) release = await mutex.acquire(); await work(); } finally { if (release) release(); }
  }
  export async function g(exclusive) {
    if (exclusive) await gate.acquireAsync();
    try { await work(); } finally { if (exclusive) gate.release(); }
  }
  export async function h() {
    const release = await mutex.acquire();
    let isDone = false;
    try { await work(); release(); isDone = true; await more(); } finally { if (!isDone) release(); }
  }`,
  "through its object": `export async function f() {
    await mutex.acquire();
    try { await work(); } finally { if (mutex.isLocked()) mutex.release(); }
  }`,
  "by whoever gets it": `export async function f() { const release = await mutex.acquire(); return { release }; }
  export async function g(session) { session.release = await mutex.acquire(); await work(); }
  export async function h(stream) { const release = await mutex.acquire(); stream.on("close", release); }
  export async function i() { const release = await mutex.acquire(); return close; function close() { release(); } }`,
  "by one of several listeners": `export async function f(stream) {
    const release = await mutex.acquire();
    stream.on("data", (chunk) => { if (!chunk.last) return; release(); });
  }`,
  "by a listener that was added first": `export async function f(stream) {
    let release;
    stream.on("close", () => release?.());
    release = await mutex.acquire();
  }`,
  "by the caller after a failure": `async function run() { await gate.acquireAsync(); await work(); gate.release(); }
  export async function f() { try { await run(); } catch { gate.release(); } }`,
  "in a chain of promises": `const tails = new Map();
  export async function f(key) {
    const previous = tails.get(key);
    let release;
    tails.set(key, new Promise((resolve) => (release = resolve)));
    await previous;
    try { await work(); } finally { release(); }
  }`,
  "by a later call": `export async function begin() {
    await gate.acquireAsync();
    try { await work(); } catch (error) { gate.release(); throw error; }
    return true;
  }
  export function commit() { gate.release(); }`,
  "by async-lock after a throw": `export function f(key) {
    keyed.acquire(key, (done) => { if (!key) throw new Error("no"); done(); });
  }`,
  "or is no lock": `export async function f(pool) { const client = await pool.acquire(); await work(); pool.release(client); }`,
});

testMarked("busy markers", "", {
  "a flag after a rejection": `export class A {
    async f() {
      if (this.busy) return;
      this.busy = true; // stuckAfterFailure
      await work();
      this.busy = false;
    }
  }`,
  "a flag after an early return": `let busy = false;
  export async function f() {
    if (busy) return;
    busy = true; // stuckAfterExit
    if (!(await find().catch(report))) return;
    busy = false;
  }`,
  "no value that is only emptied on another path": `let channel = null;
  export async function f(preset) {
    if (channel) return channel;
    if (preset) {
      channel = preset;
      return channel;
    }
    try {
      channel = await find();
    } catch {
      channel = null;
    }
    return channel;
  }`,
  "an entry": `const running = new Set();
  export async function f(id) {
    if (running.has(id)) return;
    running.add(id); // stuckAfterFailure
    await work(id);
    running.delete(id);
  }`,
  "a count of running calls": `let active = 0;
  export async function f() {
    if (active >= 4) return;
    active++; // stuckAfterFailure
    await work();
    active--;
  }`,
  "a count of failures": `let failures = 0;
  export async function f() { if (failures > 3) return; failures++; await work(); failures = 0; }
  let strikes = 0;
  export async function g() { if (strikes > 3) return; strikes++; try { await work(); strikes--; } catch {} }`,
  "a flag that stays set once the object or the page is gone": `export class A {
    async f() { if (this.busy) return; this.busy = true; await sleep(1); if (this.disposed) return; this.busy = false; }
    async g() {
      if (this.paying) return;
      this.paying = true;
      if (await pay().catch(report)) { location.href = "/done"; return; }
      this.paying = false;
    }
  }`,
  "a promise that only success clears": `let pending;
  export function f() {
    if (pending) return pending;
    pending = work().then((value) => { pending = undefined; return value; }); // stuckAfterFailure
    return pending;
  }`,
  "a flag that another function lowers too": `let busy = false;
  export function reset() { busy = false; }
  export async function f() {
    if (busy) return;
    busy = true; // stuckAfterFailure?
    await work();
    busy = false;
  }`,
  "a set of things seen, from which some are taken back": `const seen = new Set();
  export async function f(page) {
    if (seen.has(page)) return;
    seen.add(page);
    for (const link of await read(page)) if (link.isStale) seen.delete(link);
  }`,
  "a promise that clears itself on both outcomes": `let pending;
  export async function f() {
    if (pending) return pending;
    pending = (async () => {
      try { const value = await work(); pending = null; return check(value); } catch (error) { pending = null; throw error; }
    })();
    return await pending;
  }`,
  "a wait for an idle moment": `let pending;
  export function f() { if (!pending) pending = whenIdle().then(() => { pending = undefined; }); }`,
  "a flag that turns nobody away": `export class A { async f() { this.loading = true; await work(); this.loading = false; } }`,
  "a flag that the caller lowers on failure": `let busy = false;
  async function run() { busy = true; await work(); busy = false; }
  export function f() { if (!busy) run().catch(() => { busy = false; }); }`,
  "a flag that stays set on success": `let started = false;
  export async function f() {
    if (started) return;
    started = true;
    try { await work(); } catch (error) { started = false; throw error; }
  }`,
});
