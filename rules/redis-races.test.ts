import { testMarked } from "./testing/marked.ts";

const REDIS = `import Redis from "ioredis"; import { createClient } from "redis"; import { Redis as Rest } from "@upstash/redis";
  const a = new Redis(), b = createClient(), c = Rest.fromEnv();`;

testMarked("Redis", REDIS, {
  hashes: `export async function f(k) {
      const page = await b.hGetAll(k);
      await b.hSet(k, "visits", Number(page.visits) + 1); // lostStoreUpdate
    }
    export async function g(k) {
      const { stock } = await c.hgetall(k);
      await c.hset(k, { stock: stock - 1 }); // lostStoreUpdate
    }
    export async function h(k) {
      const [n] = await a.hmget(k, "n", "m");
      await a.hmset(k, { n: Number(n) + 1 }); // lostStoreUpdate
    }
    export async function i(k) {
      const all = await a.hgetall(k);
      await a.hset(k, { ...all, seen: 1 }); // lostStoreUpdate
    }`,
  "but not other fields": `export async function f(k) {
      const page = await b.hGetAll(k);
      await b.hSet(k, "slug", page.title.trim());
      await b.hSet(k, { short: page.title.slice(3) });
      await a.hset(k, { b: Number(await a.hget(k, "a")) + 1 });
      await a.hset(k, "b", Number(await a.hget(k, "a")) + 1);
    }`,
  "JSON, and commands by name": `export async function f(k, item) {
      const cart = await b.json.get(k);
      cart.items.push(item);
      await b.json.set(k, "$", cart); // lostStoreUpdate
    }
    export async function g(k) {
      const cart = JSON.parse(await a.call("JSON.GET", k));
      await a.call("JSON.SET", k, "$", JSON.stringify({ ...cart, n: cart.n + 1 })); // lostStoreUpdate
    }
    export async function h(k) {
      const n = await b.sendCommand(["GET", k]);
      await b.sendCommand(["SET", k, String(Number(n) + 1)]); // lostStoreUpdate
    }
    export async function i(k, who) {
      const score = await a.zscore(k, who);
      await a.zadd(k, Number(score) + 1, who); // lostStoreUpdate
    }`,
  "a transaction that watches nothing, or too late": `export async function f(k) {
      const n = Number(await a.get(k));
      await a.multi().expire(k, 60).set(k, n + 1).exec(); // lostStoreUpdate
    }
    export async function g(k) {
      const n = Number(await b.get(k));
      await b.watch(k);
      const tx = b.multi();
      tx.set(k, n + 1); // lostStoreUpdate
      await tx.exec();
    }
    export async function h(client, k) {
      await client.watch(k);
      const n = Number(await client.get(k));
      await client.pipeline().set(k, n + 1).exec(); // lostStoreUpdate
    }
    export async function i(k) {
      await a.watch(k);
      await a.set(k, Number(await a.get(k)) + 1); // lostStoreUpdate
    }`,
  "a watched transaction, and reads within one": `export async function f(k) {
      for (;;) {
        await b.watch(k);
        const n = Number(await b.get(k));
        const tx = b.multi();
        tx.set(k, n + 1);
        if (await tx.exec()) return;
      }
    }
    export async function g(k) {
      const [[, jobs]] = await a.multi().lrange(k, 0, -1).del(k).exec();
      for (const job of jobs) await run(job);
    }`,
  "options that are no condition": `export async function f(k) {
      await a.set(k, Number(await a.get(k)) - 1, "XX"); // lostStoreUpdate
    }
    export async function g(k) {
      await c.set(k, (await c.get(k)) + 1, { xx: true, ex: ttl.session }); // lostStoreUpdate
    }
    export async function h(k, version) {
      await a.set(k, 0, "NX");
      await a.set(k, Number(await a.get(k)) + 1, "EX", version); // lostStoreUpdate
    }`,
  "options that are one": `const ONCE = { NX: true };
    export async function f(k) {
      if (!(await b.exists(k))) await b.set(k, "1", ONCE);
      if (!(await c.exists(k))) await c.set(k, "1", { nx: true });
    }
    export async function g(k) {
      const old = await b.get(k);
      await b.set(k, old + "x", { condition: "IFEQ", matchValue: old });
    }
    export async function h(k) {
      if (!(await a.setnx("busy", 1))) return;
      await a.set(k, Number(await a.get(k)) + 1);
    }`,
  "a member that is tested and then added": `export async function f(id) {
      if (await a.sismember("sent", id)) return;
      await send(id);
      await a.sadd("sent", id); // existsThenCreate
    }
    export async function g(poll, user) {
      const voted = await b.sIsMember(poll, user);
      if (voted) throw new Error("twice");
      await b.sAdd(poll, user); // existsThenCreate
      await b.incr("votes");
    }
    export async function h(id) {
      if (!(await c.sismember("liked", id))) {
        await c.sadd("liked", id); // existsThenCreate
        await c.incr("likes");
      }
    }
    export async function onlyAdds(id) { if (!(await a.sismember("known", id))) await a.sadd("known", id); }
    export async function asksTheAdd(id) {
      if (await a.sismember("sent", id)) return;
      if (await a.sadd("sent", id)) await send(id);
    }`,
  "a limit that is checked and then moved": `export async function f(k) {
      if (Number(await a.get(k)) <= 0) throw new Error("sold out");
      await a.decr(k); // checkThenChange
    }
    export async function g(k, amount) {
      const balance = parseInt(await b.hGet(k, "balance"), 10);
      if (balance >= amount) await b.hIncrBy(k, "balance", -amount); // checkThenChange
    }
    export async function h(room, user) {
      if ((await c.scard(room)) >= 8) return false;
      await c.sadd(room, user); // checkThenChange
      return true;
    }
    export async function i(score) {
      if (score > Number(await a.get("best"))) await a.set("best", score); // checkThenChange
    }
    export async function j(k) {
      if ((await a.get(k)) !== "pending") return;
      await a.set(k, "paid"); // checkThenChange
      await ship(k);
    }
    export async function k(key) {
      if (Number(await a.get(key)) === 0) return false;
      await a.decr(key); // checkThenChange
      return true;
    }`,
  "but not where the answer is checked, or nothing hangs on it": `export async function f(k) {
      if (Number(await a.get(k)) <= 0) return;
      const left = await a.decr(k);
      if (left < 0) await a.incr(k);
    }
    export async function g(k, v) { if ((await a.get(k)) !== v) await a.set(k, v); }
    export async function h(k) { if ((await a.get(k)) !== "on") await a.set(k, "on"); }
    export async function i(k) {
      const hit = JSON.parse(await a.get(k));
      if (hit.expires > Date.now()) return hit;
      await a.set(k, JSON.stringify(await load(k)));
    }
    export async function j(k) { if (await a.exists(k)) await a.incr(k); }
    export async function l(k, item) { if ((await a.llen(k)) > 100) await a.ltrim(k, 0, 99); }`,
  "a lease or a code that is compared and then removed": `export async function f(k, owner) {
      if ((await a.get(k)) === owner) await a.del(k); // checkThenRemove
    }
    export async function g(k, owner) {
      const holder = await b.get(k);
      if (holder !== owner) return false;
      await b.pExpire(k, 5000); // checkThenRemove
    }
    export async function h(k, given) {
      const stored = await c.get(k);
      if (!stored || stored.code !== given) throw new Error("wrong");
      await c.del(k); // checkThenRemove
    }
    export async function i(k, user) {
      const note = JSON.parse(await a.get(k));
      if (note.author === user) await a.del(k); // checkThenRemove?
    }`,
  "a value that is used up": `export async function f(k) {
      const user = await a.get(k);
      if (!user) return null;
      await a.del(k); // readThenRemove
      return user;
    }
    export async function g() {
      const jobs = await b.lRange("jobs", 0, -1);
      await b.del("jobs"); // readThenRemove
      await Promise.all(jobs.map((job) => run(job)));
    }
    export async function h() {
      const counts = await a.hgetall("views");
      await save(counts);
      await a.del("views"); // readThenRemove
    }`,
  "a ticket that is only tested for, and a list that is counted": `export async function f(code, user) {
      if (!(await c.exists(code))) throw new Error("used");
      await c.del(code); // checkThenChange
      await admit(user);
    }
    app.delete("/:id", async (id) => {
      if (!(await c.exists(id))) throw new Error("unknown");
      await c.del(id); // checkThenChange?
      await audit(id);
    });
    export async function g(room, user) {
      const members = await a.smembers(room);
      if (members.length >= 4) throw new Error("full");
      await a.sadd(room, user); // checkThenChange
    }`,
  "but not one that has expired, is damaged, or is only tidied away": `export async function f(k) {
      const raw = await a.get(k);
      if (!raw) return null;
      const session = JSON.parse(raw);
      if (session.expires < Date.now()) { await a.del(k); return null; }
      return session;
    }
    export async function g(k) {
      const raw = await a.get(k);
      try { return JSON.parse(raw); } catch { await a.del(k); }
    }
    export async function h(k) { if (await a.exists(k)) await a.del(k); }
    export async function i(k) {
      const user = await a.get(k);
      if (!user) return;
      await a.del(k);
      await a.srem(user, k);
      console.log("signed out", user);
    }
    export async function j(k) {
      const user = await a.get(k);
      if ((await a.del(k)) === 1) return user;
    }`,
});

testMarked("records in Redis", REDIS, {
  "that are patched, expire or are deleted": `const load = async (k) => { const all = await a.hgetall(k); return all.id ? all : null; };
    const patch = (k, fields) => a.hset(k, fields);
    export async function f(k) {
      const account = await load(k);
      await patch(k, { until: Date.now() + account.pause });
    }
    export async function g(k) {
      const account = await load(k);
      if (account.until < Date.now()) await a.hset(k, "state", "open");
    }
    export async function h(k) {
      const account = await load(k);
      await a.hdel(k, "until", "error");
      await tell(account.name);
    }
    export async function i(k) {
      const card = await load(k);
      if (!card) throw new Error("unknown");
      await a.del(k);
      return { code: card.code };
    }
    export async function j(name) {
      const user = JSON.parse(await a.get(await a.get(name)));
      await a.set(name, user.id);
    }
    export async function l(all) {
      const known = await a.smembers("months");
      const missing = all.filter((month) => !known.includes(month));
      if (missing.length > 0) await a.sadd("months", ...missing);
    }
    export async function n(k, pause) {
      const account = await load(k);
      await patch(k, { pause: (pause || parseInt(account.pause) || 60).toString() });
    }
    export async function o(k) {
      const owner = await a.get(k);
      if (owner) {
        if (await isThere(owner)) return owner;
        await a.del(k);
      }
    }
    export async function m(k) {
      if ((await a.get(k)) === "done") return;
      await fill();
      await a.set(k, "done"); // checkThenChange?
    }`,
  "that count, or are spent": `const patch = (k, fields) => a.hset(k, fields);
    export async function f(k) {
      const account = await a.hgetall(k);
      await patch(k, { failures: Number(account.failures) + 1 }); // lostStoreUpdate
    }
    export async function g(k) {
      const item = await a.hgetall(k);
      if (+item.stock < 1) return;
      await a.hincrby(k, "stock", -1); // checkThenChange
    }
    export async function h(token, password) {
      const user = await a.get(token);
      if (!user) throw new Error("used");
      await change(user, password);
      await a.del(token); // readThenRemove
    }`,
});
