import { describe, expect, test } from "vitest";
import { runScript } from "./testing/processes.ts";

const CREATE = `
  const create = (options) => SharedMap.create({ keys: "int32", values: "int32", ...options }).set(1, 1);
  const isPaged = (map) => map.handle.memory instanceof WebAssembly.Memory;`;

describe.runIf(process.platform === "linux")("under a limit on the address space", () => {
  test.each([
    [16, 0],
    [60, 2],
  ])("of %i GiB, maps take %i WebAssembly memories, and fetch works in a worker too", (gibibytes, paged) => {
    const script = `${CREATE}
      const maps = Array.from({ length: 8 }, () => create({ maxBytes: 1 << 16 }));
      const server = require("node:http").createServer((_, response) => response.end("served"));
      server.listen(0, "127.0.0.1", () => {
        const client = \`
          const { parentPort, workerData } = require("node:worker_threads");
          fetch(workerData).then((response) => response.text()).then((text) => parentPort.postMessage(text));\`;
        const workerData = "http://127.0.0.1:" + server.address().port;
        new (require("node:worker_threads").Worker)(client, { eval: true, workerData }).on("message", (text) => {
          console.log(JSON.stringify([maps.filter(isPaged).length, maps.map((map) => map.add(1, 1)), text]));
          process.exit();
        });
      });`;
    expect(runScript(script, { gibibytes })).toEqual([paged, Array(8).fill(2), "served"]);
  });

  test("a map that cannot be reserved names maxBytes", () => {
    const script = `${CREATE}
      try {
        for (const maps = []; ; ) maps.push(create());
      } catch (error) {
        console.log(JSON.stringify([String(error), create({ maxBytes: 4096 }).get(1)]));
      }`;
    expect(runScript(script, { gibibytes: 8 })).toEqual([expect.stringMatching(/^RangeError: .* smaller maxBytes/), 1]);
  });
});

test("of 2,000 maps only 64 take a WebAssembly memory, and dropping them frees their places", () => {
  const script = `${CREATE}
    const { grow } = WebAssembly.Memory.prototype;
    let growths = 0;
    WebAssembly.Memory.prototype.grow = function (pages) { return growths++, grow.call(this, pages); };
    const fill = () => {
      const maps = Array.from({ length: 2000 }, () => create());
      return [maps.filter(isPaged).length, maps.every((map) => map.add(1, 1) === 2), growths];
    };
    const outcome = fill();
    const timer = setInterval(() => {
      if (!isPaged(create())) return gc();
      clearInterval(timer);
      console.log(JSON.stringify(outcome));
    });`;
  // Each call of grow, even by nothing, costs time for every WebAssembly memory of the thread.
  expect(runScript(script, { flags: ["--expose-gc"] })).toEqual([64, true, 0]);
});

test("a map is made where Node's permission model hides the limit", () => {
  const flag = process.allowedNodeEnvironmentFlags.has("--permission") ? "--permission" : "--experimental-permission";
  const script = `${CREATE} console.log(create().add(1, 1));`;
  expect(runScript(script, { flags: [flag, `--allow-fs-read=${process.cwd()}/*`] })).toBe(2);
});
