import { expect, test } from "vitest";
import plugin from "./index.ts";
import { lint } from "./testing/lint.ts";

const messageOf = (code) => lint(code)[0].message;

test("a message names the entry, and not only its map", () => {
  const code = `const stock = new Map();
    export async function sell(item) { const left = stock.get(item); await pay(); stock.set(item, left - 1); }`;
  expect(messageOf(code)).toContain("the entry for `item` in `stock`");
});

test("a message names the object that the code uses, and not the map inside it", () => {
  const code = `class Users { #rows = new Map(); find(id) { return this.#rows.get(id); } keep(id, u) { this.#rows.set(id, u); } }
    const known = new Users();
    export async function get(id) { if (!known.find(id)) known.keep(id, await load(id)); }`;
  expect(messageOf(code)).toContain("an entry of `known`");
});

test("an object that is a collection itself goes by its class", () => {
  const code = `export class Users {
    async find(id) { if (this[id]) return; const user = await load(id); this[id] = user; }
  }`;
  expect(messageOf(code)).toContain("in `Users`");
});

const sentencesIn = (message) => message.replace(/`[^`]*`/g, "x").split(/(?<=[.?]) (?=[A-Z{])/).length;

// The message of a suggestion is one sentence, and gives an order.
test.each(Object.entries(plugin.rules))("no message of %s has more than two sentences", (_, { meta }) => {
  expect(Object.values(meta.messages).filter((message) => sentencesIn(message) > 2)).toEqual([]);
});
