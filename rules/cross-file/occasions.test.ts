import { emptyFiles, FILLER } from "./testing/programs.ts";
import { testProjects, testTwins } from "./testing/projects.ts";

const manifest = (...packages) =>
  `--- package.json { "private": true, "dependencies": { ${packages.map((name) => `"${name}": "1"`).join(", ")} } }`;

/** A caller of which nothing shows how often it runs. */
const VAGUE = `--- main.js import { run } from "./run.js"; registry.add("run", (id) => run(id));`;
const ROUTE = `--- main.js import { run } from "./run.js"; app.post("/run", (id) => run(id));`;
const WEBHOOK = ROUTE.replace('"/run"', '"/webhook"');

const load = (wait) => `let rates;
  export async function run() {
    if (rates) return rates;
    rates = await ${wait}; // racy
    return rates;
  }`;

const count = (wait) => `let total = 0;
  export async function run(amount) {
    const before = total;
    await ${wait};
    total = before + amount; // racy
  }`;

testTwins("the size of an application", "", {
  "a small one needs no occasion": `[[${emptyFiles(10)} ~ ${emptyFiles(11)}]]\n${VAGUE}\n--- run.js ${count("record(amount)")}`,
  "nor does a library": `--- package.json { "name": "ledger", [["exports": "./run.js" ~ "private": true]] }
    ${FILLER}\n${VAGUE}\n--- run.js ${count("record(amount)")}`,
  "nor a function that nothing calls yet": `${FILLER}\n[[ ~ ${VAGUE}]]\n--- run.js ${count("record(amount)")}`,
});

testTwins("where a wait leads", `${FILLER}\n${VAGUE}`, {
  "fetch, or unknown code": `--- run.js ${load("[[fetch ~ compute]](address)")}`,
  "a client, or the disk": `--- run.js import tool from "[[axios~node:fs/promises]]"; ${load("tool.open(address)")}`,
  "an instance that another file makes": `--- tool.js import maker from "[[ky~localforage]]"; export const tool = maker.create();
    --- run.js import { tool } from "./tool.js"; ${load("tool.get(address)")}`,
  "through helpers": `--- tool.js import { readFile } from "node:fs/promises";
    const inner = (address) => [[fetch ~ readFile]](address); export async function outer() { return await inner("rates"); }
    --- run.js import { outer } from "./tool.js"; ${load("outer()")}`,
  "a promise that was started earlier": `--- tool.js import { readFile } from "node:fs/promises";
    export function both() { const first = [[fetch ~ readFile]]("rates"); return Promise.all([first, readFile("fees")]); }
    --- run.js import { both } from "./tool.js"; ${load("both()")}`,
  "a request of the program, or of a script": `--- [[app~scripts]]/rates.js ${load("fetch(address)")}
    registry.add("rates", run);`,
  "an address": `--- run.js ${load('send("[[/api/rates~rates]]")')}`,
  "a bridge to the main process": `--- run.js ${load("[[ ~ window.]]api.rates()")}`,
  "a function that is only named like a request": `--- tool.js import { readFile } from "node:fs/promises";
    export const fetchRates = () => [[fetch ~ readFile]]("rates");
    --- run.js import { fetchRates } from "./tool.js"; ${load("fetchRates()")}`,
});

testTwins("what starts a second task", `${FILLER}\n--- run.js ${count("record(amount)")}`, {
  "a route": `[[${ROUTE} ~ ${VAGUE}]]`,
  "a route that is given the function by its name": `--- main.js import { run } from "./run.js";
    [[app.post("/run", run); ~ registry.add("run", run);]]`,
  "a route, through layers of services": `--- service.js import { run } from "./run.js";
    const inner = (id) => run(id); export class Service { handle(id) { return inner(id); } }
    --- main.js import { Service } from "./service.js"; const service = new Service();
    [[app.post("/run", ~ registry.add("run",]] (id) => service.handle(id));`,
  "a decorator of a route": `--- main.ts import { run } from "./run.js";
    export class Runs { @[[Post~Command]]("run") start(id) { return run(id); } }`,
  "a socket of a server": `${manifest("[[socket.io~socket.io-client]]")}
    --- main.js import { run } from "./run.js"; export const join = (socket) => { socket.on("run", (id) => run(id)); };`,
  "a procedure of tRPC": `${manifest("[[@trpc/server~left-pad]]")}
    --- main.js import { run } from "./run.js"; import { procedure } from "./procedures.js";
    export const routes = { run: procedure.mutation(({ input }) => run(input)) };`,
  "a worker that takes several jobs": `--- main.js import { Worker } from "bullmq"; import { run } from "./run.js";
    new Worker("runs", (job) => run(job.data), { concurrency: [[4~1]] });`,
  "a control": `--- page.jsx import { run } from "./run.js";
    export const Page = () => [[<button onClick={() => run(1)} /> ~ show({ finish: () => run(1) })]];`,
  "a route, but not on a device": `${manifest("[[express~electron]]")}\n${ROUTE}`,
});

testTwins("an entry that another task removes", FILLER, {
  "under a route": `[[${ROUTE} ~ ${VAGUE}]] import { logout } from "./run.js"; app.post("/logout", logout);
    --- run.js const sessions = new Map();
    export function logout(id) { sessions.delete(id); }
    export async function run(id) {
      if (!sessions.has(id)) return;
      await verify(id);
      sessions.get(id).seenAt = Date.now(); // racy
    }`,
});

testTwins("what shows that tasks are expected to overlap", `${FILLER}\n${VAGUE}`, {
  "a limit on the size of a map": `--- run.js const rooms = new Map();
    export async function run(id) {
      if ([[rooms.size >= 10 ~ rooms.get(id) === "closed"]]) return;
      await prepare(id);
      rooms.set(id, "open"); // racy
    }`,
  "a request during which a buffer may grow": `--- run.js import { writeFile } from "node:fs/promises"; let lines = [];
    export const note = (line) => lines.push(line);
    export async function run() {
      await [[fetch ~ writeFile]]("log", { body: lines.join() });
      lines = []; // racy
    }`,
});

const page = (imports, request) => `--- page.jsx import { useEffect, useState } from "react"; ${imports}
  export function Page() {
    const [text, setText] = useState(""), [hits, setHits] = useState([]);
    useEffect(() => {
      ${request}.then((found) => setHits(found)); // racy
    }, [text]);
    return <><input value={text} onChange={(event) => setText(event.target.value)} /><List rows={hits} /></>;
  }`;

testTwins("a component of a large application", FILLER, {
  "asks a server, or its device": page('import { get } from "[[axios~idb-keyval]]";', "get(text)"),
  "waits for unknown code, on the web or on a device": `${manifest("[[react~@tauri-apps/api]]")}\n${page("", "find(text)")}`,
  "writes back after a request, or after a local wait": `--- page.jsx import { useState } from "react";
    import { get } from "[[axios~idb-keyval]]";
    export function Page() {
      const [parcels, setParcels] = useState([]);
      async function scan(code) {
        const parcel = await get(code);
        setParcels([...parcels, parcel]); // racy
      }
      return <button onClick={scan}>{parcels.length}</button>;
    }`,
});

testProjects("racy", "a program on a device", `${FILLER}\n${manifest("electron")}`, {
  "still has its requests": page("", "fetch(text)"),
});

const add = (client, wait = "") => `--- run.js ${client}
  export async function run(id) {
    const visits = JSON.parse(await store.get("visits"));
    ${wait}
    await store.set("visits", JSON.stringify([...visits, id])); // racy
  }`;
const REDIS = 'import Redis from "ioredis"; const store = new Redis();';

testTwins("a store of a large application", FILLER, {
  "a list that a route adds to": `[[${ROUTE} ~ ${VAGUE}]]\n${add(REDIS)}`,
  "a request between the read and the write": `${VAGUE}\n${add(REDIS, "await [[fetch ~ compute]](id);")}`,
  "a call for each item": `--- main.js import { run } from "./run.js";
    registry.add("all", (ids) => [[Promise.all(ids.map((id) => run(id))) ~ run(ids)]]);\n${add(REDIS)}`,
  "a set that loses a member, or a record that is marked as deleted": `${ROUTE}\n--- run.js export async function run(id) {
      const catalog = await repository.findById(id);
      catalog.delete([[id ~ ]]);
      await repository.save(catalog); // racy
    }`,
  "a server, or the device": `${ROUTE}\n${add(`[[${REDIS} ~ import * as store from "idb-keyval";]]`)}`,
});

const DEPOSIT = `--- run.js export async function run(id) {
    const account = await db.account.findUniqueOrThrow({ where: { id } });
    await db.account.update({ where: { id }, data: { balance: account.balance + 1 } }); // racy
  }`;

testTwins("a database of a large application", FILLER, {
  "a route": `[[${ROUTE} ~ ${VAGUE}]]\n${DEPOSIT}`,
  "a call that is left running": `--- main.js import { run } from "./run.js";
    registry.add("run", async (id) => { [[void ~ await]] run(id); });\n${DEPOSIT}`,
  "a function that nothing calls yet": `[[ ~ ${VAGUE}]]\n${DEPOSIT}`,
  "a row that users share, or a user's own": `${ROUTE}\n--- run.js export async function run(id) {
      const card = await db.card.findFirstOrThrow({ where: { [[deckId ~ userId]]: id } });
      await db.card.update({ where: { id: card.id }, data: { marks: [...card.marks, id] } }); // racy
    }`,
  "a user's own money, or a detail": `${ROUTE}\n${DEPOSIT.replaceAll("balance", "[[balance~pace]]").replace("+ 1", "* 2")}`,
  "a detail that a webhook changes": `${ROUTE.replace('"/run"', '"/[[webhook~run]]"')}\n${DEPOSIT.replaceAll("balance", "pace").replace("+ 1", "* 2")}`,
  "a stock, or a tally": `${ROUTE}\n${DEPOSIT.replaceAll("account", "item").replaceAll("balance", "[[stock~revision]]")}`,
  "a series of numbers, or a tally": `${ROUTE}
    ${DEPOSIT.replaceAll("account", "item").replaceAll("balance", "[[lastNumber~viewCount]]")}`,
  "output that is added to, or a remark": `${ROUTE}\n--- run.js export async function run(id, text) {
      const task = await db.task.findUniqueOrThrow({ where: { id } });
      await db.task.update({ where: { id }, data: { log: [[task.log + text ~ \`\${task.log}\\nCancelled: \${text}\`]] } }); // racy
    }`,
  "a second row that is refused, or only spare": `${WEBHOOK}\n--- run.js export async function run(id) {
      if (await db.payout.findFirst({ where: { orderId: id } })) [[throw new Error("Paid") ~ return]];
      await db.payout.create({ data: { orderId: id } }); // racy
    }`,
  "a second row that is stored, or that an index refuses": `${WEBHOOK}\n--- run.js export async function run(id) {
      if (await db.payout.[[findFirst~findUnique]]({ where: { orderId: id } })) throw new Error("Paid");
      await upload(id);
      await db.payout.create({ data: { orderId: id } }); // racy
    }`,
  "a check of an amount, or of a position": `${WEBHOOK}\n--- run.js export async function run(id) {
      const step = await db.step.findUniqueOrThrow({ where: { id } });
      if (step.[[credits~position]] < 1) throw new Error("No lower");
      await db.step.update({ where: { id }, data: { [[credits~position]]: { decrement: 1 } } }); // racy
    }`,
  "a check of an amount, or of a state": `${WEBHOOK}\n--- run.js export async function run(id) {
      const order = await db.order.findUniqueOrThrow({ where: { id } });
      if (order.[[left < 1 ~ state !== "open"]]) throw new Error("Closed");
      await db.order.update({ where: { id }, data: { [[left: { decrement: 1 } ~ state: "done"]] } }); // racy
      await sendMail(order);
    }`,
  "a seat that is refused, or a guest's cart that is taken over": `${ROUTE}\n--- run.js export async function run(id, user) {
      const row = await db.row.findUniqueOrThrow({ where: { id } });
      if (row.userId) [[throw new Error("Taken") ~ return]];
      await db.row.update({ where: { id }, data: { userId: user.id } }); // racy
    }`,
  "an insert on the way that an index allows once": `${ROUTE}
    --- schema.prisma model Prize {
      id Int @id
      ticketId Int [[ ~ @unique]]
    }
    --- run.js export async function run(id) {
      const ticket = await db.ticket.findUniqueOrThrow({ where: { token: id } });
      if (ticket.used) throw new Error("Spent");
      await db.prize.create({ data: { ticketId: ticket.id } });
      await db.ticket.update({ where: { token: id }, data: { used: true } }); // racy
    }`,
  "a mark that guards other work, or nothing else": `${ROUTE}\n--- run.js export async function run(id) {
      const code = await db.code.findUniqueOrThrow({ where: { token: id } });
      if (code.used) throw new Error("Spent");
      await db.code.update({ where: { token: id }, data: { used: true } }); // racy
      [[await db.voucher.create({ data: { owner: code.owner } }); ~ ]]
    }`,
});

const busy = (wait) => `let busy = false;
  export async function run() {
    if (busy) return;
    busy = true; // racy
    await ${wait};
    busy = false;
  }`;

testTwins("a lock or a busy flag of a large application", `${FILLER}\n${VAGUE}`, {
  "a request can fail": `--- run.js ${busy("[[fetch ~ compute]](address)")}`,
  "unless a helper catches": `--- tool.js export async function ask() {
      await ready; try { return await fetch(address); } catch (error) { [[throw error; ~ return null;]] }
    }
    --- run.js import { ask } from "./tool.js"; ${busy("ask()")}`,
  "a lock without a model may expire": `--- run.js import { Mutex } from "[[async-mutex~leased-locks]]"; const mutex = new Mutex();
    export async function run() {
      const release = await mutex.acquire(); // racy
      await fetch(address);
      release();
    }`,
});

testTwins("a token of a large application", FILLER, {
  "that a wrapper renews, or the handler of one control": `--- page.jsx export async function send(address) {
      const response = await fetch(address);
      if (response.status !== 401) return response;
      await fetch("/refresh", { method: "POST" }); // racy
      return fetch(address);
    }
    [[ ~ export const Page = () => <button onClick={() => send("/pay")} />;]]`,
});
