import { describe, expect, test } from "vitest";
import { createProject, lintFile } from "../../../rules/cross-file/testing/projects.ts";

const CHOICE = /\[\[(.*?)~(.*?)\]\]/gs;

function remediesIn(text) {
  const project = createProject(text);
  const reports = lintFile(project, "main.ts", { preset: "strict" });
  expect(reports).not.toEqual([]);
  return reports.flatMap(({ suggestions = [] }) => suggestions.map(({ messageId }) => messageId));
}

const BID = (work) => `let highest = 0;
  export async function bid(amount: number) {
    if (amount <= highest) return false;
    await ${work};
    highest = amount;
    return true;
  }`;

const AUCTION = (work, members) => `export class Auction {
    private highest = 0;
    ${members}
    async bid(amount: number) {
      if (amount <= this.highest) return false;
      await ${work};
      this.highest = amount;
      return true;
    }
  }`;

const USERS = (modifier) => `export class Users {
    ${modifier} cache = new Map<string, { name: string }>();
    async find(id: string) {
      if (this.cache.has(id)) return this.cache.get(id);
      const user = await fetchUser(id);
      this.cache.set(id, user);
      return user;
    }
  }
  --- route.ts import { Users } from "./main"; export const users = new Users(); app.get("/", (id) => users.find(id));`;

const SEARCH = `export class Box {
    results: string[] | null = null;
    async search(query: string) { this.results = await find(query); }
  }
  --- route.ts import { Box } from "./main"; export const box = new Box(); app.get("/", (query) => box.search(query));`;

/** In `[[a ~ b]]`, `a` makes the remedy unsafe, and with `b` it is offered. */
const TWINS = {
  "an import that calls back": [
    "withLock",
    `--- main.ts import { charge } from "./bank"; ${BID("charge(amount)")}
    --- bank.ts import { audit } from "./audit"; export async function charge(amount) { await audit(amount); }
    --- audit.ts import { bid } from "./main"; app.get("/", bid);
    export const audit = async (amount) => { [[await ~ void]] bid(amount + 1); await fetch("/"); };`,
  ],
  "an import that waits for an event": [
    "withLock",
    `--- main.ts import { charge } from "./bank"; ${BID("charge()")} app.get("/", bid);
    --- bank.ts export function charge() {
      [[ ~ const line = new WebSocket("ws://bank");]]
      return new Promise((resolve) => line.addEventListener("open", resolve)); }`,
  ],
  "an import that cannot be read": [
    "withLock",
    `--- main.ts import { charge } from "[[./lost~stripe]]"; ${BID("charge()")} app.get("/", bid);`,
  ],
  "an overriding method": [
    "withLock",
    `--- main.ts ${AUCTION("this.charge(amount)", "async charge(amount: number) { await fetch('/'); }")}
    --- proxy.ts import { Auction } from "./main";
    export class Rebidding extends Auction {
      async charge(amount) { await [[this.bid ~ fetch]](amount + 1); }
    }
    const auction = new Rebidding(); app.get("/", (amount) => auction.bid(amount));`,
  ],
  "an overriding method with a dollar sign, on the line of its class": [
    "withLock",
    `--- main.ts ${AUCTION("this.charge$(amount)", "async charge$(amount: number) { await fetch('/'); }")}
    --- proxy.ts import { Auction } from "./main";
    export class Rebidding extends Auction { async charge$(amount) { await [[this.bid ~ fetch]](amount + 1); } }
    const auction = new Rebidding(); app.get("/", (amount) => auction.bid(amount));`,
  ],
  "an injected object": [
    "withLock",
    `--- main.ts ${AUCTION("this.bank.charge(amount)", "constructor(private bank: Bank) {}")}
    --- route.ts import { Auction } from "./main";
    const auction = new Auction({ async charge(amount) { await [[auction.bid ~ fetch]](amount + 1); } });
    app.get("/", (amount) => auction.bid(amount));`,
  ],
  "an injected object whose method has another name": [
    "withLock",
    `--- main.ts ${AUCTION("this.bank.charge(amount)", "constructor(private bank: Bank) {}")}
    --- route.ts import { Auction } from "./main";
    async function rebid(amount) { await [[auction.bid ~ fetch]](amount + 1); }
    const auction = new Auction({ charge: rebid });
    app.get("/", (amount) => auction.bid(amount));`,
  ],
  "an argument that comes back": [
    "withLock",
    `--- main.ts ${BID("bank.charge(amount)").replace("amount: number", "amount: number, bank")}
    --- route.ts import { bid } from "./main";
    const rebid = (amount) => [[bid(amount + 1, { charge: async () => {} }) ~ fetch("/")]];
    app.get("/", (req) => bid(req.amount, { charge: rebid }));`,
  ],
  "an argument that is not known": [
    "withLock",
    `--- main.ts ${BID("bank.charge(amount)").replace("amount: number", "amount: number, bank")}
    --- route.ts import { bid } from "./main"; import stripe from "stripe";
    app.get("/", (req) => bid(req.amount, [[req.bank ~ stripe]]));`,
  ],
  "a static field of the same name in another file": [
    "shareLoad",
    `--- main.ts export class Prices {
      static table = {};
      static async of(id) { if (!Prices.table[id]) Prices.table[id] = await fetch(id); return Prices.table[id]; }
    }
    --- route.ts import { Prices } from "./main"; app.get("/", (id) => Prices.of(id));
    class Taxes { static table = {}; static reset(id) { delete [[Prices~Taxes]].table[id]; } }`,
  ],
  "a writer in another file": [
    "withLock",
    `--- main.ts export const state = { highest: 0 };
    ${BID("fetch('/')").replace("let highest = 0;", "").replaceAll("highest", "state.highest")} app.get("/", bid);
    --- admin.ts import { state } from "./main"; app.get("/", () => { [[state.highest += 1 ~ log(state.highest)]]; });`,
  ],
  "a plain Map from another file": ["computeIfAbsent", `--- main.ts ${USERS("")} [[users.cache = new Map(); ~ ]]`],
  "a proxy in another file": ["computeIfAbsent", `--- main.ts ${USERS("private")} [[reactive(new Users()); ~ ]]`],
  "a caller that reads the result": [
    "dropOvertaken",
    `--- main.ts ${SEARCH}
    --- first.ts import { box } from "./route"; const show = () => [[box.results[0] ~ "done"]];
    const run = (query) => box.search(query);
    app.get("/first", async (query) => { await run(query); return show(); });`,
  ],
  "a pause that does more": [
    "exitAgain",
    `--- main.ts import { sleep } from "./time";
    export class Poller {
      stopped = false; timer = null;
      stop() { this.stopped = true; this.timer = null; }
      async retry() {
        if (this.stopped) return;
        await sleep(100);
        this.timer = setInterval(poll, 100);
      }
    }
    const poller = new Poller(); app.get("/", () => poller.retry()); app.get("/stop", () => poller.stop());
    --- time.ts export async function sleep(ms) { [[reserveSlot(); ~ ]] await new Promise((done) => setTimeout(done, ms)); }`,
  ],
  "a generic function": [
    "readAfterWait",
    `--- main.ts import { load } from "./api"; let items: string[] = [];
    export async function more() { items = [...items, await load()]; } app.get("/", more);
    --- api.ts export async function load[[<T>(): Promise<T> ~ (): Promise<string>]] { return (await fetch("/")).json(); }`,
  ],
};

describe.each(Object.entries(TWINS))("%s", (_, [remedy, text]) => {
  test(`withholds ${remedy}`, () => expect(remediesIn(text.replace(CHOICE, "$1"))).not.toContain(remedy));
  test("and its safe twin does not", () => expect(remediesIn(text.replace(CHOICE, "$2"))).toContain(remedy));
});
