import { testTwins } from "./cross-file/testing/projects.ts";

// In `[[a ~ b]]`, `a` is racy and `b` is its safe twin.

const EXPRESS = `--- main.js
  import express from "express";
  const app = express();`;

testTwins("whose code it is", "", {
  "the application's, or a bundle": `--- [[app~vendor]]/main.js import express from "express"; let user;
    express().get("/me", async (a, b) => {
      user = a.user; // racy
      await audit();
      b.json(user);
    });`,
  "a procedure of tRPC": `--- main.js import { initTRPC } from "@trpc/server"; const t = initTRPC.create(); let user;
    export const me = t.procedure.query(async ({ ctx }) => {
      [[~ const]] user = ctx.user; // racy
      await audit();
      return user;
    });`,
});

testTwins("what is shared", EXPRESS, {
  "a module's variable": `let user;
    app.get("/me", async (a, b) => {
      [[~ const]] user = a.user; // racy
      await audit();
      b.json(user);
    });`,
  "a field of a module's object, that is handed on whole": `const view = {};
    app.get("/me", async (a, b) => {
      [[~ const view = {};]]
      view.name = a.user.name; // racy
      await audit();
      b.render("me", view);
    });`,
  "an object that is merged into": `const view = {};
    app.get("/me", async (a, b) => {
      [[~ const view = {};]]
      Object.assign(view, { name: a.user.name }); // racy
      await audit();
      b.send(view.name);
    });`,
  "an entry under a fixed key": `const context = new Map();
    app.get("/me", async (a, b) => {
      context.set([["user" ~ a.id]], a.user); // racy
      await audit();
      b.json(context.get([["user" ~ a.id]]));
    });`,
  "a property under a fixed key": `const carts = {};
    app.get("/cart", async (a, b) => {
      carts[ [["current" ~ a.user.id]] ] = a.session.cart; // racy
      await audit();
      b.json(carts[ [["current" ~ a.user.id]] ]);
    });`,
  "a global": `app.get("/me", async (a, b) => {
      [[globalThis ~ a]].tenant = a.hostname; // racy
      await audit();
      b.json([[globalThis ~ a]].tenant);
    });`,
  "the application's locals": `app.get("/me", async (a, b) => {
      [[a.app ~ b]].locals.user = a.user; // racy
      await audit();
      b.json([[a.app ~ b]].locals.user);
    });`,
  "a variable of a factory": `function createContext() {
      let user;
      return {
        enter(given) {
          user = given; // racy
        },
        current: () => user,
      };
    }
    [[const context = createContext(); ~]]
    app.get("/me", async (a, b) => {
      [[~ const context = createContext();]]
      context.enter(a.user);
      await audit();
      b.json(context.current());
    });`,
  "an object that is looked up for the request": `const scope = { user: undefined };
    const current = () => [[scope ~ storage.getStore() ?? scope]];
    app.get("/me", async (a, b) => {
      current().user = a.user; // racy
      await audit();
      b.json(current().user);
    });`,
  "a static field": `class Context { static user; }
    app.get("/me", async (a, b) => {
      Context.user = a.user; // racy
      [[await ~ void]] audit();
      b.json(Context.user);
    });`,
  "a variable of the function that sets the server up": `export function mount(router) {
      [[let user; ~]]
      router.get("/me", async (a, b) => {
        [[~ let user;]]
        user = a.user; // racy
        await audit();
        b.json(user);
      });
    }`,
  "an instance": `class Report {
      async build(owner) {
        this.owner = owner; // racy
        const rows = await query();
        return rows.filter((row) => row.owner === this.owner);
      }
    }
    const report = new Report();
    app.get("/report", async (a, b) => b.json(await [[report ~ new Report()]].build(a.user.id)));`,
  "an instance behind a getter": `class Session {
      static instance;
      static get() { return [[(Session.instance ??= new Session()) ~ new Session()]]; }
      enter(user) {
        this.user = user; // racy
      }
    }
    app.get("/me", async (a, b) => {
      const session = Session.get();
      session.enter(a.user);
      await audit();
      b.json(session.user);
    });`,
});

testTwins("what lies between the write and the read", `${EXPRESS}\nlet user;`, {
  "a promise's callback": `app.get("/me", (a, b) => {
      user = a.user; // racy
      load(user).then((rows) => b.json([rows, [[user ~ a.user]] ]));
    });`,
  "an error-first callback": `app.get("/me", (a, b) => {
      user = a.user; // racy
      db.query("…", (error, rows) => {
        if (error) return b.sendStatus(500);
        b.json([rows, [[user ~ a.user]] ]);
      });
    });`,
  "a wait before the write": `app.get("/me", async (a, b) => {
      user = await authenticate(a.headers.authorization); // racy
      [[await audit(); ~]]
      b.json(user);
    });`,
  "a helper that does not really wait": `async function check() { [[await audit(); ~]] }
    app.get("/me", async (a, b) => {
      user = a.user; // racy
      await check();
      b.json(user);
    });`,
  "a second write": `app.get("/me", async (a, b) => {
      user = a.user; // racy
      await audit();
      [[~ user = a.user;]]
      b.json(user);
    });`,
  "a lock": `import { Mutex } from "async-mutex";
    const mutex = new Mutex();
    app.get("/me", async (a, b) => {
      [[~ await mutex.runExclusive(async () => {]]
      user = a.user; // racy
      await audit();
      b.json(user);
      [[~ });]]
    });`,
  "a chain of promises in the caller": `let tail = Promise.resolve();
    async function print(owner) {
      user = owner; // racy
      await warmUp();
      return render(user);
    }
    app.get("/me", async (a, b) => {
      const page = [[Promise.resolve() ~ tail]].then(() => print(a.user));
      tail = page.catch(() => {});
      b.send(await page);
    });`,
  "a lock in the caller": `import { Mutex } from "async-mutex";
    const mutex = new Mutex();
    async function print(owner) {
      user = owner; // racy
      await warmUp();
      return render(user);
    }
    app.get("/me", async (a, b) => b.send(await [[print(a.user) ~ mutex.runExclusive(() => print(a.user))]]));`,
  "a test that the value is still this request's": `app.get("/me", async (a, b) => {
      user = a.user; // racy
      await audit();
      [[~ if (user !== a.user) return b.sendStatus(409);]]
      b.json(user);
    });`,
});

testTwins("whose data it is", EXPRESS, {
  "the same for all": `let rates;
    app.get("/rates", async (a, b) => {
      rates = makeRates([[a.query.currency ~ a.app.get("currency")]]); // racy
      await audit();
      b.json(rates);
    });`,
  "a client that is made once": `let client;
    app.get("/me", async (a, b) => {
      if ([[client?.host !== a.hostname ~ !client]])
        client = connect(a.hostname); // racy
      await audit();
      b.json(client.status);
    });`,
  "a list that each request empties and fills": `let rows = [];
    app.get("/rows", async (a, b) => {
      [[~ const batch = rows;]]
      rows = []; // racy
      for (const id of a.query.ids) rows.push(await load(id));
      b.json(rows);
    });`,
  "settings that other handlers read": `let settings;
    app.put("/settings", async (a, b) => {
      settings = a.body; // racy
      await save(settings);
      b.json(settings);
    });
    [[~ app.get("/settings", (a, b) => b.json(settings));]]`,
  "a constant that the request chooses": `let plan;
    app.get("/plan", async (a, b) => {
      if ([[a.user.hasPaid ~ IS_FREE_WEEK]])
        plan = "gold"; // racy
      else plan = "plain";
      await audit();
      b.json(plan);
    });`,
  "a total": `let bytes = 0;
    app.post("/upload", async (a, b) => {
      bytes = [[~ bytes +]] a.body.length; // racy
      await audit();
      b.json(bytes);
    });`,
  "given to a callback": `let user;
    app.get("/me", (a, b) => {
      verify([[a.cookies.token ~ SERVICE_TOKEN]], async (error, claims) => {
        user = claims; // racy
        await audit();
        b.json(user);
      });
    });`,
});

testTwins("a middleware and a later handler", `${EXPRESS}\nlet tenant;`, {
  "the handler waits": `app.use((a, b, c) => {
      tenant = a.hostname; // racy
      c();
    });
    app.get("/rows", async (a, b) => {
      [[await audit(); ~]]
      b.json(await query(tenant));
    });`,
  "the middleware waits": `app.use(async (a, b, c) => {
      tenant = a.hostname; // racy
      [[await audit(); ~]]
      c();
    });
    app.get("/name", (a, b) => b.send(tenant));`,
  "a helper reads it": `const table = (name) => tenant + name;
    app.use((a, b, c) => {
      [[~ a.]]tenant = a.hostname; // racy
      c();
    });
    app.get("/rows", async (a, b) => b.json([await query("plans"), await query(table("rows"))]));`,
  "a setting that a request stores for all": `app.[[use( ~ put("/tenant",]] (a, b, c) => {
      tenant = a.body.tenant; // racy
      [[c() ~ b.end()]];
    });
    app.get("/rows", async (a, b) => { await audit(); b.json(tenant); });`,
});

testTwins("a shared client", EXPRESS, {
  "the defaults of axios": `import axios from "axios";
    app.get("/me", async (a, b) => {
      axios.defaults.headers.common["Authorization"] = a.headers.authorization; // racy
      const me = await axios.get("/me");
      b.json([me, [[await axios.get("/orders") ~ axios.isCancel(me)]] ]);
    });`,
  "an instance of axios": `import axios from "axios";
    [[const api = axios.create(); ~]]
    app.get("/me", async (a, b) => {
      [[~ const api = axios.create();]]
      api.defaults.baseURL = a.user.region; // racy
      await audit();
      b.json(await api.get("/me"));
    });`,
  "credentials, used through another object": `import { google } from "googleapis";
    const auth = new google.auth.OAuth2();
    app.get("/files", async (a, b) => {
      [[~ const auth = new google.auth.OAuth2();]]
      auth.setCredentials(a.session.tokens); // racy
      const drive = google.drive({ version: "v3", auth });
      const { data } = await drive.files.list();
      b.json(await drive.files.get(data.files[0]));
    });`,
  "credentials, set by a helper that gives another object": `import { google } from "googleapis";
    [[const auth = new google.auth.OAuth2(); ~]]
    async function mailOf(id) {
      [[~ const auth = new google.auth.OAuth2();]]
      auth.setCredentials(await tokensOf(id)); // racy
      return google.gmail({ version: "v1", auth });
    }
    app.get("/mail", async (a, b) => {
      const gmail = await mailOf(a.user.id);
      const { data } = await gmail.users.messages.list();
      b.json(await gmail.users.messages.get(data.messages[0]));
    });`,
  "an option among others": `import { mailer } from "some-mailer";
    app.post("/mail", async (a, b) => {
      mailer.configure({ [[apiKey ~ retries]]: a.user.setting }); // racy
      const page = await render();
      b.json(await mailer.send(page));
    });`,
  "a header": `import { createClient } from "some-api";
    const api = createClient();
    app.get("/rows", async (a, b) => {
      api.[[headers ~ cache]].set("tenant", a.hostname); // racy
      await audit();
      b.json(await api.rows());
    });`,
  "a session of Supabase": `import { createClient } from "@supabase/supabase-js";
    const supabase = createClient(URL, KEY);
    app.get("/rows", async (a, b) => {
      await supabase.auth.setSession(a.session.tokens); // racy
      [[await audit(); ~]]
      b.json(await supabase.from("rows").select());
    });`,
  "options that are given to fetch": `const options = { headers: {} };
    app.get("/rows", async (a, b) => {
      options.headers.authorization = a.headers.authorization; // racy
      const url = await discover();
      b.json(await fetch(url, [[options ~ { headers: a.headers }]]));
    });`,
  "a token, used by a helper": `import Spotify from "spotify-web-api-node";
    const spotify = new Spotify();
    const playlists = (id) => spotify.getUserPlaylists(id);
    app.get("/lists", async (a, b) => {
      spotify.setAccessToken(a.user.token); // racy
      const me = await spotify.getMe();
      [[~ spotify.setAccessToken(a.user.token);]]
      b.json(await playlists(me.id));
    });`,
  "a language, set by a middleware": `import i18next from "i18next";
    app.use(async (a, b, c) => {
      await [[i18next ~ a.i18n]].changeLanguage(a.query.lang); // racy
      c();
    });
    app.get("/hello", async (a, b) => { await audit(); b.send(i18next.t("hello")); });`,
  "a client that keeps requests apart itself": `import * as tracker from [["some-tracker" ~ "@sentry/node"]];
    app.get("/me", async (a, b) => {
      tracker.setUser(a.user); // racy
      await audit();
      tracker.captureMessage("seen");
    });`,
});

const BODY = "await audit(); return show(current);";

testTwins("the handlers of each framework", "--- main.ts\nlet current: unknown;", {
  "node:http": `import { createServer } from "node:http";
    [[createServer ~ onStart]](async (a) => {
      current = a.url; // racy
      ${BODY}
    });`,
  "a controller that only its parameters give away": `export const profile = async (a, b) => {
      current = a.params.id; // racy
      await audit();
      b.[[json ~ push]](current);
    };`,
  "a type that extends a request": `import type { Request } from [["express" ~ "puppeteer"]];
    interface Signed extends Request { account: string }
    export async function profile(a: Signed) {
      current = a.account; // racy
      ${BODY}
    }`,
  Fastify: `import Fastify from "fastify";
    const server = Fastify();
    server.route({ method: "GET", url: "/", [[handler ~ errorHandler]]: async (a) => {
      current = a.id; // racy
      ${BODY}
    } });`,
  "a hook of Fastify": `export default async function (server) {
      server.addHook([["onRequest" ~ "onRoute"]], async (a) => {
        current = a.id; // racy
      });
      server.get("/", async () => { ${BODY} });
    }`,
  Koa: `import Koa from "koa";
    new Koa().use(async (a, b) => {
      current = a.[[state ~ app]].account; // racy
      await b();
      a.body = current;
    });`,
  Hono: `import { Hono } from "hono";
    new Hono().get("/", async (a) => {
      current = a.[[req.header("x-user") ~ env.DB]]; // racy
      ${BODY}
    });`,
  "a route of Next.js, in a wrapper": `export const [[POST ~ prepare]] = withAuth(async (a) => {
      current = await a.json(); // racy
      ${BODY}
    });`,
  getServerSideProps: `export async function [[getServerSideProps ~ getStaticProps]]({ locale }) {
      current = locale; // racy
      ${BODY}
    }`,
  "a server action": `export async function rename(a) {
      [["use server"; ~]]
      current = a.get("name"); // racy
      ${BODY}
    }`,
  "the cookies of Next.js": `import { cookies } from "next/headers";
    async function who() { return [[(await cookies()).get("id") ~ "guest"]]; }
    export async function GET() {
      current = await who(); // racy
      ${BODY}
    }`,
  "the user of a server action": `export async function rename() {
      "use server";
      current = await [[getServerSession ~ getSettings]](); // racy
      ${BODY}
    }`,
  Bun: `[[Bun.serve ~ register]]({
      async fetch(a) {
        current = a.url; // racy
        ${BODY}
      },
    });`,
  Workers: `export default {
      async fetch(a, b) {
        current = [[a.url ~ b.DB]]; // racy
        ${BODY}
      },
    };`,
  "a Durable Object": `import { DurableObject } from "cloudflare:workers";
    export class Room extends DurableObject {
      async fetch(a: Request) {
        this.visitor = a.url; // racy
        await [[fetch(HOOK) ~ this.ctx.storage.get("name")]];
        return new Response(this.visitor);
      }
    }`,
  BullMQ: `import { Worker } from "bullmq";
    async function work(a) {
      current = a.data.customer; // racy
      ${BODY}
    }
    new Worker("mail", work, { connection [[, concurrency: 8 ~]] });`,
  Bull: `import Queue from "bull";
    new Queue("mail").process("welcome", [[4 ~ 1]], async (a) => {
      current = a.data.customer; // racy
      ${BODY}
    });`,
  Agenda: `import { Agenda } from "agenda";
    new Agenda().define("mail", [[~ { concurrency: 1 },]] async (a) => {
      current = a.attrs.data; // racy
      ${BODY}
    });`,
  KafkaJS: `import { Kafka } from "kafkajs";
    new Kafka().consumer().run({ [[partitionsConsumedConcurrently: 3, ~]] eachMessage: async ({ message }) => {
      current = message.key; // racy
      ${BODY}
    } });`,
  "AWS Lambda": `export const [[serve ~ handler]] = async (a) => {
      current = [a.headers.host, a.body]; // racy
      ${BODY}
    };`,
});

const NEST = `--- main.ts
  import { Controller, Get, Inject, Injectable, Param, Scope, type ExecutionContext } from "@nestjs/common";
  import { REQUEST } from "@nestjs/core";`;
const SERVICE = `async build(id: string) {
    this.id = id; // racy
    await audit();
    return render(this.id);
  }`;

testTwins("the scopes of NestJS", NEST, {
  "request scope": `@Injectable([[~ { scope: Scope.REQUEST }]]) export class Reports { ${SERVICE} }`,
  "transient scope": `@Injectable({ scope: Scope.[[DEFAULT ~ TRANSIENT]] }) export class Reports { ${SERVICE} }`,
  "transient scope, in a holder that all requests share": `@Injectable({ scope: Scope.TRANSIENT }) export class Reports { ${SERVICE} }
    @Controller([[~ { scope: Scope.REQUEST }]]) export class Pages {
      constructor(private reports: Reports) {}
      @Get() show(a) { return this.reports.build(a.user); }
    }`,
  "an injected request": `@Injectable() export class Reports {
      constructor(@Inject([["CONFIG" ~ REQUEST]]) private given: unknown) {}
      ${SERVICE}
    }`,
  "a dependency in request scope": `@Injectable([[~ { scope: Scope.REQUEST }]]) class Tenant {}
    @Injectable() export class Reports { constructor(private tenant: Tenant) {} ${SERVICE} }`,
  "a scope that the module chooses": `@Injectable() export class Reports { ${SERVICE} }
    export const providers = [{ provide: "reports", useClass: Reports [[~ , scope: Scope.REQUEST]] }];`,
  "a controller": `@Controller({ path: "a" [[~ , scope: Scope.REQUEST]] }) export class Reports {
      @Get(":id") ${SERVICE.replace("id: string", '@Param("id") id: string')}
    }`,
  "a guard that fills a service": `@Injectable([[~ { scope: Scope.REQUEST }]]) export class Tenant { id?: string }
    @Injectable() export class Guard {
      constructor(private tenant: Tenant) {}
      canActivate(context: ExecutionContext) {
        this.tenant.id = context.switchToHttp().getRequest().hostname; // racy
        return true;
      }
    }
    @Injectable() export class Rows {
      constructor(private tenant: Tenant) {}
      async list() { await audit(); return query(this.tenant.id); }
    }`,
  "an injected client": `import { Ledger } from "some-ledger";
    @Controller() export class Rows {
      constructor(private ledger: Ledger) {}
      @Get() async list(@Param("tenant") tenant: string) {
        this.ledger.setTenant(tenant); // racy
        [[await audit(); ~]]
        return this.ledger.list();
      }
    }`,
  "an interceptor": `@Injectable() export class Stamp {
      intercept(context: ExecutionContext, next) {
        [[this.~const ]]path = context.switchToHttp().getRequest().path; // racy
        return next.handle().pipe(map((data) => ({ data, path: [[this.~]]path })));
      }
    }`,
  "a processor": `import { Processor, WorkerHost } from "@nestjs/bullmq";
    @Processor("mail" [[, { concurrency: 5 } ~]]) export class Mail extends WorkerHost {
      ${SERVICE.replace("build", "process")}
    }`,
});

testTwins("across files", "", {
  "a setter, a middleware and a reader": `--- context.js
    let tenant;
    export function enter(name) {
      tenant = name; // racy
    }
    export const current = () => tenant;
    --- rows.js
    import { current } from "./context.js";
    export async function rows() { await connect(); return query(current()); }
    --- main.js
    import express from "express";
    import { enter } from "./context.js";
    import { rows } from "./rows.js";
    const app = express();
    [[app.use((a, b, c) => { enter(a.hostname); c(); }); ~ enter(process.env.TENANT);]]
    app.get("/", async (a, b) => b.json(await rows()));`,
  "a client of the project, in CommonJS": `--- client.js
    class Client {
      setToken(token) {
        this.token = token; // racy
      }
      get(path) { return fetch(path, { headers: { authorization: this.token } }); }
    }
    module.exports = { Client, shared: new Client() };
    --- orders.js
    const { Client, shared } = require("./client.js");
    exports.list = async (a, b) => {
      const client = [[shared ~ new Client()]];
      client.setToken(a.cookies.token);
      const me = await client.get("/me");
      b.json(await client.get("/orders/" + me.id));
    };`,
  "a library's client from another file": `--- api.js
    import axios from "axios";
    export const api = axios.create();
    export const orders = async () => { await limit(); return [[api ~ axios]].get("/orders"); };
    --- route.js
    import { api, orders } from "./api.js";
    export async function GET(a) {
      api.defaults.headers.Authorization = a.headers.get("authorization"); // racy
      return Response.json(await orders());
    }`,
  "a session with another server, that is renewed on the way": `--- proxy.ts
    let session;
    const status = () => fetch(ROUTER, { headers: { session } });
    export async function serve(a: Request) {
      [[~ await status();]]
      session = sessionFor(a.url); // racy
      await migrate();
      return forward(a);
    }`,
  "a processor that is registered elsewhere": `--- work.js
    let customer;
    export default async function (job) {
      customer = job.data.customer; // racy
      await render();
      await send(customer);
    }
    --- main.js
    import { Worker } from "bullmq";
    import work from "./work.js";
    new Worker("mail", work, { concurrency: [[Number(process.env.JOBS) ~ 1]] });`,
  "a dispatcher whose routes are in a table": `--- mode.ts
    const mode = { isEmbedded: false };
    export const detect = (url: string) => {
      mode.isEmbedded = url.includes("embed"); // racy
    };
    export const isEmbedded = () => mode.isEmbedded;
    --- main.ts
    import { detect } from "./mode.ts";
    export async function serve(a: Request) {
      [[detect(a.url); ~]]
      await migrate();
      [[~ detect(a.url);]]
      return routes[a.method](a);
    }`,
});

testTwins("what shows a request", "--- main.js", {
  "an address, only beside another part of a request": `let opened;
    export async function open(a) {
      opened = a.originalUrl + a.[[query ~ page]]; // racy
      await audit();
      return opened;
    }`,
});

testTwins("what a page does", "--- main.js", {
  "a guard of its router": `import { createRouter } from [["some-server" ~ "vue-router"]];
    let locale;
    createRouter().beforeEach(async (to, from, next) => {
      locale = to.params.locale ?? to.query.locale; // racy
      await loadMessages();
      show(locale);
      next();
    });`,
});
