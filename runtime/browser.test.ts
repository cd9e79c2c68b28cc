import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { findProgram } from "./testing/programs.ts";

const executablePath = findProgram("chromium", "chromium-browser", "google-chrome");
const ISOLATION = { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" };
const WORKER = `
  import { SharedMap } from "/runtime.js";
  onmessage = async ({ data: { handle, holds } }) => {
    const map = SharedMap.attach(handle);
    if (holds) await navigator.locks.query();
    if (holds) map.compute("held", () => { postMessage("holding"); for (;;); });
    for (let index = 0; index < 20000; index++) map.add("key " + index, map.add("total", 1) && 1);
    postMessage("done");
  };`;

// The package's own name leads to `dist` by way of `exports`, as it does for an application's bundler.
const [{ text: mapBundle }] = buildSync({
  stdin: {
    contents: 'export { ConcurrentMap } from "eslint-plugin-shared-state/runtime";',
    resolveDir: import.meta.dirname,
  },
  bundle: true,
  minify: true,
  format: "esm",
  write: false,
}).outputFiles;

test("a minified bundle of ConcurrentMap alone is under 5,000 bytes gzipped", () => {
  expect(gzipSync(mapBundle).length).toBeLessThan(5000);
});

describe.skipIf(!executablePath)("in Chromium", () => {
  let server, browser;

  beforeAll(async () => {
    const scripts = {
      "/worker.js": WORKER,
      "/map.js": mapBundle,
      "/runtime.js": readFileSync(new URL("../dist/runtime.mjs", import.meta.url)),
    };
    server = createServer(({ url }, response) => {
      response.writeHead(200, {
        "Content-Type": url in scripts ? "text/javascript" : "text/html",
        ...(url !== "/plain" && ISOLATION),
        ...(url === "/strict" && { "Content-Security-Policy": "script-src 'self'" }),
      });
      response.end(scripts[url] ?? "");
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    browser = await chromium.launch({ executablePath, args: ["--disable-quic"] });
  }, 60_000);

  afterAll(async () => {
    await browser?.close();
    server?.close();
  });

  /** Runs the body of an async function on a page. It is text, as the runner would rewrite a function's imports. */
  async function run(path, body) {
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}${path}`);
    return page.evaluate(`(async () => {
      const { ConcurrentCache, Mutex, SharedMap } = await import("/runtime.js");
      const start = (message) => {
        const worker = new Worker("/worker.js", { type: "module" });
        worker.postMessage(message);
        return [worker, new Promise((resolve, reject) => Object.assign(worker, { onmessage: resolve, onerror: reject }))];
      };
      ${body}
    })()`);
  }

  test("the bundle of ConcurrentMap shares a load and loses no update", async () => {
    const result = await run(
      "/plain",
      `
      const { ConcurrentMap } = await import("/map.js");
      const map = new ConcurrentMap();
      const later = (value) => new Promise((resolve) => setTimeout(resolve, 0, value));
      let loads = 0;
      await Promise.all([1, 2, 3].flatMap(() => [
        map.computeIfAbsent("loaded", () => later(++loads)),
        map.compute("counted", (count = 0) => later(count + 1)),
      ]));
      return { ...Object.fromEntries(map), loads };`,
    );
    expect(result).toEqual({ loaded: 1, counted: 3, loads: 1 });
  });

  test("two workers and the main thread count exactly in a SharedMap that grows", async () => {
    const result = await run(
      "/",
      `
      const map = SharedMap.create({ keys: "string", values: "int32" });
      const ends = [1, 2].map(() => start({ handle: map.handle })[1]);
      while (!map.has("total")) await new Promise((resolve) => setTimeout(resolve));
      for (let index = 0; index < 20000; index++) map.add("total", 1);
      await Promise.all(ends);
      return [crossOriginIsolated, map.get("total"), map.size, [...map.values()].filter((count) => count === 2).length];`,
    );
    expect(result).toEqual([true, 60_000, 20_001, 20_000]);
  });

  test("the main thread times out on a held lock, and watch frees it once the worker has stopped", async () => {
    const result = await run(
      "/",
      `
      const map = SharedMap.create({ keys: "string", values: "int32", timeout: 20 });
      const [worker, holding] = start({ handle: map.handle, holds: true });
      map.watch(worker);
      await holding;
      const attempt = () => { try { return map.add("held", 1); } catch (error) { return error.name; } };
      const before = attempt();
      worker.terminate();
      let after;
      for (let tries = 0; tries < 200 && after !== 1; tries++) after = await new Promise((resolve) => setTimeout(resolve, 100)).then(attempt);
      return [before, after];`,
    );
    expect(result).toEqual(["WaitTimeoutError", 1]);
  });

  test("a watch that is stopped leaves another on the same worker in force", async () => {
    const result = await run(
      "/",
      `
      const [other, map] = [1, 2].map(() => SharedMap.create({ keys: "string", values: "int32", timeout: 20 }));
      const [worker, holding] = start({ handle: map.handle, holds: true });
      const stop = other.watch(worker);
      const { terminate } = worker;
      map.watch(worker);
      stop();
      await holding;
      worker.terminate();
      for (;;) {
        await new Promise((resolve) => setTimeout(resolve, 50));
        try { return [worker.terminate === terminate, map.add("held", 1)]; } catch {}
      }`,
    );
    expect(result).toEqual([true, 1]);
  });

  test("SharedMap works on a page that may not compile WebAssembly", async () => {
    const result = await run(
      "/strict",
      `
      await new Promise((resolve) => setTimeout(resolve));
      const refusal = await WebAssembly.compile(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0)).catch((error) => error.name);
      const map = SharedMap.create({ keys: "string", values: "int32" });
      await start({ handle: map.handle })[1];
      return [refusal, map.add("total", 1)];`,
    );
    expect(result).toEqual(["CompileError", 20_001]);
  });

  test("without isolation SharedMap says so, and the rest works", async () => {
    const result = await run(
      "/plain",
      `
      const cache = new ConcurrentCache({ expireAfterWrite: 1000, load: async (key) => key + "!" });
      const value = await new Mutex().withLock(() => cache.fetch("a"));
      try { SharedMap.create({ keys: "int32", values: "int32" }); } catch (error) { return [value, error.message]; }`,
    );
    expect(result).toEqual(["a!", expect.stringContaining("cross-origin isolated")]);
  });
});
