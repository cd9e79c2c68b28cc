// The edits for MongoDB's driver and for Mongoose.
import { describe, expect, test } from "vitest";
import { applySuggestion } from "../testing/lint.ts";
import { createProject, lintFile } from "./testing/projects.ts";

const DRIVER = `--- main.ts import { MongoClient } from "mongodb"; import { Item } from "./item";`;
const mongoose = (fields = "n: Number", more = "") => `--- item.ts import mongoose from "mongoose"; ${more}
  export const Item = mongoose.model("Item", new mongoose.Schema({ ${fields} }));
  --- main.ts import { Item } from "./item";`;

const LOAD = "const item = await Item.findOne({ _id: id });\nif (!item) return false;";
const update = (filter, data) => `await Item.updateOne({ _id: id${filter} }, { ${data} });`;
const checked = (test, filter, data) =>
  `${LOAD}\nif (${test}) return false;\nconst updated = ${update(`, ${filter}`, data)}\nif (updated.matchedCount === 0) return false;\nawait ship(item);`;
const unchecked = (test, data) => `${LOAD}\nif (${test}) return false;\n${update("", data)}\nawait ship(item);`;
const REDEEM = "const item = await Item.findOne({ token: id });\nif (!item) return false;";

const FLAG = ["item.used", "$set: { used: true }"];
const STATE = ['item.state !== "open"', '$set: { state: "paid" }'];
const STOCK = ["item.n < 2", "$inc: { n: -2 }"];
const SUM = `${LOAD}\n${update("", "$set: { n: item.n + 1 }")}`;

function editsOf(prelude, body) {
  const project = createProject(`${prelude}\nexport async function f(id) {\n${body}\n}`);
  const reports = lintFile(project, "main.ts");
  expect(reports).toHaveLength(1);
  return (reports[0].suggestions ?? []).map((suggestion) => {
    const text = applySuggestion(project.read("main.ts"), suggestion);
    expect(lintFile(project, "main.ts", { text, preset: "strict" })).toEqual([]);
    return text.slice(text.indexOf("f(id) {\n") + 8, text.lastIndexOf("\n}"));
  });
}

describe.each([
  ["MongoDB", DRIVER],
  ["Mongoose", mongoose()],
])("with %s, the suggestion", (_, prelude) => {
  test.each([
    ["asks that a flag is not set, or is missing", FLAG, "used: { $ne: true }"],
    ["rules out a state", ['item.state === "paid"', STATE[1]], 'state: { $ne: "paid" }'],
    ["asks for a state", STATE, 'state: "open"'],
    ["asks for a state that is then unset", [STATE[0], "$unset: { state: 1 }"], 'state: "open"'],
    ["asks for an amount", STOCK, "n: { $gte: 2 }"],
    ["asks that there is no time yet", ["item.usedAt", "$set: { usedAt: new Date() }"], "usedAt: null"],
  ])("%s", (_, [test, data], filter) => {
    expect(editsOf(prelude, unchecked(test, data))).toEqual([checked(test, filter, data)]);
  });

  test.each(["deleteOne", "deleteMany"])("counts what %s has removed", (method) => {
    const removal = `await Item.${method}({ token: id });`;
    expect(editsOf(prelude, `${REDEEM}\n${removal}\nawait ship(item);`)).toEqual([
      `${REDEEM}\nconst removed = ${removal}\nif (removed.deletedCount === 0) return false;\nawait ship(item);`,
    ]);
  });
});

describe("a default of Mongoose, which an older document does not hold,", () => {
  test.each([
    ["is not asked for", 'state: { type: String, default: "open" }', unchecked(...STATE), 0],
    ["is not taken from", "n: { type: Number, default: 5 }", unchecked(...STOCK), 0],
    ["is not added to", "n: { type: Number, default: 0.5 }", SUM, 0],
    ["is added to if it is 0", "n: { type: Number, default: 0 }", SUM, 1],
    ["may differ from a value", "used: { type: Boolean, default: false }", unchecked(...FLAG), 1],
  ])("%s", (_, fields, body, count) => {
    expect(editsOf(mongoose(fields), body)).toHaveLength(count);
  });
});

test("no operator goes into a filter that Mongoose sanitizes", () => {
  const prelude = mongoose(undefined, 'mongoose.set("sanitizeFilter", true);');
  expect([FLAG, STOCK, STATE].map((each) => editsOf(prelude, unchecked(...each)).length)).toEqual([0, 0, 1]);
});
