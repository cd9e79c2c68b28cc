import { testMarked } from "./testing/marked.ts";

testMarked("which views are shared", "", {
  "by their buffer, its type, or a cast": `
    const a = new Int32Array(new SharedArrayBuffer(8)), b = new Float64Array(workerData as SharedArrayBuffer);
    const c = new Uint8Array(new WebAssembly.Memory({ initial: 1, maximum: 1, shared: true }).buffer).subarray(8);
    a[0]++; // readThenWrite
    b[0] += 0.5; // readThenWrite
    c[0] = c[0] | 1; // readThenWrite
    export function f(memory: SharedArrayBuffer, typed: Int32Array<SharedArrayBuffer>, at) {
      const view = new Int32Array(memory);
      view[at] -= 1; // readThenWrite
      typed[at] *= 2; // readThenWrite
    }`,
  "by a use of Atomics": `export class A {
      constructor(buffer) { this.cells = new Int32Array(buffer); }
      read() { return Atomics.load(this.cells, 0); }
      raise() { this.cells[0]++; } // readThenWrite
    }`,
  "by a name in workerData": `import { workerData } from "node:worker_threads";
    const { sab, buffer } = workerData;
    const a = new Int32Array(sab), b = new Int32Array(workerData.sharedBuffer), c = new Int32Array(buffer);
    a[0]++; // readThenWrite
    b[0]++; // readThenWrite
    c[0]++;`,
  "through a helper": `const cells = new Int32Array(new SharedArrayBuffer(8));
    function raise(view, at) { view[at]++; } // readThenWrite
    export const f = () => raise(cells, 0);`,
  "but not ordinary ones, or copies": `const shared = new Int32Array(new SharedArrayBuffer(8));
    const a = new Int32Array(8), b = new Int32Array(new ArrayBuffer(8)), c = new Int32Array(shared), d = shared.slice();
    export function f(e) { a[0]++; b[0]++; c[0]++; d[0]++; e[0]++; }`,
});

testMarked("on a shared view", "const cells = new Int32Array(new SharedArrayBuffer(64));", {
  "a search for a free cell, but not a walk of one's own range": `export function f(id) {
      for (let at = 0; at < 8; at++) if (cells[at] === 0) { cells[at] = id; return at; } // checkThenWrite
    }
    export function g(from, to, id) { for (let at = from; at < to; at++) if (cells[at] === 0) { cells[at] = id; note(at); } }
    export function h(from, to) { for (let at = from; at < to; at++) if (cells[at] > 9) { cells[at] -= 1; return at; } }`,
  "a callback, unless it is run under a spin lock": `function spinning(section) {
      while (Atomics.compareExchange(cells, 0, 0, 1) !== 0) Atomics.wait(cells, 0, 1);
      try { return section(); } finally { Atomics.store(cells, 0, 0); Atomics.notify(cells, 0, 1); }
    }
    function plainly(section) { return section(); }
    export const f = () => spinning(() => cells[1]++);
    export const g = () => plainly(() => cells[2]++); // readThenWrite`,
  "a load and then a store, also across an await": `export async function f() {
      const old = Atomics.load(cells, 0);
      await pause();
      Atomics.store(cells, 0, old + 1); // readThenWrite
    }
    export async function g() { cells[1] += await size(); } // readThenWrite`,
  "a check and then a store": `export function f(value) {
      if (value > cells[0]) cells[0] = value; // checkThenWrite
      while (Atomics.load(cells, 1) !== 0);
      Atomics.store(cells, 1, 1); // checkThenWrite
      if (Atomics.load(cells, 2) > 0) { Atomics.sub(cells, 2, 1); enter(); } // checkThenWrite
    }`,
  "a count that may have one consumer": `export function f() {
      if (Atomics.load(cells, 0) > 0) Atomics.sub(cells, 0, 1); // checkThenWrite?
    }`,
  "a flag that any thread may raise": `export function f() {
      if (cells[0] !== 1) cells[0] = 1; // checkThenWrite?
    }`,
  "a field of a record that may have a lock of its own": `export function f(record) {
      Atomics.add(cells, record, 2);
      cells[record + 1]++; // readThenWrite?
    }`,
  "a wait for nothing but a notice": `export function f() {
      Atomics.wait(cells, 0, 0); // waitWithoutCheck?
      Atomics.store(cells, 0, -1);
    }`,
  "the writer of a sequence lock": `export function f(value) {
      const version = Atomics.load(cells, 0);
      Atomics.store(cells, 0, version + 1);
      cells[1] = value;
      Atomics.store(cells, 0, version + 2);
    }`,
  "an exchange that may fail unseen": `export function f() {
      const old = Atomics.load(cells, 0);
      Atomics.compareExchange(cells, 0, old, old + 1); // uncheckedExchange
    }`,
  "a look before an exchange that claims the cell": `export function f() {
      if (Atomics.load(cells, 0) !== 0) return;
      if (Atomics.compareExchange(cells, 0, 0, 1) === 0) Atomics.store(cells, 0, 2);
    }`,
  "a histogram": `export function f(pixels) {
      for (let i = 0; i < pixels.length; i++) cells[pixels[i]]++; // readThenWrite
    }`,
  "a wait that is trusted": `export function f() {
      Atomics.wait(cells, 0, 0); // waitWithoutCheck
      return cells[1];
    }`,
  "a wait before a reply is fetched": `export function f(port) {
      Atomics.wait(cells, 0, 0); // waitWithoutCheck
      return receiveMessageOnPort(port).message;
    }`,
  "compare-exchange loops": `export function f(value) {
      let old;
      do old = Atomics.load(cells, 0); while (Atomics.compareExchange(cells, 0, old, old * 2) !== old);
      for (let seen = cells[1]; seen < value; ) {
        const found = Atomics.compareExchange(cells, 1, seen, value);
        if (found === seen) break;
        seen = found;
      }
    }`,
  "under a spin lock": `function enter() { while (Atomics.compareExchange(cells, 0, 0, 1) !== 0) Atomics.wait(cells, 0, 1); }
    export function f() { enter(); cells[1]++; Atomics.store(cells, 0, 0); Atomics.notify(cells, 0); }
    export function g(mutex) { mutex.lock(); cells[1]++; mutex.unlock(); }`,
  "in a thread's own part": `export function f(workerId, start, end) {
      cells[workerId]++;
      for (let i = start; i < end; i++) cells[i] *= 2;
      for (let y = start; y < end; y++) { const row = y * size.width, at = row + 1; cells[at] *= 2; }
      while (start < end) { cells[start] *= 2; start++; }
      cells.forEach((_, i) => { cells[i] *= 2; });
    }`,
  "at one end of a ring": `const HEAD = 1, TAIL = 2;
    export function push(value) {
      const tail = Atomics.load(cells, TAIL);
      if ((tail + 1) % 8 === Atomics.load(cells, HEAD)) return false;
      cells[4 + tail] = value;
      Atomics.store(cells, TAIL, (tail + 1) % 8);
    }`,
  "in a handshake": `export function send(value) {
      if (Atomics.load(cells, 0) === 0) { cells[1] = value; Atomics.store(cells, 0, 1); }
    }
    export function take() { if (Atomics.load(cells, 0) === 1) { Atomics.store(cells, 0, 0); } }`,
  "taking off what was read": `export function f() { const n = Atomics.load(cells, 0); report(n); Atomics.sub(cells, 0, n); }`,
  "waits that are checked, are sleeps, or are on the call's own memory": `
    export function f() { while (Atomics.load(cells, 0) === 0) Atomics.wait(cells, 0, 0); }
    export function g(ms) { Atomics.wait(cells, 1, 0, ms); }
    export function h(port) {
      const signal = new Int32Array(new SharedArrayBuffer(4));
      port.postMessage(signal);
      Atomics.wait(signal, 0, 0);
    }`,
});

testMarked(
  "on a SharedMap",
  `import { SharedMap } from "eslint-plugin-shared-state/runtime"; const map = SharedMap.attach(handle);`,
  {
    "get or has, and then set": `export async function f(key, other: SharedMap<string, number>) {
      map.set(key, map.get(key) + 1); // getThenSet
      if (!other.has(key)) other.set(key, 0); // checkThenSet
    }
    export async function g(key) {
      if (map.get(key) === undefined) map.set(key, await load(key)); // checkThenSet
    }
    export function h(key, mine) { if (map.get(key) === mine) map.delete(key); } // checkThenSet`,
    "its atomic operations, other keys, and a plain Map": `const plain = new Map();
    export function f(key, other) {
      map.add(key, 1);
      if (!map.has(key)) map.putIfAbsent(key, 1);
      map.set(other, map.get(key));
      if (map.has(key)) map.delete(key);
      plain.set(key, plain.get(key) + 1);
    }`,
  },
);
