// Records what a release stores and sends, for compatibility.test.ts:
//   npx tsx runtime/redis/testing/record-release.js RELEASE/dist/redis.mjs > runtime/redis/testing/release-VERSION.json
import process from "node:process";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { Redis } from "ioredis";
import { HOST, startRedis } from "./servers.ts";

const { RedisMap } = await import(pathToFileURL(process.argv[2]).href);
const server = await startRedis();
const client = new Redis(server.port, HOST);
const [scripts, calls] = [new Set(), {}];
let sent = [];

const note =
  (command) =>
  (first, count, ...rest) => {
    if (command === "eval") scripts.add(first);
    sent.push(command === "get" ? { get: first } : { keys: rest.slice(0, count), args: rest.slice(count) });
    return command === "get" ? client.get(first) : client[command](first, count, ...rest);
  };
const recorder = { get: note("get"), eval: note("eval"), evalsha: note("evalsha") };

const entries = [
  ["ada:1", { name: "Ada", tags: ["x", null], since: 1815.5 }],
  ["", ""],
  ["{a}*%0041\r\n", [true, false]],
  ["é\ud800", "\ud800😀"],
  ["__proto__", null],
];
const users = new RedisMap(recorder, { name: "my {users}" });
for (const [key, value] of entries) await users.set(key, value);
entries.push(["sum", await users.add("sum", 0.1)]);
entries.push(["loaded", await users.computeIfAbsent("loaded", () => ({ id: 7 }))]);
entries.push(["computed", await users.compute("computed", () => [1e21])]);
const token = await users.withLock("ada:1", (lease) => lease.token);
const codec = { encode: (date) => date.toISOString(), decode: (text) => new Date(text) };
await new RedisMap(client, { name: "dates", ttl: 600_000, codec }).set("epoch", new Date(0));
const stored = [];
for (const name of (await client.keys("*")).sort())
  stored.push({ name, text: await client.get(name), ttl: await client.pttl(name) });

const map = new RedisMap(recorder, { name: "shared", lease: 60_000 });
const brief = new RedisMap(recorder, { name: "shared", lease: 900 });
const rival = new RedisMap(client, { name: "shared" });
const fail = () => Promise.reject(new Error("failed"));
const CALLS = {
  "get k": () => map.get("k"),
  "set k to 1": () => map.set("k", 1),
  "delete k": () => map.delete("k"),
  "add 2 to k": () => map.add("k", 2),
  "put 3 if k is absent": () => map.putIfAbsent("k", 3),
  "compute k from 1 to 10": () => rival.set("k", 1).then(() => map.compute("k", (count) => count * 10)),
  "lock k": () => map.withLock("k", () => {}),
  "lock k and renew": () => brief.withLock("k", () => setTimeout(450)),
  "load 5 for k": () => map.computeIfAbsent("k", () => 5),
  "fail to load k": () => map.computeIfAbsent("k", fail).catch(() => {}),
  "wait for a load of k": () =>
    rival.computeIfAbsent("k", () => map.computeIfAbsent("k", fail, { timeout: 40 }).catch(() => 0)),
};
for (const [name, call] of Object.entries(CALLS)) {
  await client.flushall();
  sent = calls[name] = [];
  await call();
}

const [script] = scripts;
process.stdout.write(JSON.stringify({ entries, token, stored, calls, script: script.split("\n") }));
client.disconnect();
await server.stop();
