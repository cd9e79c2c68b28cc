// Runs programs on real servers, to show that what the rule reports does leak, and that what it accepts does not.
import { once } from "node:events";
import { createServer } from "node:http";
import { createRequire } from "node:module";
import { expect, onTestFinished, test } from "vitest";
import { applySuggestion, lint } from "./testing/lint.ts";

const require = createRequire(import.meta.url);
const OWN = ["ann", "bob"];
const LEAKED = ["bob", "bob"];

async function listen(listener) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

/** What Ann and Bob are told, if Bob's request arrives while Ann's is in `query()`. */
async function answersOf(code) {
  const waiting = [];
  const hasArrived = new EventTarget();
  const query = () => new Promise((resolve) => waiting.push(resolve) && hasArrived.dispatchEvent(new Event("query")));
  const upstream = await listen((request, response) => response.end(request.headers.authorization));
  const module = {};
  new Function("require", "module", "query", "upstream", code)(require, module, query, upstream);
  const url = await listen(module.exports);

  const answers = [];
  for (const user of OWN) {
    const arrival = once(hasArrived, "query");
    answers.push(fetch(url, { headers: { authorization: user } }).then((response) => response.text()));
    await arrival;
  }
  for (const resume of waiting) resume();
  return Promise.all(answers);
}

const reportsOn = (code) => lint(code, { filename: "server.cjs", preset: "strict" });
const EXPRESS = `const app = require("express")();
module.exports = app;`;

test.each(
  Object.entries({
    "a variable, on node:http": `let user;
    module.exports = async (request, response) => {
      user = request.headers.authorization;
      await query();
      response.end(user);
    };`,
    "a singleton's field, on Express": `${EXPRESS}
    class Greeter {
      #user;
      async greet(user) {
        this.#user = user;
        await query();
        return this.#user;
      }
    }
    const greeter = new Greeter();
    app.get("/", async (request, response) => response.send(await greeter.greet(request.get("authorization"))));`,
  }),
)("%s leaks until the suggestion is taken", async (_, racy) => {
  const reports = reportsOn(racy);
  expect(reports.map(({ messageId }) => messageId)).toEqual(["readBack"]);
  expect(await answersOf(racy)).toEqual(LEAKED);

  const fixed = applySuggestion(racy, reports[0].suggestions[0]);
  expect(reportsOn(fixed)).toEqual([]);
  expect(await answersOf(fixed)).toEqual(OWN);
});

test.each([
  {
    kind: "readByLaterHandler",
    racy: `let user;
      app.use((request, response, next) => { user = request.get("authorization"); next(); });
      app.get("/", async (request, response) => { await query(); response.send(user); });`,
    fixed: `const user = new (require("node:async_hooks").AsyncLocalStorage)();
      app.use((request, response, next) => user.run(request.get("authorization"), next));
      app.get("/", async (request, response) => { await query(); response.send(user.getStore()); });`,
  },
  {
    kind: "sharedSetting",
    racy: `const api = require("axios").create({ proxy: false });
      app.get("/", async (request, response) => {
        api.defaults.headers.common.Authorization = request.get("authorization");
        await query();
        response.send((await api.get(upstream)).data);
      });`,
    // The call takes its settings before it waits for anything.
    fixed: `const api = require("axios").create({ proxy: false });
      app.get("/", async (request, response) => {
        api.defaults.headers.common.Authorization = request.get("authorization");
        const [{ data }] = await Promise.all([api.get(upstream), query()]);
        response.send(data);
      });`,
  },
])("$kind leaks, and its silent twin does not", async ({ kind, racy, fixed }) => {
  expect(reportsOn(EXPRESS + racy).map(({ messageId }) => messageId)).toEqual([kind]);
  expect(await answersOf(EXPRESS + racy)).toEqual(LEAKED);
  expect(reportsOn(EXPRESS + fixed)).toEqual([]);
  expect(await answersOf(EXPRESS + fixed)).toEqual(OWN);
});
