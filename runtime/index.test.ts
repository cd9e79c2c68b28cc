// Tests of the runtime as it is shipped: bundled, as ESM and CommonJS, with declarations.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "tsdown";
import ts from "typescript";
import { afterAll, beforeAll, expect, test } from "vitest";

const folder = mkdtempSync(join(tmpdir(), "runtime-"));
const common = {
  config: false,
  target: "es2022",
  platform: "neutral",
  fixedExtension: true,
  logLevel: "error",
} as const;

beforeAll(async () => {
  const entry = { runtime: join(import.meta.dirname, "index.ts") };
  await build({ ...common, entry, outDir: folder, format: ["esm", "cjs"], dts: true });
}, 60_000);
afterAll(() => rmSync(folder, { recursive: true }));

function write(name: string, text: string) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/** Runs a module in a new process, and parses what it prints. */
function run(source: string) {
  return JSON.parse(execFileSync(process.execPath, [write("main.mjs", source)], { encoding: "utf8" }));
}

const importBoth = `
  const esm = await import("./runtime.mjs");
  const cjs = (await import("node:module")).createRequire(import.meta.url)("./runtime.cjs");`;

test("importing gives the public names and changes no global", () => {
  const names = [
    "ConcurrentCache",
    "ConcurrentMap",
    "DeadlockError",
    "KeyedMutex",
    "Mutex",
    "ReadWriteLock",
    "Semaphore",
    "SharedMap",
    "SharedMapFullError",
    "TooManyWaitersError",
    "WaitTimeoutError",
    "abortable",
    "detectDeadlocks",
    "lazy",
    "shareLoad",
    "withLock",
  ];
  const result = run(`
    const keys = () => [globalThis, Symbol, Map.prototype].flatMap(Reflect.ownKeys);
    const before = keys();
    ${importBoth}
    const added = keys().filter((key) => !before.includes(key)).map(String);
    console.log(JSON.stringify([Object.keys(esm).sort(), Object.keys(cjs).sort(), added]));`);
  expect(result).toEqual([names, names, []]);
});

test("withLock excludes across the two copies, and each knows the other's timeout", () => {
  const result = run(`
    ${importBoth}
    const [owner, log] = [{}, []];
    let open;
    const gate = new Promise((resolve) => (open = resolve));
    const tasks = [esm, cjs, esm].map((copy, index) =>
      copy.withLock(owner, "a", async () => { log.push(index); await gate; log.push(index); }));
    const error = await cjs.withLock(owner, "a", () => {}, { timeout: 0 }).catch((error) => error);
    open();
    await Promise.all(tasks);
    console.log(JSON.stringify([log.join(""), ...[esm, cjs].map((copy) => error instanceof copy.WaitTimeoutError)]));`);
  expect(result).toEqual(["001122", true, true]);
});

test("shareLoad shares and forgets across the two copies", () => {
  const result = run(`
    ${importBoth}
    const owner = {};
    const loads = [esm, cjs].map((copy, index) => copy.shareLoad(owner, "a", async () => index));
    cjs.shareLoad.forget(owner);
    console.log(JSON.stringify(await Promise.all([...loads, esm.shareLoad(owner, "a", async () => 2)])));`);
  expect(result).toEqual([0, 0, 2]);
});

test("withLock works where the global object takes no new property", () => {
  const result = run(`
    import { withLock } from "./runtime.mjs";
    Object.preventExtensions(globalThis);
    const [owner, log] = [{}, []];
    await Promise.all([0, 1].map((id) => withLock(owner, "a", async () => { log.push(id); await 0; log.push(id); })));
    console.log(JSON.stringify(log));`);
  expect(result).toEqual([0, 0, 1, 1]);
});

test("a cache works where the functions of `process` throw, as in an edge runtime", () => {
  const result = run(`
    const real = process;
    const refuse = () => { throw new Error("not supported"); };
    globalThis.process = { getBuiltinModule: refuse, nextTick: refuse };
    const { ConcurrentCache } = await import("./runtime.mjs");
    const causes = [];
    const onRemoval = (key, value, cause) => causes.push(cause);
    const cache = new ConcurrentCache({ maxWeight: 1, weigh: Number, expireAfterWrite: 1, onRemoval });
    await cache.set("light", 1).computeIfAbsent("heavy", () => 2);
    while (causes.length < 2) await new Promise((resolve) => setTimeout(resolve, 10));
    globalThis.process = real;
    console.log(JSON.stringify(causes.sort()));`);
  expect(result).toEqual(["expired", "size"]);
});

test("`using`, as TypeScript compiles it, releases on a throw", () => {
  const source = `
    import { KeyedMutex } from "./runtime.mjs";
    const mutex = new KeyedMutex();
    const free = [];
    try {
      using handle = await mutex.lock("a");
      free.push(mutex.tryLock("a") !== undefined);
      throw new Error("failed");
    } catch {
      free.push(mutex.tryLock("a") !== undefined);
    }
    console.log(JSON.stringify(free));`;
  expect(run(ts.transpile(source, { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 }))).toEqual([
    false,
    true,
  ]);
});

test.each(["es2022", "es2024", "esnext"])("the declarations serve a user whose lib is %s", (lib) => {
  let source = readFileSync(join(import.meta.dirname, "testing/consumer.ts"), "utf8");
  source += "declare class AbortController { signal: import('../index.ts').WaitOptions['signal'] }\n";
  if (lib === "esnext") source += "export async function use(m: KeyedMutex) { using handle = await m.lock(1); }\n";
  const program = ts.createProgram(
    ["m", "c"].map((format) => write(`user.${format}ts`, source.replaceAll("../index.ts", `./runtime.${format}js`))),
    {
      strict: true,
      exactOptionalPropertyTypes: true,
      skipDefaultLibCheck: true,
      module: ts.ModuleKind.NodeNext,
      lib: [`lib.${lib}.d.ts`],
      types: [],
    },
  );
  const errors = ts.getPreEmitDiagnostics(program).map(({ file, start, messageText }) => {
    return `${file?.text.slice(start).split("\n")[0]}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`;
  });
  expect(errors).toEqual([]);
});

test("a bundle leaves out what it does not import", async () => {
  const entry = { bundle: write("only-lazy.mjs", `export { lazy } from "./runtime.mjs";`) };
  await build({ ...common, entry, outDir: join(folder, "bundle"), dts: false });
  const bundle = readFileSync(join(folder, "bundle/bundle.mjs"), "utf8");
  expect(bundle).toContain("function lazy");
  expect(bundle).not.toMatch(/ConcurrentMap|LockTable|Snapshot|globalThis/);
});
