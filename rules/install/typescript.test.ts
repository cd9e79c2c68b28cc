import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { RACES } from "../testing/samples.ts";
import { expectCommandToReport, snippetsOf } from "./testing/manual.ts";
import { newProject, tarball } from "./testing/new-project.ts";

const CONSUMER = readFileSync(new URL("../../runtime/testing/consumer.ts", import.meta.url), "utf8").replaceAll(
  "../index.ts",
  "eslint-plugin-shared-state/runtime",
);

const REDIS_CONSUMER = `import { RedisMap } from "eslint-plugin-shared-state/runtime/redis";
import { Cluster, Redis } from "ioredis";
import { createClient, createCluster } from "redis";

export async function fill(clients: [Redis, Cluster]): Promise<void> {
  for (const client of [...clients, createClient(), createCluster({ rootNodes: [] })]) {
    const carts = new RedisMap<string[]>(client, { name: "carts" });
    const cart: string[] | undefined = await carts.compute("a", (items = []) => [...items, "b"]);
    // @ts-expect-error -- the values are arrays
    await carts.set("a", cart?.length);
  }
  // @ts-expect-error -- a map is no client
  new RedisMap(new Map(), { name: "carts" });
}`;

const MAIN = `import { ConcurrentMap, Mutex } from "eslint-plugin-shared-state/runtime";

async function main(): Promise<void> {
  const mutex = new Mutex();
  const lengths = new ConcurrentMap<string, number>();
  for (const key of ["one", "three"]) {
    using _ = await mutex.lock();
    console.log(await lengths.computeIfAbsent(key, async () => key.length));
  }
}
main();`;

test("an application on TypeScript 7 compiles and runs, as ESM and as CommonJS, and the command checks it", () => {
  const project = newProject(tarball, "typescript@7", "@types/node@20", "ioredis@6", "redis@6");
  const compilerOptions = {
    strict: true,
    module: "nodenext",
    target: "es2022",
    lib: ["es2022", "esnext.disposable"],
    types: ["node"],
  };
  project.write({ "tsconfig.json": JSON.stringify({ compilerOptions, include: ["src"] }) });
  for (const format of ["m", "c"]) {
    project.write({
      [`src/consumer.${format}ts`]: CONSUMER,
      [`src/redis-consumer.${format}ts`]: REDIS_CONSUMER,
      [`src/main.${format}ts`]: MAIN,
    });
  }

  expect(project.run("tsc --version")).toContain("Version 7.");
  project.run("tsc");
  expect(project.run("node src/main.mjs")).toBe("3\n5");
  expect(project.run("node src/main.cjs")).toBe("3\n5");

  project.write({ "racy/a.ts": RACES.ts });
  const { commands } = snippetsOf("docs/setup.md", "TypeScript 7");
  expectCommandToReport(project, ["racy/a.ts"], `${commands[0]} racy`);
});
