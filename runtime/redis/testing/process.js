import { RedisMap } from "eslint-plugin-shared-state/runtime/redis";
import process from "node:process";
import { setTimeout } from "node:timers/promises";
import { CLIENTS } from "./clients.js";

const { task, kind, port, options } = JSON.parse(process.argv[2]);
const [client, close] = await CLIENTS[kind](port);
const map = new RedisMap(client, options);
const times = (count, act) => Promise.all(Array.from({ length: count }, act));
const stay = () => (process.send("inside"), setTimeout(1e6));

const TASKS = {
  async work() {
    process.send("ready");
    await new Promise((resolve) => process.once("message", resolve));
    const load = () => map.add("loads", 1).then(() => setTimeout(100, `loaded by ${process.pid}`));
    const [loaded] = await Promise.all([
      times(5, () => map.computeIfAbsent("loaded", load)),
      times(50, () => map.compute("computed", async (count = 0) => count + 1)),
      times(50, () => map.merge("merged", [1], (a, b) => [...a, ...b])),
      times(50, () => map.add("added", 1)),
      times(10, () =>
        map.withLock("locked", async ({ token }) => map.set("locked", [...((await map.get("locked")) ?? []), token])),
      ),
      times(10, (_, index) =>
        map.withLocks(index % 2 ? ["from", "to"] : ["to", "from"], async () => {
          const [from = 0, to = 0] = await Promise.all([map.get("from"), map.get("to")]);
          await Promise.all([map.set("from", from - 1), map.set("to", to + 1)]);
        }),
      ),
    ]);
    return loaded;
  },
  lock: () => map.withLock("a", stay),
  load: () => map.computeIfAbsent("a", stay),
};

process.send(await TASKS[task]());
close();
process.disconnect();
