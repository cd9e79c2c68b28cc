import { testMarked } from "./testing/marked.ts";

const STATE = `import { load } from "loader"; let total = 0, other = 0;`;

testMarked("async-mutex", `import { Mutex, Semaphore, tryAcquire, withTimeout } from "async-mutex"; ${STATE}`, {
  "a weight that leaves no room for a second holder": `import { MAX } from "config";
    const four = new Semaphore(4), some = new Semaphore(MAX);
    export const f = (x) => four.runExclusive(async () => { total += await load(x); }, 3);
    export async function g(x) {
      const [, release] = await some.acquire(MAX);
      try { other += await load(x); } finally { release(); }
    }`,
  "a weight that does": `const four = new Semaphore(4);
    export const f = (x) => four.runExclusive(async () => { total += await load(x); }, 2); // lostUpdate
    export const g = (x) => four.runExclusive(async () => { other += await load(x); }, 1, 4); // lostUpdate`,
  "a wrapper, which is the same lock": `const mutex = new Mutex(), patient = withTimeout(mutex, 100);
    export const f = (x) => tryAcquire(mutex).runExclusive(async () => { total += await load(x); });
    export const g = (x) => patient.runExclusive(async () => { total += await load(x); });
    export const h = () => mutex.runExclusive(() => { total = 0; });
    export const i = () => mutex.runExclusive(() => tryAcquire(mutex).runExclusive(load).catch(() => {}));
    export async function j(x) {
      const release = await tryAcquire(mutex).acquire();
      try { total += await load(x); } finally { release(); }
    }`,
  "a wrapper that is not released, or is entered again": `const mutex = new Mutex();
    export async function f(x) {
      const release = await tryAcquire(mutex).acquire(); // heldAfterFailure
      await load(x);
      release();
    }
    export const g = () => tryAcquire(mutex).runExclusive(() => mutex.runExclusive(load)); // reentered`,
  "a wait for the holder's own release": `const mutex = new Mutex(), four = new Semaphore(4);
    export async function f() {
      const release = await mutex.acquire();
      try { await mutex.waitForUnlock(); } finally { release(); } // waitsForItself
    }
    export async function g() { await mutex.waitForUnlock(); await mutex.runExclusive(load); await mutex.waitForUnlock(); }
    export const h = () => four.runExclusive(() => four.waitForUnlock());`,
});

testMarked("p-limit", `import pLimit from "p-limit"; ${STATE}`, {
  map: `const one = pLimit(1), many = pLimit({ concurrency: 4 });
    export const f = (all) => one.map(all, async (x) => { total += await load(x); });
    export const g = (all) => many.map(all, async (x) => { other += await load(x); }); // lostUpdate
    export const h = (all) => one(() => one.map(all, load)); // reentered`,
  "a limit that is set later": `const raised = pLimit(1), lowered = pLimit(4), tuned = pLimit(1);
    raised.concurrency = 8;
    lowered.concurrency = 1;
    export function tune(n) { tuned.concurrency = n; }
    export const f = (x) => raised(async () => { total += await load(x); }); // lostUpdate
    export const g = (x) => lowered(async () => { other += await load(x); });
    export const h = () => tuned(() => tuned(load));`,
});

testMarked("p-queue", `import PQueue from "p-queue"; ${STATE}`, {
  "options in a variable, and a limit that a constructor sets": `const options = { concurrency: 1 }, jobs = new PQueue(options);
    export const f = (x) => jobs.add(async () => { total += await load(x); });
    export class A {
      jobs = new PQueue();
      count = 0;
      constructor() { this.jobs.concurrency = 1; }
      g(x) { return this.jobs.add(async () => { this.count += await load(x); }); }
    }`,
  addAll: `const one = new PQueue({ concurrency: 1 }), many = new PQueue();
    export const f = (all) => one.addAll(all.map((x) => async () => { total += await load(x); }));
    export const g = (all) => many.addAll(all.map((x) => async () => { other += await load(x); })); // lostUpdate`,
  "a task that waits for its own queue": `export class A {
      jobs = new PQueue({ concurrency: 4 });
      mail = new PQueue();
      async #settle() { await this.jobs.onIdle(); } // waitsForItself
      f() { return this.jobs.add(async () => { await this.#settle(); }); }
      g() { this.jobs.add(() => this.jobs.onPendingZero()); } // waitsForItself
      h() { return this.jobs.add(async () => { await this.mail.onIdle(); await this.jobs.onEmpty(); }); }
      i() { return this.jobs.add(() => { void this.jobs.onIdle().then(load); }); }
      async j() { this.jobs.add(load); await this.jobs.onIdle(); }
    }`,
});

testMarked("Bottleneck", `import Bottleneck from "bottleneck"; ${STATE}`, {
  "limits, weights and groups": `const four = new Bottleneck({ maxConcurrent: 4 }), paced = new Bottleneck({ minTime: 9 });
    const group = new Bottleneck.Group({ maxConcurrent: 1 }), later = new Bottleneck(), counts = {};
    later.updateSettings({ maxConcurrent: 1 });
    let third = 0;
    export const f = (x) => four.schedule({ weight: 4 }, async () => { total += await load(x); });
    export const g = (x) => paced.schedule(async () => { other += await load(x); }); // lostUpdate
    export const h = (id) => group.key(id).schedule(async () => { counts[id] += await load(id); });
    export const i = later.wrap(async (x) => { third += await load(x); });
    export const j = () => later.schedule(() => later.schedule(load)); // reentered
    export const k = () => group.key("a").schedule(() => group.key("b").schedule(load));`,
});

testMarked("other locks", `import AsyncLock from "async-lock"; import { Sema } from "async-sema"; ${STATE}`, {
  "async-lock with an option that is off": `const lock = new AsyncLock({ domainReentrant: false });
    export const f = () => lock.acquire("a", () => lock.acquire("a", () => load())); // reentered`,
  "async-sema drained by a holder": `const sema = new Sema(3);
    export async function f() {
      await sema.acquire();
      try { await sema.drain(); } finally { sema.release(); } // waitsForItself
    }`,
  "Web Locks that may not be granted": `let third = 0;
    export const f = (x) => navigator.locks.request("a", { ifAvailable: true }, async (lock) => { if (lock) total += await load(x); });
    export const g = (x) => navigator.locks.request("b", { ifAvailable: true }, async (lock) => { other += await load(x); }); // lostUpdate
    export const h = (x) => navigator.locks.request("c", { ifAvailable: false }, async () => { third += await load(x); });`,
  "a Web Lock that is stolen": `export const f = (x) => navigator.locks.request("a", { steal: true }, async () => { total += await load(x); }); // lostUpdate`,
});
