import { js, testCases, ts } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("locks", {
  "a release after a blank line": [
    ["releaseInFinally"],
    js`
      let busy = false;
      export async function run() {
        if (busy) return;
        busy = true;

        await send();

        busy = false;
      }
    `,
  ],
  "a release with code after it": [
    ["releaseInFinally"],
    ts`
      import { Mutex } from "async-mutex";
      const mutex = new Mutex();
      export async function f() {
        const release = await mutex.acquire();
        // first the data
        await send();
        release();
        await send("unlocked");
      }`,
  ],
  "a result that is used after the release": [
    [],
    ts`
      import { Mutex } from "async-mutex";
      const mutex = new Mutex();
      export async function f() {
        const release = await mutex.acquire();
        const user = await fetchUser();
        release();
        await send(user);
      }`,
  ],
  "a promise that is returned under the lock": [
    [],
    js`
      import { Mutex } from "async-mutex";
      const mutex = new Mutex();
      export async function f(x) {
        const release = await mutex.acquire();
        if (x) return send(x);
        release();
      }`,
  ],
  "an early release with work after it": [
    [],
    js`
      import AwaitLock from "await-lock";
      const gate = new AwaitLock();
      export async function f(x) {
        await gate.acquireAsync();
        if (x) {
          gate.release();
          await send(x);
          return;
        }
        await send();
        gate.release();
      }`,
  ],
  "a handle that is never released, with tabs and no semicolons": [
    ["releaseInFinally"],
    js`
      import { Mutex } from 'eslint-plugin-shared-state/runtime'
      const mutex = new Mutex()
      export async function f() {
      	const handle = await mutex.lock()
      	await send()
      }`,
  ],
  "a lock that was only tried": [
    ["releaseInFinally"],
    js`
      import { Mutex } from "eslint-plugin-shared-state/runtime";
      const mutex = new Mutex();
      export async function f() {
        const handle = mutex.tryLock();
        if (!handle) return;
        await send();
        handle.release();
      }`,
  ],
  "a lock that may not have been got": [
    [],
    js`
      export async function f(lock) {
        const release = await lock.acquire();
        if (!release) return;
        await send();
        release();
      }`,
  ],
  "a release in a callback": [
    ["releaseInFinally"],
    js`
      import { Mutex } from "async-mutex";
      const mutex = new Mutex();
      export async function f() {
        const release = await mutex.acquire();
        read((error, text) => {
          if (error) return;
          log(text);
          release();
        });
      }`,
  ],
  "an entry whose key changes": [
    [],
    js`
      const running = new Set();
      export async function f(job) {
        if (running.has(job)) return;
        running.add(job);
        job = await send(job);
        running.delete(job);
      }`,
  ],
  "an early release in a loop that goes on": [
    [],
    js`
      import { Mutex } from "async-mutex";
      const mutex = new Mutex();
      export async function f(jobs) {
        const release = await mutex.acquire();
        for (const job of jobs) {
          if (job.isSlow) {
            release();
            continue;
          }
          await send(job);
        }
        release();
      }`,
  ],
  "a lock that another function may release": [
    [],
    js`
      import AwaitLock from "await-lock";
      const gate = new AwaitLock();
      export const commit = () => gate.release();
      export async function f(keeps) {
        await gate.acquireAsync();
        await send();
        if (keeps) return;
        gate.release();
      }`,
  ],
  "a done that would report success after a failure": [
    [],
    js`
      import AsyncLock from "async-lock";
      const keys = new AsyncLock();
      export const f = (key) =>
        keys.acquire(key, async (done) => {
          await send();
          done(null, "sent");
        });`,
  ],
  "a flag that a helper lowers later": [
    [],
    js`
      let busy = false;
      const coolDown = () => setTimeout(() => (busy = false), 10);
      export async function f(x) {
        if (busy) return;
        busy = true;
        await send();
        if (x) {
          coolDown();
          return;
        }
        busy = false;
      }`,
  ],
  "a permit that comes as a pair": [
    [],
    js`
      import { Semaphore } from "async-mutex";
      const permits = new Semaphore(2);
      export async function f() {
        const permit = await permits.acquire();
        await send();
      }`,
  ],
  "a counter with an early exit": [
    ["releaseInFinally"],
    js`
      let active = 0;
      export async function f(x) {
        if (active >= 4) return;
        active++;
        if (!x) {
          active--;
          return;
        }
        await send(x);
        active--;
      }`,
  ],
  "a chain of promises": [
    ["releaseInFinally"],
    ts`
      let tail = Promise.resolve();
      export async function f() {
        const previous = tail;
        let release!: () => void;
        tail = new Promise<void>((resolve) => (release = resolve));
        await previous;
        await send();
        release();
      }`,
  ],
  "a lock for each call that is never released": [
    [],
    js`
      import AwaitLock from "await-lock";
      export async function f() {
        const gate = new AwaitLock();
        await gate.acquireAsync();
        await send();
      }`,
  ],
  "a lock around the caller's function": [
    [],
    js`
      import { Mutex } from "async-mutex";
      export const f = (task) => new Mutex().runExclusive(task);`,
  ],
  "a lock with its function's type parameter": [
    [],
    ts`
      import { KeyedMutex } from "eslint-plugin-shared-state/runtime";
      export function f<K>(key: K) {
        const keys = new KeyedMutex<K>();
        return keys.withLock(key, () => send(key));
      }`,
  ],
  "a lock for an instance's state": [
    ["hoistLock"],
    js`
      import { Mutex } from "async-mutex";
      export class Meter {
        total = 0;
        async add() {
          const lock = new Mutex();
          await lock.runExclusive(async () => {
            this.total += await count();
          });
        }
      }`,
  ],
  "a lock whose name is taken": [
    ["hoistLock"],
    ts`
      import { Mutex } from "async-mutex";
      export const mutex = 1;
      let total = 0;
      export function add() {
        const mutex = new Mutex();
        return mutex.runExclusive(async () => (total += await count()));
      }`,
  ],
  "a lock around a recursive call": [
    [],
    js`
      import { Mutex } from "async-mutex";
      export function walk(node) {
        return new Mutex().runExclusive(async () => {
          for (const child of node.children) await walk(child);
        });
      }`,
  ],
  "a lock that would leak once it is awaited": [
    [],
    js`
      import AwaitLock from "await-lock";
      const gate = new AwaitLock();
      export async function f() {
        gate.acquireAsync();
        await send();
        gate.release();
      }`,
  ],
  "an acquire before a finally that does not release": [
    [],
    js`
      import AwaitLock from "await-lock";
      const gate = new AwaitLock();
      export async function f() {
        gate.acquireAsync();
        try {
          await send();
        } finally {
          log();
        }
        gate.release();
      }`,
  ],
  "an acquire of a lock that the caller holds": [
    [],
    js`
      import { Mutex } from "async-mutex";
      const mutex = new Mutex();
      async function save() {
        const release = mutex.acquire();
        try {
          await send();
        } finally {
          release();
        }
      }
      export const f = () => mutex.runExclusive(() => save());`,
  ],
  "returned work whose rejection would be caught": [
    [],
    js`
      import AwaitLock from "await-lock";
      const gate = new AwaitLock();
      async function save() {
        await send();
      }
      export async function f() {
        await gate.acquireAsync();
        try {
          return save();
        } catch {
          return null;
        } finally {
          gate.release();
        }
      }`,
  ],
  "a key that is declared after the lock is taken": [
    [],
    js`
      import { Mutex } from "async-mutex";
      const locks = new Map();
      export async function write(job) {
        if (!locks.has(job.id)) locks.set(job.id, new Mutex());
        await locks.get(job.id).runExclusive(() => send(job));
        const key = job.id;
        locks.delete(key);
      }`,
  ],
  "an order that a third function shares": [
    [],
    js`
      import { Mutex } from "async-mutex";
      const a = new Mutex();
      const b = new Mutex();
      export const f = () => a.runExclusive(() => b.runExclusive(() => send(1)));
      export const g = () => b.runExclusive(() => a.runExclusive(() => send(2)));
      export const h = () => b.runExclusive(() => a.runExclusive(() => send(3)));`,
  ],
  "a map of locks in a class, beside another import": [
    ["keyedMutex"],
    ts`
      import { E_CANCELED, Mutex } from "async-mutex";
      export class Files {
        private readonly locks: Map<string, Mutex> = new Map();
        async write(path: string) {
          if (!this.locks.has(path)) this.locks.set(path, new Mutex());
          try {
            await this.locks.get(path)!.runExclusive(() => send(path));
          } catch (error) {
            log(error === E_CANCELED);
          } finally {
            this.locks.delete(path);
          }
        }
      }`,
  ],
  "a map of locks that other code reads": [
    [],
    js`
      import { Mutex } from "async-mutex";
      const locks = new Map();
      export const isBusy = (path) => locks.has(path);
      export async function write(path) {
        if (!locks.has(path)) locks.set(path, new Mutex());
        await locks.get(path).runExclusive(() => send(path));
        locks.delete(path);
      }`,
  ],
  "work between two keys": [
    [],
    js`
      import { KeyedMutex } from "eslint-plugin-shared-state/runtime";
      const keys = new KeyedMutex();
      export const move = (from, to) =>
        keys.withLock(from, async () => {
          await send(from);
          await keys.withLock(to, () => send(to));
        });`,
  ],
  "two keys of async-lock, whose list is taken in order": [
    [],
    js`
      import AsyncLock from "async-lock";
      const keys = new AsyncLock();
      export const move = (from, to) => keys.acquire(from, () => keys.acquire(to, () => send(to)));`,
  ],
});
