import { setTimeout } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { findProgram } from "../testing/programs.ts";
import { commandsOf } from "./clients.ts";
import { Connection } from "./connection.ts";
import { LeaseLostError, RedisMap } from "./index.ts";
import { RENEW } from "./scripts.ts";
import { openMap, startRelay, until } from "./testing/harness.ts";
import { ask, HOST, startCluster, startClusterNode, startRedis } from "./testing/servers.ts";

const hasRedis = findProgram("redis-server");
const isInSync = (replica) => ask(replica, "info", "replication").includes("master_link_status:up");

describe.skipIf(!hasRedis).each(["ioredis", "node-redis"])("when a replica takes over, through %s", (kind) => {
  /** The client reaches whichever is the master through `address`, and the replica follows through `link`. */
  async function startPair() {
    const master = await startRedis();
    const [address, link] = [await startRelay(master.port), await startRelay(master.port)];
    const replica = await startRedis("--replicaof", HOST, String(link.port));
    onTestFinished(() => Promise.all([master.stop(), replica.stop()]));
    await until(() => isInSync(replica));
    async function failOver() {
      await master.kill();
      ask(replica, "replicaof", "no", "one");
      address.target = replica.port;
    }
    return {
      replica,
      address,
      link,
      failOver,
      ...(await openMap(kind, address.port, { lease: 60_000 })),
    };
  }

  test("values, a lock and a load that it has received stay in force", async () => {
    const { map, twin, client, replica, nameOf, failOver } = await startPair();
    await map.set("count", 1);
    await map.withLock("count", async ({ signal }) => {
      await map.computeIfAbsent("loaded", async () => {
        await until(() => ask(replica, "get", nameOf("loaded", "load")));
        await failOver();
        await until(() => client.ping().catch(() => false));
        return "stored";
      });
      await expect(twin.withLock("count", () => {}, { timeout: 0 })).rejects.toThrow("Timed out");
      expect([await map.add("count", 1), await map.get("loaded"), signal.aborted]).toEqual([2, "stored", false]);
    });
  });

  test("a holder whose lock it never received cannot erase the next holder's update", async () => {
    const { map, twin, client, replica, link, nameOf, failOver } = await startPair();
    await map.set("count", 1);
    await until(() => ask(replica, "get", nameOf("count", "value")));
    link.holdUp("answers");
    const tokens = [];
    const overtaken = map.withLock("count", async ({ token }) => {
      const count = await map.get("count");
      link.cut();
      await failOver();
      await until(() => client.ping().catch(() => false));
      tokens.push(token, await twin.withLock("count", (lease) => twin.add("count", 10).then(() => lease.token)));
      await map.set("count", count + 1);
    });
    await expect(overtaken).rejects.toBeInstanceOf(LeaseLostError);
    expect([await map.get("count"), tokens[1] > tokens[0]]).toEqual([11, true]);
  });

  test("a write whose answer died with the master applies once", async () => {
    const { map, client, replica, address, nameOf, failOver } = await startPair();
    await map.add("count", 1);
    address.holdUp("answers");
    const sum = map.add("count", 1).catch((error) => error.name);
    await until(() => ask(replica, "get", nameOf("count", "value")) === "2");
    await failOver();
    address.cut();
    // Only ioredis sends a command again by itself.
    expect(await sum).toBe(kind === "ioredis" ? 2 : "RedisUnavailableError");
    await until(() => client.ping().catch(() => false));
    expect(await map.get("count")).toBe(2);
  });
});

describe.skipIf(!hasRedis)("when a cluster changes", () => {
  let nodes;
  const idOf = (node) => ask(node, "cluster", "myid");
  const holderOf = (name) => nodes.find((node) => isMaster(node) && ask(node, "exists", name) === "1");
  const isMaster = (node) => ask(node, "role").startsWith("master");
  beforeAll(async () => void (nodes = await startCluster()), 60_000);
  afterAll(() => Promise.all(nodes.map((node) => node.stop())));

  const kinds = ["ioredis cluster", "node-redis cluster"];

  test.each(kinds)("through %s, writes wait in order for a migrating slot, and a lease is renewed", async (kind) => {
    const { map, client, options, nameOf } = await openMap(kind, nodes[0].port, { lease: 60_000 });
    await map.set("a", 0);
    const from = holderOf(nameOf("a", "value"));
    const to = nodes.find((node) => node !== from);
    const slot = ask(from, "cluster", "keyslot", nameOf("a", "value"));
    const handle = await map.lock("a");
    const lease = { holder: await client.get(nameOf("a", "lock")), lease: "60000" };
    ask(to, "cluster", "setslot", slot, "importing", idOf(from));
    ask(from, "cluster", "setslot", slot, "migrating", idOf(to));

    await expect(new RedisMap(client, { ...options, timeout: 100 }).add("a", 100)).rejects.toMatchObject({
      name: "RedisUnavailableError",
    });
    const connection = new Connection(client, commandsOf(client), options.name, options.timeout);
    expect(await connection.run(RENEW.lock, "a", lease)).toEqual(["held"]);
    const sums = [];
    // Longer than ioredis retries by itself.
    while (sums.length < 20) await setTimeout(100, sums.push(map.add("a", 1)));
    const names = ask(from, "cluster", "getkeysinslot", slot, 100).split("\n");
    ask(from, "migrate", HOST, to.port, "", 0, 5000, "keys", ...names);
    for (const node of [to, ...nodes]) ask(node, "cluster", "setslot", slot, "node", idOf(to));

    expect(await Promise.all(sums)).toEqual(sums.map((_, index) => index + 1));
    await handle.release();
  });

  test("no update is lost while a replica replaces its master, and a lock outlives the master's death", async () => {
    const first = await openMap(kinds[0], nodes[0].port, { lease: 60_000 });
    await first.map.set("count", 0);
    const master = holderOf(first.nameOf("count", "value"));
    const replica = await startClusterNode();
    nodes.push(replica);
    for (const node of nodes) ask(node, "cluster", "meet", HOST, replica.port, replica.busPort);
    await until(() => ask(replica, "cluster", "replicate", idOf(master)) === "OK");
    const isKnownReplica = (node) => ask(node, "cluster", "replicas", idOf(master)).includes(idOf(replica));
    await until(() => isInSync(replica) && nodes.every(isKnownReplica));

    const second = await openMap(kinds[1], nodes[0].port, first.options);
    let [updates, isOver] = [0, false];
    const work = [first.map, second.map].flatMap((map) =>
      [() => map.add("count", 1), () => map.compute("count", (count) => count + 1)].map(async (update) => {
        for (; !isOver; updates++) await update().then(() => setTimeout(2));
      }),
    );
    ask(replica, "cluster", "failover");
    await until(() => !isMaster(master) && isInSync(master));
    isOver = true;
    await Promise.all(work);
    expect(await second.map.get("count")).toBe(updates);

    await first.map.withLock("count", async () => {
      await until(() => ask(master, "keys", first.nameOf("count", "lock")));
      await replica.kill();
      ask(master, "cluster", "failover", "takeover");
      expect(await first.map.add("count", 1)).toBe(updates + 1);
    });
  });
});
