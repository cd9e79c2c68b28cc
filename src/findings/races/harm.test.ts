import { expect, test } from "vitest";
import { lint } from "../../../rules/testing/lint.ts";

const fill = (body, rest = "") => `let held; const log = [];
export async function get(id) { if (held) return held; ${body} return held; }
${rest}`;
const once = (work) => `let done = false; export async function run() { if (done) return; ${work} done = true; }`;

const withoutDuplicates = { config: { rules: { "shared-state/no-check-then-act": [2, { duplicateWork: false }] } } };

/** The message, and which of the two ways to leave out duplicated work keep the report. */
function rankOf(code) {
  const [{ messageId }, ...others] = lint(code);
  expect(others).toEqual([]);
  return [messageId, lint(code, withoutDuplicates).length === 1, lint(code, { preset: "essential" }).length === 1];
}

test.each([
  ["a query", fill("held = await query(id);")],
  ["a filtered list", fill("let rows = await query(id); rows = rows.filter(isShown); held = rows;")],
  ["a query after a sleep", fill("await new Promise((done) => setTimeout(done, 9)); held = await query(id);")],
  ["parsed data", fill("const text = await download(id); held = JSON.parse(text);")],
])("loading %s twice is only duplicated work", (_, code) => {
  expect(rankOf(code)).toEqual(["duplicateLoad", false, false]);
});

test.each([
  ["a socket that is opened after the wait", fill("const url = await address(); held = open(url);")],
  ["an object that is closed elsewhere", fill("held = await dial(id);", "export function bye() { held.close(); }")],
  ["an object that is listened to", fill("held = await dial(id); held.on('data', print);")],
  [
    "an element that is removed elsewhere",
    fill("held = await render(id);", "export function hide() { held.remove(); }"),
  ],
  ["a timer", fill("const delay = await plan(); held = setTimeout(tick, delay);")],
  ["a random key", fill("held = await generateKeys();")],
  ["a row that is made if none is found", fill("let row = await find(id); if (!row) row = blank(id); held = row;")],
  ["a connection behind a wrapper", fill("held = await retry(() => connect(id));")],
])("%s is lost, and not only made twice", (_, code) => {
  expect(rankOf(code)).toEqual(["duplicateCreate", true, true]);
});

test.each([
  ["a charge", fill("await charge(id); held = await receipt(id);")],
  ["an addition to a list", fill("const page = await fetchPage(id); log.push(page); held = page;")],
])("a load with %s beside it does that twice", (_, code) => {
  expect(rankOf(code)).toEqual(["recordedLate", true, true]);
});

test.each([
  ["before it is stored", fill("const user = await find(id); user.isCached = true; held = user;")],
  ["by other code", fill("held = await find(id);", "export function touch() { held.visits++; }")],
])("an object that is changed %s may do more harm than a repeat", (_, code) => {
  expect(rankOf(code)).toEqual(["duplicateObject", true, false]);
});

test("a late time stamp is essential for a cooldown, and not for an expiry", () => {
  const timed = (work) => `let until = 0;
    export async function run() { const now = Date.now(); if (until > now) return; ${work} until = now + 60; }`;
  expect(rankOf(timed("await sendCode();"))).toEqual(["outdatedComparison", true, true]);
  expect(rankOf(timed("show(await fetchNews());"))).toEqual(["outdatedComparison", true, false]);
});

test("work behind a late flag is essential if it has an effect, and not if it sets something up", () => {
  expect(rankOf(once("await sendInvoice();"))).toEqual(["flagRaisedLate", true, true]);
  expect(rankOf(once("await initEngine();"))).toEqual(["flagRaisedLate", true, false]);
});

test("what is put together after the wait is essential only if it has to be ended", () => {
  expect(rankOf(fill("const url = await address(); held = createSocket(url);"))[2]).toBe(true);
  expect(rankOf(fill("const url = await address(); held = createParser(url);"))[2]).toBe(false);
  expect(rankOf(fill("held = await buildOpenApiSpec();"))[2]).toBe(false);
});

test("an object that is set up during the wait is essential", () => {
  expect(rankOf(fill("let pad = null; pad = new Pad(id); await pad.init(); held = pad;"))[2]).toBe(true);
});

test("a table that is loaded twice is not essential, and a limit that is passed is", () => {
  const table = (limit) => `const prices = new Map();
    export async function load(id) { if (prices.size > ${limit}) return; prices.set(id, await fetchPrice(id)); }`;
  expect(rankOf(table(9))[2]).toBe(true);
  expect(lint(table(0), { preset: "essential" })).toEqual([]);
});

test("a load that depends on a choice does more than repeat work", () => {
  const choose = "let channel; export function choose(next) { channel = next; }";
  expect(rankOf(fill("held = await query(channel);", choose))).toEqual(["duplicateObject", true, false]);
});
