// The edits whose safety rests on what the project shows: its database, its packages and its hooks.
import { describe, expect, test } from "vitest";
import { applySuggestion } from "../testing/lint.ts";
import { createProject, lintFile } from "./testing/projects.ts";

const manifest = (packages) => `--- package.json ${JSON.stringify({ private: true, dependencies: packages })}\n`;
const prisma = (provider = "postgresql", packages = {}) => `${manifest({ "@prisma/client": "^6.1.0", ...packages })}
  --- schema.prisma datasource db { provider = "${provider}" }
  model Order {
    id Int @id
    team Int
    notes String[]
  }
  --- main.ts import { db } from "./db";`;
const sequelize = (hook) => `${manifest({ sequelize: "6", pg: "8" })}
  --- order.ts export class Order extends Model { @Column team: number; ${hook} }
  --- main.ts import { Order } from "./order";`;

const FIND = "if (await db.order.findFirst({ where: { team } })) return;";
const CREATE = "await db.order.create({ data: { team } });";
const CHECK = `const order = await db.order.findUniqueOrThrow({ where: { id } });
  if (order.state !== "open") throw new Error("paid");`;
const pay = (more = "") => `db.order.update({ where: { id }, data: { state: "paid" }${more} })`;
const PAY_AND_SHIP = `${CHECK} const paid = await ${pay()}; await ship(order);`;
const OF_MODEL = "if (await Order.findOne({ where: { team } })) return; await Order.create({ team });";

function suggestionsFor(prelude, body) {
  const project = createProject(`${prelude}\nexport async function f(id, team, res) {\n${body}\n}`);
  const reports = lintFile(project, "main.ts");
  expect(reports).toHaveLength(1);
  return (reports[0].suggestions ?? []).map((suggestion) => {
    const text = applySuggestion(project.read("main.ts"), suggestion);
    expect(lintFile(project, "main.ts", { text, preset: "strict" })).toEqual([]);
    return text;
  });
}

describe("the suggestion", () => {
  test.each([
    [
      "keeps a method that an extension wraps",
      `--- db.ts export const db = base.$extends({ query: { order: { update: audit } } });\n${prisma()}`,
      `${CHECK} await ${pay()}; await ship(order);`,
      "await tx.order.update(",
    ],
    [
      "takes no comparison of ids, and no promise, for a narrowing",
      prisma(),
      `if (res.id === res.ownerId || !(await may(res.id))) return; ${(FIND + CREATE).replaceAll("{ team }", "{ team: res.id }")}`,
      "${res.id}",
    ],
    [
      "takes no member of an enum for a narrowed value",
      `${prisma()} import { Kind } from "./kinds";`,
      `if (!wants(Kind.Rush)) return; ${FIND} ${CREATE.replace("{ team }", "{ team, kind: Kind.Rush }")}`,
      "kind: Kind.Rush",
    ],
    ["opens a transaction", prisma(), FIND + CREATE, "return db.$transaction(async (tx) => {"],
    ["locks the key that is looked for", prisma(), FIND + CREATE, "const lockKey = `order:${team}`"],
    ["locks in the process for SQLite", prisma("sqlite"), FIND + CREATE, "withLock(db, `order:${team}`, async () => {"],
    ["lets an update fail whose row is used", prisma(), PAY_AND_SHIP, `if (error.code !== "P2025") throw error`],
    [
      "lets a list of writes fail",
      prisma(),
      `${CHECK} await db.$transaction([${pay()}, db.parcel.create({ data: { id } })]);`,
      "]).catch((error) => {",
    ],
    [
      "lets the database add to a list",
      prisma(),
      `const order = await db.order.findUniqueOrThrow({ where: { id } });
      await db.order.update({ where: { id }, data: { notes: [...order.notes, team] } });`,
      "notes: { push: team }",
    ],
    [
      "locks in a transaction that needs no other connection",
      prisma(),
      `await db.$transaction(async (tx) => {
        const [used, limit] = await Promise.all([tx.order.count({ where: { team } }), getLimit(tx, team)]);
        if (used >= limit) throw new Error("full");
        await tx.order.create({ data: { team } });
      });`,
      "pg_advisory_xact_lock",
    ],
    [
      "hands the transaction to a model whose hook heeds it",
      sequelize("@AfterCreate static async tell(order, options) { await log(order, options); }"),
      OF_MODEL,
      "Order.create({ team }, { transaction })",
    ],
  ])("%s", (_, prelude, body, part) => {
    expect(suggestionsFor(prelude, body)).toEqual([expect.stringContaining(part)]);
  });
});

describe("there is no suggestion", () => {
  test.each([
    ["for a database without advisory locks", prisma("mysql"), FIND + CREATE],
    ["for an SQLite on another machine", prisma("sqlite", { "@libsql/client": "1" }), FIND + CREATE],
    ["if other work would hold the transaction open", prisma(), `${FIND} await upload(team); ${CREATE}`],
    ["if an answer would leave before the commit", prisma(), `${FIND} ${CREATE} res.end();`],
    ["if a failure would take back another write", prisma(), `${FIND} await db.log.create({ data: {} }); ${CREATE}`],
    ["if a failed query is caught", prisma(), `${FIND} try { ${CREATE} } catch {}`],
    [
      "if two calls can meet under different keys",
      prisma(),
      `if (await db.order.findFirst({ where: { OR: [{ team }, { owner: id }] } })) return; ${CREATE}`,
    ],
    ["for a client that may be a transaction", prisma(), `const { db } = res; ${FIND} ${CREATE}`],
    ["for a version whose update takes only a key", prisma("mysql", { "@prisma/client": "4.2.0" }), PAY_AND_SHIP],
    [
      "if another write of the list can fail in the same way",
      prisma(),
      `${CHECK} await db.$transaction([${pay()}, db.user.update({ where: { id }, data: { n: { increment: 1 } } })]);`,
    ],
    [
      "if a hook would not see the new row",
      sequelize("@AfterCreate static async tell(order) { await log(order); }"),
      OF_MODEL,
    ],
    [
      "if a hook does something else in a transaction",
      sequelize(
        "@AfterCreate static async tell(order, options) { if (options.transaction) later(order); else await log(order); }",
      ),
      OF_MODEL,
    ],
    [
      "if the holder of the lock would need a second connection",
      prisma(),
      `await db.$transaction(async (tx) => {
        const [used, limit] = await Promise.all([tx.order.count({ where: { team } }), getLimit(team)]);
        if (used >= limit) throw new Error("full");
        await tx.order.create({ data: { team } });
      });`,
    ],
    [
      "if a hook in another file would not",
      `--- hooks.ts Order.addHook("afterCreate", (order) => queue.add(order.id));\n${sequelize("")}`,
      OF_MODEL,
    ],
    ["if the tests may run on another database", sequelize("").replace('"pg"', '"sqlite3":"5","pg"'), OF_MODEL],
  ])("%s", (_, prelude, body) => {
    expect(suggestionsFor(prelude, body)).toEqual([]);
  });
});
