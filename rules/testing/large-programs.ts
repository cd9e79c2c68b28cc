/** Writes a program of some size. */
export type Shape = (size: number) => string;

function times(count: number, write: (index: number) => string, separator = "\n"): string {
  return Array.from({ length: count }, (_, index) => write(index)).join(separator);
}

const MUTEX = 'import { Mutex } from "async-mutex";';
const inClass = (size: number, members: (index: number) => string): string =>
  `export class Service {\n${times(size, members)}\n}`;
const inFunction = (body: string): string =>
  `let total = 0; const state = {}, cache = new Map(); export async function run(key) {\n${body}\n}`;

/** Programs that grow in one way each. */
export const WIDE: Readonly<Record<string, Shape>> = {
  methods: (size) =>
    inClass(
      size,
      (i) => `async get${i}(key) {
        if (this.cache${i}.has(key)) return this.cache${i}.get(key);
        const value = await load(key);
        if (!this.cache${i}.has(key)) this.cache${i}.set(key, value);
        return this.cache${i}.get(key);
      }
      reset${i}() { this.cache${i}.clear(); }`,
    ),
  "methods on one field": (size) =>
    inClass(
      size,
      (i) => `async send${i}(key) {
        const reply = await send(key);
        if (!this.socket) return;
        this.socket.write(reply);
        this.count += 1;
      }
      close${i}() { this.socket = undefined; }`,
    ),
  "racy methods": (size) =>
    inClass(
      size,
      (i) => `cache${i} = new Map();
      // Loads on a miss.
      async get${i}(key) {
        if (!this.cache${i}.has(key)) this.cache${i}.set(key, await load(key));
        return this.cache${i}.get(key);
      }
      async add${i}() { this.total${i} += await count(); }
      async greet${i}() { if (this.sent${i}) return; await send(); this.sent${i} = true; }`,
    ),
  "racy methods on one field": (size) => inClass(size, (i) => `async add${i}() { this.total += await count(${i}); }`),
  "racy methods on one map": (size) =>
    inClass(
      size,
      (i) => `${i === 0 ? "cache = new Map();" : ""}
      async get${i}(key) {
        if (!this.cache.has(key)) this.cache.set(key, await load(key));
        return this.cache.get(key);
      }
      drop${i}(key) { this.cache.delete(key); }`,
    ),
  "guarded methods on one field": (size) =>
    inClass(
      size,
      (i) => `async open${i}() {
        if (this.busy) return;
        this.busy = true;
        try { this.socket = await connect(); } finally { this.busy = false; }
      }`,
    ),
  "users of one field that is removed": (size) =>
    inClass(
      size,
      (i) => `async send${i}() { if (!this.socket) return; await step(); this.socket.write(${i}); }
      close${i}() { this.socket = undefined; }`,
    ),
  "flushes of one buffer": (size) =>
    inClass(
      size,
      (i) => `async flush${i}() { await send(this.items); this.items = []; }
      add${i}(item) { this.items.push(item); }`,
    ),
  "loops over one list": (size) =>
    inClass(
      size,
      (i) => `async tell${i}() { for (const item of this.items) await send(item); }
      drop${i}() { this.items.shift(); }`,
    ),
  "shared loads that are invalidated": (size) =>
    inClass(
      size,
      (i) => `async get${i}() {
        if (this.value) return this.value;
        if (this.loading) return;
        this.loading = true;
        try { this.value = await load(); } finally { this.loading = false; }
      }
      drop${i}() { this.value = undefined; }`,
    ),
  "teardowns of one field": (size) =>
    inClass(
      size,
      (i) => `async stop${i}() { await close(this.socket); this.socket = undefined; }
      start${i}() { this.socket = open(); }`,
    ),
  "notifications of one list": (size) =>
    inClass(
      size,
      (i) => `tell${i}() { for (const listener of this.listeners) listener(); }
      drop${i}(listener) { this.listeners.splice(this.listeners.indexOf(listener), 1); }`,
    ),
  "flushes under one lock": (size) =>
    `${MUTEX} const lock = new Mutex(); let items = [];
    ${times(
      size,
      (i) => `export const flush${i} = () => lock.runExclusive(async () => { await send(items); items = []; });
      export const add${i} = (item) => lock.runExclusive(() => { items.push(item); });`,
    )}`,
  "functions on one variable": (size) =>
    `let total = 0; ${times(size, (i) => `export async function add${i}() { const old = total; await step(); total = old + ${i}; }`)}`,
  "callers of one helper": (size) =>
    `const cache = new Map();
    async function get(key) { if (!cache.has(key)) cache.set(key, await load(key)); return cache.get(key); }
    ${times(size, (i) => `export async function show${i}(key) { return render(await get(key)); }`)}`,
  waits: (size) => inFunction(times(size, (i) => `await step(); state.done${i} = key;`)),
  "updates in one function": (size) => inFunction(times(size, (i) => `state.total${i} += await count();`)),
  "updates of one variable": (size) => inFunction(times(size, () => "total += await count();")),
  "fills in one function": (size) =>
    inFunction(times(size, (i) => `if (!state.item${i}) state.item${i} = await load(${i});`)),
  "guards in one function": (size) =>
    inFunction(times(size, (i) => `if (state.stop${i}) return; await step(); state.done${i} = key;`)),
  "branches on one variable": (size) =>
    inFunction(times(size, (i) => `if (total === ${i}) { await step(); total = key; }`)),
  branches: (size) => inFunction(times(size, (i) => `if (state.mode${i}) { await step(); state.done${i} = key; }`)),
  "early exits": (size) =>
    inFunction(`${times(size, (i) => `if (state.stop${i}) return ${i};`)} await step(); total = key;`),
  "switch cases": (size) =>
    inFunction(
      `switch (state.mode) { ${times(size, (i) => `case ${i}: await step(); state.last${i} = key; break;`)} }`,
    ),
  aliases: (size) =>
    inFunction(`const alias0 = cache; ${times(size, (i) => `const alias${i + 1} = alias${i}; alias${i}.get(key);`)}
      if (!alias${size}.has(key)) alias${size}.set(key, await load(key));`),
  "reassigned variables": (size) =>
    inFunction(`${times(size, (i) => `let local${i} = 0; if (key.flag${i}) local${i} = total;`)}
      await step(); total = local0 + 1;`),
  "call depth": (size) =>
    `let total = 0; export function run() { return step0(); }
    ${times(size, (i) => `async function step${i}() { await step${i + 1}(); total = ${i}; }`)}
    async function step${size}() { total += await count(); }`,
  "lock uses": (size) =>
    MUTEX +
    inClass(
      size,
      (i) => `lock${i} = new Mutex();
      async add${i}() {
        await this.lock${i}.acquire();
        try { this.total${i} += await count(); return this.save${i}(); } finally { this.lock${i}.release(); }
      }
      async save${i}() { await save(); }`,
    ),
  "uses of one lock": (size) =>
    `${MUTEX} const lock = new Mutex(); let total = 0;
    ${times(
      size,
      (i) => `export async function add${i}() {
        await lock.acquire();
        try { total += await count(); } finally { lock.release(); }
      }`,
    )}`,
  "nested locks": (size) =>
    `${MUTEX} ${times(size + 1, (i) => `const lock${i} = new Mutex();`)}
    ${times(size, (i) => `export const move${i} = () => lock${i}.runExclusive(() => lock${i + 1}.runExclusive(work));`)}`,
  "guarded fields": (size) =>
    MUTEX +
    inClass(
      size,
      (i) => `lock${i} = new Mutex();
      /** @guardedBy this.lock${i} */
      total${i} = 0;
      add${i}() { return this.lock${i}.runExclusive(() => { this.total${i}++; }); }`,
    ),
  "busy flags": (size) =>
    inClass(
      size,
      (i) => `async sync${i}() {
        if (this.busy${i}) return;
        this.busy${i} = true;
        try { await send(); } finally { this.busy${i} = false; }
      }`,
    ),
  "shared memory": (size) =>
    `const cells = new Int32Array(new SharedArrayBuffer(4096));
    ${times(size, (i) => `export function add${i}() { return Atomics.add(cells, ${i}, cells[0]); }`)}`,
  "store calls": (size) =>
    `import Redis from "ioredis"; const redis = new Redis();
    ${times(size, (i) => `export async function copy${i}(key) { await redis.set("a${i}", await redis.get(key)); }`)}`,
  "array elements": (size) => inFunction(`await step(); total = [${times(size, (i) => `state.item${i}`, ",")}];`),
  "object properties": (size) =>
    inFunction(`await step(); total = { ${times(size, (i) => `item${i}: () => state.item${i}++`, ",")} };`),
};

const nested = (size: number, open: string, core: string, close: string): string =>
  open.repeat(size) + core + close.repeat(size);

/** Code whose syntax tree is as deep as its size. */
const DEEP_CODE: Readonly<Record<string, Shape>> = {
  members: (size) => `state${".next".repeat(size)} = state${".next".repeat(size)} + (await step());`,
  calls: (size) => `total = await state${".next()".repeat(size)};`,
  arguments: (size) => `total = ${nested(size, "wrap(", "total + (await step())", ")")};`,
  "then links": (size) => `await step()${".then((value) => total++)".repeat(size)};`,
  sums: (size) => `total = total${" + key".repeat(size)} + (await step());`,
  conjunctions: (size) => `if (total${" && state.ready".repeat(size)}) total = await step();`,
  negations: (size) => `if (${"!".repeat(size)}total) total = await step();`,
  conditionals: (size) => `total = ${"state.ready ? total : ".repeat(size)}await step();`,
  "else branches": (size) => `${times(size, (i) => `if (total === ${i}) await step(); else`)} total = 0;`,
  blocks: (size) => nested(size, "if (key) {", "total += await step();", "}"),
  loops: (size) => nested(size, "for (const item of cache) {", "await step(); cache.delete(item);", "}"),
  finalizers: (size) => nested(size, "try { if (key) return; await step(); } finally {", "total++;", "}"),
  callbacks: (size) => nested(size, "read((error) => {", "total++;", "});"),
  literals: (size) => `total = ${nested(size, "[{ next: ", "total + (await step())", "}]")};`,
  patterns: (size) => `const ${nested(size, "{ next: ", "last", "}")} = state; await step(); total = last;`,
};

/** The same, each in a function that waits while it holds a lock, so that every rule has to look. */
export const DEEP: Readonly<Record<string, Shape>> = Object.fromEntries(
  Object.entries(DEEP_CODE).map(([name, write]) => [
    name,
    (size) =>
      `${MUTEX} import Redis from "ioredis";
      const lock = new Mutex(), redis = new Redis(), cells = new Int32Array(new SharedArrayBuffer(4));
      ${inFunction(`const release = await lock.acquire(); await redis.set(key, await redis.get(key));
        ${write(size)}
        cells[0]++; release();`)}`,
  ]),
);
