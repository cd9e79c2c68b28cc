import { testTwins } from "./testing/projects.ts";

testTwins("state in another file", "", {
  "a map": `--- state.ts export const rooms = new Map();
    --- main.ts import { rooms } from "./state";
    export async function join(id) {
      if (rooms.has(id)) return;
      rooms.set(id, [[await ~ ]] openRoom(id)); // racy
    }`,
  "an object": `--- state.js module.exports = { total: 0 };
    --- main.js const state = require("./state");
    exports.add = async (file) => {
      [[ ~ const size = await sizeOf(file);]]
      state.total += [[await sizeOf(file) ~ size]]; // racy
    };`,
  "a map that a helper is given": `--- users.ts export const remember = (users, id, user) => { users.set(id, user); };
    --- main.ts import { remember } from "./users"; const users = new Map();
    export async function find(id) {
      if (users.has(id)) return users.get(id);
      const user = [[await ~ ]] createUser(id);
      remember(users, id, user); // racy
      return user;
    }`,
  "a map that a helper tests": `--- users.ts export function isKnown(users, id) { return users.has(id); }
    --- main.ts import { isKnown } from "./users"; const users = new Map();
    export async function find(id) {
      if (isKnown(users, id)) return;
      users.set(id, [[await ~ ]] createUser(id)); // racy
    }`,
  "a variable behind accessors": `--- token.ts let token; export const getToken = () => token;
    export function setToken(next) { token = next; }
    --- main.ts import { getToken, setToken } from "./token";
    export async function signIn() {
      if (!getToken()) setToken([[await ~ ]] createSession()); // racy
      return getToken();
    }`,
  "a variable that is read directly": `--- db.ts export let connection; export function keep(next) { connection = next; }
    --- main.ts import { connection, keep } from "./db";
    export async function open() {
      if (connection) return;
      keep([[await ~ ]] connect()); // racy
    }`,
  "a count in two files": `--- stock.ts let left = 10; export function remaining() { return left; }
    export function put(count) { left = count; }
    --- main.ts import { remaining, put } from "./stock";
    export async function sell(order) {
      [[const count = remaining(); ~ ]] await charge(order); [[ ~ const count = remaining();]]
      put(count - 1); // racy
    }`,
  "an object from a getter": `--- context.ts const context = { pool: undefined }; export const useContext = () => context;
    --- main.ts import { useContext } from "./context";
    export async function pool() {
      useContext().pool ??= [[await ~ ]] createPool(); // racy
    }`,
  "a part of an object from a getter": `--- context.ts const context = { clients: {} }; export function current() { return context; }
    --- main.ts import { current } from "./context";
    export async function mailer() {
      const { clients } = current();
      if (clients.mail) return clients.mail;
      clients.mail = [[await ~ ]] createMailer(); // racy
      return clients.mail;
    }`,
  "a getter that makes a new object": `--- context.ts const context = {}; export function current() { return [[context ~ { ...context }]]; }
    --- main.ts import { current } from "./context";
    export async function mailer() {
      const context = current();
      if (!context.mail) context.mail = await createMailer(); // racy
      return context.mail;
    }`,
  "an object that its getter makes once": `--- context.ts let context; export function current() { if (!context) context = {}; return context; }
    --- main.ts import { current } from "./context";
    export async function mailer() {
      const context = current();
      if (!context.mail) context.mail = [[await ~ ]] createMailer(); // racy
    }`,
  "a singleton": `--- app.ts export class App {
      private static instance: App; socket?: Socket;
      static getInstance() { return (App.instance ??= new App()); }
    }
    --- main.ts import { App } from "./app";
    export async function socket() {
      const app = App.getInstance();
      if (!app.socket) app.socket = [[await ~ ]] openSocket(); // racy
    }`,
  "static methods": `--- jobs.ts export class Jobs {
      private static started = new Set();
      static has(id) { return this.started.has(id); }
      static note(id) { Jobs.started.add(id); }
    }
    --- main.ts import { Jobs } from "./jobs";
    export async function start(id) {
      if (Jobs.has(id)) return;
      [[await launch(id); ~ ]]
      Jobs.note(id); // racy
      [[ ~ await launch(id);]]
    }`,
  "a base class": `--- base.ts export abstract class Base {
      protected socket?: Socket;
      protected get isOpen() { return this.socket !== undefined; }
      protected attach(socket) { this.socket = socket; }
    }
    --- main.ts import { Base } from "./base";
    export class Feed extends Base {
      async open() {
        if (this.isOpen) return;
        this.attach([[await ~ ]] openSocket()); // racy
      }
    }`,
});

const WALLET = `--- wallet.ts export class Wallet {
    private coins = 0;
    balance() { return this.coins; }
    reset(coins: number) { this.coins = coins; }
  }
  --- main.ts import { Wallet } from "./wallet";`;
const pay = (wallet) => `async pay(order) {
    [[const coins = ${wallet}.balance(); ~ ]] await ship(order); [[ ~ const coins = ${wallet}.balance();]]
    ${wallet}.reset(coins - order.price); // racy
  }`;

testTwins("a service from another file", WALLET, {
  "as a parameter property": `export class Shop { constructor(private readonly wallet: Wallet) {} ${pay("this.wallet")} }`,
  "as a typed field": `export class Shop { #wallet: Wallet; constructor(wallet) { this.#wallet = wallet; } ${pay("this.#wallet")} }`,
  "as a typed parameter": `export class Shop { constructor(wallet: Wallet) { this.wallet = wallet; } ${pay("this.wallet")} }`,
  "made by its user": `export class Shop { wallet = new Wallet(); ${pay("this.wallet")} }`,
  injected: `import { inject } from "@angular/core"; export class Shop { wallet = inject(Wallet); ${pay("this.wallet")} }`,
  "in a variable": `const wallet = new Wallet(); export const shop = { ${pay("wallet")} };`,
  "made in a third file": `import { wallet } from "./services"; export const shop = { ${pay("wallet")} };
    --- services.ts import { Wallet } from "./wallet"; export const wallet = new Wallet();`,
});

const PANEL = `--- main.ts import { forecast } from "./forecast";
  let isRefreshing = false;
  export async function refresh(town) {
    if (isRefreshing) return;
    isRefreshing = true; // racy
    show(await forecast(town));
    isRefreshing = false;
  }
  --- forecast.ts `;

testTwins("whether an imported function can reject", PANEL, {
  "a catch that throws again": `export async function forecast(town) {
    try { return await load(town); } catch (error) { log(error); [[throw error ~ return null]]; } }`,
  "a promise that leaves the try": `export async function forecast(town) { try { return [[ ~ await]] load(town); } catch { return null; } }`,
  "a wait before the try": `export async function forecast(town) { [[await connect(); ~ ]] try { await load(town); } catch {} }`,
  "a wait in the catch": `export async function forecast(town) { try { await load(town); } catch { [[await ~ void]] report(town); } }`,
  "a chain": `export const forecast = (town) => load(town).then(parse)[[ ~ .catch(() => undefined)]];`,
  "a named handler": `function ignore(error) { [[throw error ~ log(error)]]; } export const forecast = (town) => load(town).catch(ignore);`,
  "a promise of its own": `export function forecast(town) {
    return new Promise((resolve, reject) => load(town, (error, text) => (error ? [[reject(error) ~ resolve(null)]] : resolve(text)))); }`,
  "all that settle": `export async function forecast(town) { return Promise.[[all ~ allSettled]]([load(town), load("here")]); }`,
  "a result for a failure": `export async function forecast(town) {
    try { const reply = await fetch(town); if (!reply.ok) throw new Error(); return { value: await reply.json() }; }
    [[finally { log(town); } ~ catch (error) { return { error }; }]] }`,
  "a helper in a third file": `import { attempt } from "./attempt"; export const forecast = (town) => attempt(() => load(town));
    --- attempt.ts export async function attempt(work) { [[return await work(); ~ try { return await work(); } catch { return null; }]] }`,
  "a chain of helpers": `const a = (town) => load(town)[[ ~ .catch(() => null)]]; const b = async (town) => a(town); const c = (town) => b(town);
    export async function forecast(town) { return await c(town); }`,
  "a wrapped function": `const quiet = (work) => async (...args) => { [[return work(...args); ~ try { return await work(...args); } catch { return null; }]] };
    export const forecast = quiet(async (town) => load(town));`,
  "no wait at all": `export async function forecast(town) { [[if (!town) throw new Error(); ~ ]] return { town }; }`,
});

testTwins("whether an imported function can wait", "", {
  "a value at hand": `--- rate.ts export async function rateOf(code) { return [[await fetchRate(code) ~ 2]]; }
    --- main.ts import { rateOf } from "./rate"; let total = 0;
    app.post("/", async (code) => {
      total += await rateOf(code); // racy
    });`,
  "a lookup in a table": `--- rate.ts const RATES = new Map([["a", 1] ]), FEES = { a: 1 };
    export async function rateOf(code: string) { const fee = FEES.a; return [[fetchRate(code) ~ RATES.get(code) ?? Math.max(fee, 1)]]; }
    --- main.ts import { rateOf } from "./rate"; let total = 0;
    app.post("/", async (code) => {
      total += await rateOf(code); // racy
    });`,
  "a plain function": `--- rate.ts export function rateOf(code: string) { const rate = [[fetchRate(code) ~ code.length * 2]]; return rate; }
    --- main.ts import { rateOf } from "./rate"; let total = 0;
    app.post("/", async (code) => {
      total += await rateOf(code); // racy
    });`,
  "a promise that is resolved": `--- rate.ts export const rateOf = (code) => Promise.resolve([[fetchRate(code) ~ code ? 1 : 2]]);
    --- main.ts import { rateOf } from "./rate"; let total = 0;
    app.post("/", async (code) => {
      total += await rateOf(code); // racy
    });`,
});
