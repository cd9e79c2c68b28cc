import { execFileSync } from "node:child_process";
import { buildSync, transformSync } from "esbuild";
import ts from "typescript";
import { expect, test } from "vitest";

const source = `
  import { ConcurrentMap, KeyedMutex, Mutex, ReadWriteLock, Semaphore } from "../index.ts";
  const [mutex, semaphore, keyed] = [new Mutex(), new Semaphore(1), new KeyedMutex()];
  const [shared, map] = [new ReadWriteLock(), new ConcurrentMap()];
  const states = [];
  const note = () =>
    states.push([mutex.isLocked(), semaphore.isLocked(), keyed.isLocked("k"), shared.isReadLocked()]);
  try {
    using a = await mutex.lock(), b = semaphore.tryLock(), c = await shared.readLock(), d = await map.lock("k");
    await using e = await keyed.lock("k");
    using refused = mutex.tryLock();
    note();
    throw "failed";
  } catch (error) {
    states.push(error);
  }
  note();
  console.log(JSON.stringify([...states, await map.withLock("k", () => "free")]));`;

test.each([
  ["TypeScript", () => ts.transpile(source, { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 })],
  ["esbuild", () => transformSync(source, { target: "node20" }).code],
])("`using`, as %s compiles it for Node 20, releases every kind of lock on a throw", (_, compile) => {
  const contents = compile();
  expect(contents).not.toContain("using a");
  const stdin = { contents, resolveDir: import.meta.dirname };
  const [bundle] = buildSync({ stdin, bundle: true, format: "esm", write: false }).outputFiles;
  const output = execFileSync(process.execPath, ["--input-type=module"], { input: bundle!.text, encoding: "utf8" });
  expect(JSON.parse(output)).toEqual([[true, true, true, true], "failed", [false, false, false, false], "free"]);
});
