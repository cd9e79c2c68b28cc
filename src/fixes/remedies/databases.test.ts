import { describe, expect, test } from "vitest";
import { applySuggestion, lint } from "../../../rules/testing/lint.ts";

const PRISMA = `import { PrismaClient } from "@prisma/client"; const db = new PrismaClient();`;
const MONGO = `import { db } from "./db"; import { ObjectId } from "mongodb";`;
const TYPEORM = `import { repo } from "./db"; import { In } from "typeorm";`;
const DRIZZLE = `import { db, items } from "./db"; import { eq } from "drizzle-orm";`;

const LOAD = "const item = await db.item.findUniqueOrThrow({ where: { id } });";
const update = (data) => `await db.item.update({ where: { id }, data: { ${data} } });`;
const programOf = (prelude, lines) =>
  `${prelude}\nexport async function f(id: string, n: number, text) {\n${lines.join("\n")}\n}`;

describe("the suggestion", () => {
  test.each([
    [
      "lets Prisma add, and keeps the read for its error",
      PRISMA,
      [LOAD, update("stock: item.stock + n")],
      ["await db.item.findUniqueOrThrow({ where: { id } });", update("stock: { increment: n }")],
    ],
    [
      "repeats a check of an amount",
      PRISMA,
      [LOAD, `if (item.stock < n) throw new Error("out");`, update("stock: item.stock - n")],
      [
        LOAD,
        `if (item.stock < n) throw new Error("out");`,
        "const updated = await db.item.updateMany({ where: { id, stock: { gte: n } }, data: { stock: { decrement: n } } });",
        `if (updated.count === 0) throw new Error("out");`,
      ],
    ],
    [
      "repeats a check of a flag",
      PRISMA,
      [LOAD, "if (item.used) return false;", update("used: true")],
      [
        LOAD,
        "if (item.used) return false;",
        "const updated = await db.item.updateMany({ where: { id, used: item.used }, data: { used: true } });",
        "if (updated.count === 0) return false;",
      ],
    ],
    [
      "turns $set into $inc",
      MONGO,
      [
        "const item = await db.items.findOne({ _id: id });",
        "if (!item) return;",
        "await db.items.updateOne({ _id: id }, { $set: { stock: item.stock - n * 2 } });",
      ],
      [
        "const item = await db.items.findOne({ _id: id });",
        "if (!item) return;",
        "await db.items.updateOne({ _id: id }, { $inc: { stock: -(n * 2) } });",
      ],
    ],
    [
      "repeats a check of a state",
      TYPEORM,
      [
        "const item = await repo.findOneByOrFail({ id });",
        `if (item.state !== "open") return;`,
        `await repo.update({ id }, { state: "paid" });`,
        "await ship(id);",
      ],
      [
        "const item = await repo.findOneByOrFail({ id });",
        `if (item.state !== "open") return;`,
        `const updated = await repo.update({ id, state: "open" }, { state: "paid" });`,
        "if (updated.affected === 0) return;",
        "await ship(id);",
      ],
    ],
  ])("%s", (_, prelude, before, after) => {
    const code = programOf(prelude, before);
    const fixed = applySuggestion(code, lint(code)[0].suggestions[0]);
    expect(fixed).toBe(programOf(prelude, after));
    expect(lint(fixed, { preset: "strict" })).toEqual([]);
  });
});

describe("there is no suggestion", () => {
  const OUT = "if (item.stock < n) return;";
  test.each([
    ["for what may be text", PRISMA, [LOAD, update("log: item.log + text")]],
    ["for a column that may be null", PRISMA, [LOAD, update("stock: item.stock! + n")]],
    ["if the old value is used again", PRISMA, [LOAD, update("stock: item.stock + n"), "return item.stock + n;"]],
    ["for a sum with a cap", PRISMA, [LOAD, update("stock: Math.min(item.stock + n, 9)")]],
    [
      "if several rows may be updated",
      PRISMA,
      [
        "const item = await db.item.findFirstOrThrow({ where: { text } });",
        "await db.item.updateMany({ where: { text }, data: { stock: item.stock + n } });",
      ],
    ],
    ["in a loop", PRISMA, [LOAD, `for (const each of text) ${update("stock: item.stock + n")}`]],
    ["for a client of unknown origin", "declare const db: any;", [LOAD, update("stock: item.stock + n")]],
    ["if work comes before the update", PRISMA, [LOAD, OUT, "await ship(id);", update("stock: { decrement: n }")]],
    ["if the row that is updated is used", PRISMA, [LOAD, OUT, `return ${update("stock: { decrement: n }")}`]],
    ["with a nested write", PRISMA, [LOAD, OUT, update("stock: { decrement: n }, sales: { create: { n } }")]],
    [
      "if the check is only a part of a condition",
      PRISMA,
      [LOAD, "if (text && item.stock < n) return;", update("stock: { decrement: n }")],
    ],
    [
      "if a missing row would no longer throw",
      DRIZZLE,
      [
        "const [item] = await db.select().from(items).where(eq(items.id, id));",
        "await db.update(items).set({ stock: item.stock + 1 }).where(eq(items.id, id));",
      ],
    ],
  ])("%s", (_, prelude, lines) => {
    expect(lint(programOf(prelude, lines)).map(({ suggestions = [] }) => suggestions)).toEqual([[]]);
  });
});
