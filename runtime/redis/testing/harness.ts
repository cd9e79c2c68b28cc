import { fork } from "node:child_process";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { afterAll, beforeAll, onTestFinished, vi } from "vitest";
import { RedisMap } from "../index.ts";
import { KeyNames } from "../key-names.ts";
import { CLIENTS } from "./clients.js";
import { HOST, startCluster, startRedis } from "./servers.ts";

let maps = 0;

/**
 * A client for the length of one test, and a new map on it. `twin` is the same map as another process would have it,
 * and `nameOf` gives the Redis key of one part of a key.
 */
export async function openMap(kind, port, mapOptions = {}, clientOptions = {}) {
  const [client, close] = await CLIENTS[kind](port, clientOptions);
  onTestFinished(close);
  // No answer is to be too late just because the machine is busy.
  const options = { name: `map ${++maps}`, timeout: 30_000, ...mapOptions };
  const nameOf = (key, part) => new KeyNames(options.name).stemOf(key) + part;
  return { client, close, options, nameOf, map: new RedisMap(client, options), twin: new RedisMap(client, options) };
}

/** Starts a task of process.js, and waits for its first message. */
export async function startProcess(job) {
  const child = fork(new URL("process.js", import.meta.url), [JSON.stringify(job)], { execArgv: [] });
  onTestFinished(() => void child.kill("SIGKILL"));
  await once(child, "message");
  return child;
}

/**
 * Stands between a client and the test's server, which `target` can change. It can lose an answer, cut the connections,
 * or hold up one direction.
 */
export async function startRelay(target) {
  const sockets = { requests: new Set(), answers: new Set() };
  const relay = {
    target,
    dropsNextAnswer: false,
    isDown: false,
    requests: 0,
    cut: () => sockets.requests.forEach((socket) => socket.destroy()),
    /** Gives the way to let them through. */
    holdUp(direction) {
      sockets[direction].forEach((socket) => socket.pause());
      return () => sockets[direction].forEach((socket) => socket.resume());
    },
  };
  const server = createServer((near) => {
    if (relay.isDown) return void near.destroy();
    const far = connect(relay.target, HOST);
    for (const [direction, socket, other] of [
      ["requests", near, far],
      ["answers", far, near],
    ]) {
      sockets[direction].add(
        socket
          .setNoDelay()
          .on("error", () => {})
          .on("close", () => other.destroy()),
      );
    }
    near.on("data", (data) => (relay.requests++, far.write(data)));
    far.on("data", (data) =>
      relay.dropsNextAnswer ? ((relay.dropsNextAnswer = false), near.destroy()) : near.write(data),
    );
  });
  await once(server.listen(0, HOST), "listening");
  onTestFinished(() => void (server.close(), relay.cut()));
  return Object.assign(relay, { port: server.address().port });
}

/** Starts a server and a cluster for the enclosing suite. Gives the port for a kind of client. */
export function useServers() {
  let single, cluster;
  beforeAll(async () => void ([single, cluster] = [await startRedis(), await startCluster()]), 60_000);
  afterAll(() => Promise.all([single, ...cluster].map((server) => server.stop())));
  return (kind, node = 0) => (kind.endsWith("cluster") ? cluster[node] : single).port;
}

/** Waits until `condition` gives something truthy, however loaded the machine is. */
export function until(condition) {
  return vi.waitUntil(condition, { timeout: 30_000, interval: 10 });
}

export async function entriesOf(map) {
  const entries = [];
  for await (const entry of map) entries.push(entry);
  return entries.sort();
}
