import { describe, expect, test } from "vitest";
import { FILLER } from "./testing/programs.ts";
import { createProject, filesIn, lintFile } from "./testing/projects.ts";

/** The narrowest preset that reports the first file of a large application. */
function presetFor(text) {
  const project = createProject(`${text}\n${FILLER}`);
  const [name] = Object.keys(filesIn(text));
  return ["essential", "recommended", "strict"].find((preset) => lintFile(project, name, { preset }).length > 0);
}

const ROUTE = `--- main.js import { run } from "./run.js"; app.post("/run", (id) => run(id));`;
const PARENT = `--- app.jsx import { View } from "./view.jsx"; export const App = () => <View />;`;

const TOTAL = `--- run.js let total = 0;
  export async function run(amount) { const before = total; await fetch(address); total = before + amount; }`;
const DEPOSIT = `--- run.js export async function run(id) {
    const account = await db.account.findUniqueOrThrow({ where: { id } });
    await db.account.update({ where: { id }, data: { balance: account.balance + 1 } });
  }`;
const once = (work) => `--- run.js let isDone = false;
  export async function run() { if (isDone) return; await ${work}; isDone = true; }\n${ROUTE}`;
const redis = (body) => `--- run.js import Redis from "ioredis"; const redis = new Redis();
  export async function run(id) { ${body} }\n${ROUTE}`;
const effect = (prop) => `--- view.jsx import { useEffect, useState } from "react";
  export function View({ ${prop} }) {
    const [hits, setHits] = useState([]);
    useEffect(() => { find(${prop}).then((found) => setHits(found)); }, [${prop}]);
    return <List rows={hits} />;
  }
  --- app.jsx import { useState } from "react"; import { View } from "./view.jsx";
  export function App() {
    const [text, setText] = useState("");
    return <><input onChange={(event) => setText(event.target.value)} /><View ${prop}={text} /></>;
  }`;
const SCANNER = `--- view.jsx import { useState } from "react";
  export function View() {
    const [parcels, setParcels] = useState([]);
    async function scan(code) { const parcel = await lookUp(code); setParcels([...parcels, parcel]); }
    return <button onClick={scan}>{parcels.length}</button>;
  }`;
const LIBRARY = `--- package.json { "name": "ledger", "exports": "./run.js" }`;

describe.each([
  ["a function that nothing calls", `${TOTAL}\n${ROUTE}`, TOTAL],
  ["queries that nothing leads to", `${DEPOSIT}\n${ROUTE}`, DEPOSIT],
  ["a component that nothing renders", `${SCANNER}\n${PARENT}`, SCANNER],
  ["an effect that loads no list", effect("query"), effect("harbour")],
  ["work that is only repeated", once("api.sendInvoice()"), once("api.prepare()")],
  [
    "a mark in a store, with no request before it",
    redis(`const visits = Number(await redis.get(id)); await redis.set(id, visits + 1);`),
    redis(`if (await redis.get(id)) throw new Error("Taken"); await claim(id); await redis.set(id, 1);`),
  ],
  [
    "a race of a library that shows no occasion",
    `${TOTAL}\n${LIBRARY}\n${ROUTE}`,
    `${TOTAL.replace("fetch", "record")}\n${LIBRARY}`,
  ],
])("in a large project, `essential` leaves out %s", (_, plain, debatable) => {
  test("and keeps its plain twin", () => expect(presetFor(plain)).toBe("essential"));
  test("which `recommended` reports", () => expect(presetFor(debatable)).toBe("recommended"));
});
