import { Redis } from "ioredis";
import { compare } from "../testing/compare.ts";
import { findProgram } from "../testing/programs.ts";
import { RedisMap } from "./index.ts";
import { HOST, startRedis } from "./testing/servers.ts";

const OPERATIONS = 1000;
const RIVALS = 8;

async function watchLoop(client: Redis): Promise<void> {
  for (let isDone = false; !isDone;) {
    // Sent together, so that this too takes two round trips.
    const [, count] = await Promise.all([client.watch("count"), client.get("count")]);
    isDone =
      (await client
        .multi()
        .set("count", Number(count) + 1)
        .exec()) !== null;
  }
}

/** The usual lock, with no renewal, token or line. */
async function lockAndRelease(client: Redis): Promise<void> {
  const holder = crypto.randomUUID();
  await client.set("lock", holder, "PX", 10_000, "NX");
  await client.eval(`if redis.call("GET", KEYS[1]) == ARGV[1] then redis.call("DEL", KEYS[1]) end`, 1, "lock", holder);
}

if (findProgram("redis-server")) {
  const server = await startRedis();
  // Each rival has a connection and a map of its own, as a process would.
  const clients = Array.from({ length: RIVALS }, () => new Redis(server.port, HOST));
  const maps = clients.map((client) => new RedisMap<number>(client, { name: "bench" }));
  const contender = (rivals: number, act: (rival: number) => Promise<unknown>) => () => () =>
    Promise.all(
      Array.from({ length: rivals }, async (_, rival) => {
        for (let done = 0; done < OPERATIONS / rivals; done++) await act(rival);
      }),
    );
  const compute = (rival: number) => maps[rival]!.compute("count", (count = 0) => count + 1);
  const add = (rival: number) => maps[rival]!.add("count", 1);
  const loop = (rival: number) => watchLoop(clients[rival]!);
  const increment = (rival: number) => clients[rival]!.incrby("count", 1);
  const lock = (rival: number) => maps[rival]!.withLock("count", () => {});
  const plainLock = (rival: number) => lockAndRelease(clients[rival]!);
  try {
    for (const [name, rivals, ours, peer, goal] of [
      ["compute / WATCH and MULTI, alone", 1, compute, loop],
      [`compute / WATCH and MULTI, ${RIVALS} connections`, RIVALS, compute, loop, { timesFaster: 1 }],
      [`compute / INCRBY, ${RIVALS} connections`, RIVALS, compute, increment],
      ["add / INCRBY, alone", 1, add, increment],
      [`add / INCRBY, ${RIVALS} connections`, RIVALS, add, increment],
      [`add / WATCH and MULTI, ${RIVALS} connections`, RIVALS, add, loop],
      ["withLock / SET NX and a release script, alone", 1, lock, plainLock],
    ] as const) {
      await compare({
        name,
        operations: OPERATIONS,
        ours: contender(rivals, ours),
        peer: contender(rivals, peer),
        goal,
        rounds: 7,
      });
    }
  } finally {
    for (const client of clients) client.disconnect();
    await server.stop();
  }
}
