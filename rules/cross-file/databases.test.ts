import { expect, onTestFinished, test } from "vitest";
import { Project } from "../testing/project.ts";
import { createProject, lintFile, testTwins } from "./testing/projects.ts";

const JOIN = `--- src/join.ts import { db, members, Member } from "./db";
  export async function join(team, user) {`;

test.each(
  Object.entries({
    Prisma: `--- prisma/schema.prisma model Member {
        id Int @id
        team Int // not @unique
        user Int
        @@unique([team, user], name: "pair")
      }
      ${JOIN} if (!(await db.member.findFirst({ where: { team, user } }))) await db.member.create({ data: { team, user } }); }`,
    Drizzle: `--- src/db.ts export * from "./schema";
      --- src/schema.ts export const members = pgTable("members", { team: integer(), user: integer() },
        (t) => ({ key: primaryKey({ columns: [t.team, t.user] }) }));
      ${JOIN} if (!(await db.$count(members, and(eq(members.team, team), eq(members.user, user)))))
        await db.insert(members).values({ team, user }); }`,
    TypeORM: `--- src/db.ts @Entity() @Unique(["team", "user"]) export class Member { @Column() team: number; @Column() user: number; }
      ${JOIN} const all = db.getRepository(Member); if (!(await all.existsBy({ team, user }))) await all.insert({ team, user }); }`,
    Sequelize: `--- src/db.ts export const Member = orm.define("member", { team: INTEGER, user: INTEGER },
        { indexes: [{ unique: true, fields: ["team", "user"] }] });
      ${JOIN} if (!(await Member.findOne({ where: { team, user } }))) await Member.create({ team, user }); }`,
    Mongoose: `--- src/db.js const schema = new mongoose.Schema({ team: Number, user: Number });
      schema.index({ team: 1, user: -1 }, { unique: true });
      module.exports = { Member: mongoose.model("Member", schema) };
      ${JOIN} if (!(await Member.exists({ team, user }))) await new Member({ team, user }).save(); }`,
  }),
)("a unique index in the schema of %s is named", (_, files) => {
  const reports = lintFile(createProject(files), "src/join.ts");
  expect(reports.map(({ message }) => message)).toEqual([expect.stringContaining("fails, as `team, user` is unique")]);
});

testTwins("queries and their guards in other files", "", {
  "an injected repository": `--- users.ts export class Users {
      constructor(private db) {}
      findByEmail(email) { return this.db.selectFrom("users").selectAll().where("email", "=", email).executeTakeFirst(); }
      async add(user) { await this.db.insertInto("users").values(user)[[ ~ .onConflict((c) => c.doNothing())]].execute(); }
    }
    --- main.ts import { Users } from "./users"; export class Signup {
      constructor(private users: Users) {}
      async run(email) {
        if (await this.users.findByEmail(email)) return;
        await this.users.add({ email }); // racy
      }
    }`,
  "a version in the schema": `--- card.ts export default model("Card", new Schema({ n: Number }[[ ~ , { optimisticConcurrency: true }]]));
    --- main.ts import Card from "./card"; export async function stamp(id) {
      const card = await Card.findById(id);
      card.n++;
      await card.save(); // racy
    }`,
  "a helper that locks": `--- team.ts export const enter = (trx, id) => trx("teams").where({ id })[[ ~ .forUpdate()]];
    --- main.ts import { enter } from "./team"; export const add = (db, team) => db.transaction(async (trx) => {
      await enter(trx, team);
      if ((await trx("seats").where({ team })).length >= 5) return;
      await trx("seats").insert({ team }); // racy
    });`,
  "a caller's isolation": `--- seats.ts export async function add(tx, team) {
      if ((await tx.seat.count({ where: { team } })) >= team.seats) return;
      await tx.seat.create({ data: { team } }); // racy
    }
    --- main.ts import { add } from "./seats";
    app.post("/", (req) => db.$transaction((tx) => add(tx, req.team)[[ ~ , { isolationLevel: "Serializable" }]]));`,
  "a helper that knows a violation": `--- errors.ts export const isExpected = (error) => error.code === "[[P2025~P2002]]";
    --- main.ts import { isExpected } from "./errors"; export async function add(db, name) {
      if (await db.tag.findFirst({ where: { name } })) return;
      try {
        await db.tag.create({ data: { name } }); // racy
      } catch (error) { if (!isExpected(error)) throw error; }
    }`,
  "a transaction of SQLite": `--- schema.prisma datasource db { provider = "[[postgresql~sqlite]]" }
    model Seat {
      team Int
    }
    --- main.ts export const add = (db, team) => db.$transaction(async (tx) => {
      if ((await tx.seat.count({ where: { team } })) >= 5) return;
      await tx.seat.create({ data: { team } }); // racy
    });`,
});

const ROUTE = `--- main.ts import { add } from "./add"; app.post("/webhook", (req) => add(req.body.team, req.body.name));`;
const ADD = `--- add.ts import { db, Tag, tags, hash } from "./db"; export async function add(team, name) {`;

testTwins("in an application whose callers are known", ROUTE, {
  "a quota, but not a fixed cap": `${ADD}
      if ((await db.seat.count({ where: { team } })) >= [[(await db.plan.findFirst()).seats~20]]) return;
      await db.seat.create({ data: { team } }); // racy
    }`,
  "a rate, but not a count of what has not expired": `${ADD}
      if ((await db.mail.count({ where: { team, [[sentAt~expiresAt]]: { gt: since() } } })) >= 5) return;
      await db.mail.create({ data: { team } }); // racy
    }`,
  "a unique login, only around slow work": `${ADD}
      if (await db.user.findUnique({ where: { email: name } })) return;
      const secret = [[await ~]]hash(name);
      await db.user.create({ data: { email: name, secret } }); // racy
    }`,
  "an address that is taken, but not a label": `${ADD}
      if (await Tag.findOne({ where: { team, [[email~title]]: name } })) throw new Error("taken");
      await Tag.create({ team, email: name, title: name }); // racy
    }`,
  "a list that grows, but not one that only loses a member": `${ADD}
      const row = await db.team.findUniqueOrThrow({ where: { id: team } });
      const list = [[row.list.concat(name)~row.list.filter((each) => each !== name)]];
      await db.team.update({ where: { id: team }, data: { list } }); // racy
    }`,
  "a token that makes something, but not one that only sets a value": `${ADD}
      const found = await db.ticket.findFirst({ where: { token: name } });
      if (!found) return;
      await db.user.[[create({ data: { team } })~update({ where: { id: team }, data: { isChecked: true } })]];
      await db.ticket.deleteMany({ where: { token: name } }); // racy
    }`,
  "not a first sign-in through a provider": `${ADD}
      if (await db.account.findFirst({ where: { [[email~providerAccountId]]: name } })) return;
      await db.account.create({ data: { [[email~providerAccountId]]: name } }); // racy
    }`,
  "not under the id of a row that was just made": `${ADD}
      const list = await db.list.[[findFirst({ where: { team } })~create({ data: { team } })]];
      if (await db.card.findFirst({ where: { listId: list.id } })) return;
      await db.card.create({ data: { listId: list.id } }); // racy
    }`,
  "not with a driver that answers at once": `--- db.ts import { drizzle } from "drizzle-orm/[[libsql~better-sqlite3]]";
    ${ADD}
      const [tag] = await db.select().from(tags).where(eq(tags.name, name));
      if (!tag) await db.insert(tags).values({ name }); // racy
    }`,
  "a record that is added to, but not one whose field is replaced": `${ADD}
      const user = await db.getItem(team);
      user.name [[+=~=]] name;
      await db.setItem(team, user); // racy
    }`,
  ...Object.fromEntries(
    Object.entries({
      Knex: `knex.schema.createTable("[[notes~tags]]", (table) => { table.text("note"); table.unique(["team_id", "name"]); });`,
      "Knex, on a column,": `knex.schema.createTable("tags", (table) => { table.text("name"); table.text("[[note~name]]").unique(); });`,
      Kysely: `db.schema.createTable("tags").addUniqueConstraint("one", ["team_id", "[[note~name]]"]).execute();`,
      Sequelize: `queryInterface.addIndex("tags", ["teamId", "name"], { unique: [[false~true]] });`,
      SQL: `runner.query('CREATE [[~UNIQUE ]]INDEX "one" ON "tag" ("teamId", "name")');`,
      MongoDB: `db.collection("[[notes~tags]]").createIndex({ teamId: 1, name: 1 }, { unique: true });`,
    }).map(([client, migration]) => [
      `not with a unique index that a migration of ${client} declares`,
      `--- migrations/1.ts ${migration}
      ${ADD}
        if (!(await Tag.findOne({ where: { teamId: team, name } }))) await Tag.create({ teamId: team, name }); // racy
      }`,
    ]),
  ),
  ...Object.fromEntries(
    Object.entries({
      "an index": `CREATE [[~UNIQUE ]]INDEX "one" ON "public"."Tag"("teamId", "name");`,
      "an index in lower case": `create unique index if not exists one on [[notes~tags]] using btree (team_id, name);`,
      "a whole index": `CREATE UNIQUE INDEX one ON tags (team_id, name)[[ WHERE is_open~]];`,
      "a constraint": `CREATE TABLE tags (team_id int, name text, CONSTRAINT one UNIQUE (team_id, [[note~name]]));`,
      "a later constraint": `ALTER TABLE ONLY [[notes~tags]] ADD CONSTRAINT one UNIQUE (team_id, name);`,
      "a column": `CREATE TABLE tags (note text[[ UNIQUE~]], name varchar(20) NOT NULL[[~ UNIQUE]]);`,
      "no mere comment": `SELECT 1; [[-- ~]]CREATE UNIQUE INDEX one ON tags (team_id, name);`,
    }).map(([what, sql]) => [
      `not with ${what} in a file of SQL`,
      `--- migrations/1/up.sql ${sql}
      ${ADD}
        if (!(await Tag.findOne({ where: { teamId: team, name } }))) await Tag.create({ teamId: team, name }); // racy
      }`,
    ]),
  ),
});

const TAG = `${ADD}
  if (await db.tag.findFirst({ where: { team, slug: name } })) return;
  await db.tag.create({ data: { team, slug: name } }); // racy
}`;
const FORM = ROUTE.replace("/webhook", "/tags");

testTwins("what only a repeated request runs into", "", {
  "a webhook, but not a form": `${ROUTE.replace("/webhook", "/[[webhook~tags]]")}\n${TAG}`,
  "the loading of a page": `${ROUTE.replace('app.post("/webhook"', 'export const serve = (app) => { app.[[get~post]]("/tags"')} };\n${TAG}`,
  "a job": `--- [[jobs~forms]]/run.ts import { add } from "../add"; export const run = (data) => add(data.team, data.name);\n${TAG}`,
  "a call that nothing waits for": `--- main.ts import { add } from "./add";
    app.post("/tags", async (req) => { [[void~await]] add(req.team, req.name); });\n${TAG}`,
  "a form with slow work": `${FORM}\n${TAG.replace("return;", "return; [[await ~]]upload(name);")}`,
  "a helper that gets or creates": `--- main.ts import * as tags from "./add";
    app.post("/tags", (req) => tags.[[getOrCreate~add]](req.team, req.name));
    ${TAG.replace("function add", "function [[getOrCreate~add]]")}`,
  "one series of numbers for all": `${FORM}\n${ADD}
      const before = await db.bill.count([[~{ where: { team } }]]);
      await db.bill.create({ data: { team, number: before + 1 } }); // racy
    }`,
  "not an administrator's page": `--- [[shop~admin]]/raise.ts app.post("/raise", async (req) => {
      const row = await db.item.findUniqueOrThrow({ where: { id: req.id } });
      await db.item.update({ where: { id: req.id }, data: { n: row.n + 1 } }); // racy
    });`,
  "a sign-up form": `${FORM}\n${TAG.replaceAll("db.tag", "db.[[user~guest]]").replaceAll("slug", "email")}`,
  "a form that pays": `${FORM}\n${ADD}
      const order = await db.order.findUniqueOrThrow({ where: { id: team } });
      if (order.state !== "open") return;
      await db.order.update({ where: { id: team }, data: { state: "done" } }); // racy
      await [[charge~notify]](order);
    }`,
});

testTwins("what runs a query", "", {
  "a fixed cap, where a list is added at once": `--- main.ts import { add } from "./add";
    app.post("/", (req) => [[Promise.all(req.body.map((name) => add(req.team, name)))~add(req.team, req.name)]]);
    ${ADD}
      if ((await db.seat.count({ where: { team } })) >= 20) return;
      await db.seat.create({ data: { team, name } }); // racy
    }`,
  "a device's storage, where the browser sends the events": `--- seen.ts export async function note(url) {
      const { seen } = await chrome.storage.local.get("seen");
      await chrome.storage.local.set({ seen: [...seen, url] }); // racy
    }
    --- main.ts import { note } from "./seen";
    [[chrome.tabs.onUpdated.addListener(~menu.on("remember", ]](tab) => note(tab.url));`,
  "not the hook for a new row": `--- hooks.ts User.addHook("[[afterUpdate~afterCreate]]", async (user) => {
      if (await Tag.findOne({ where: { userId: user.id } })) return;
      const icon = await draw(user);
      await Tag.create({ userId: user.id, icon }); // racy
    });`,
  "not a migration": `--- [[jobs~upgrades]]/1.0/raise.ts export async function run(redis) {
      await redis.set("n", Number(await redis.get("n")) + 1); // racy
    }`,
});

test("a folder of migrations counts without a project too", () => {
  const code = `export async function run(redis) { await redis.set("n", Number(await redis.get("n")) + 1); }`;
  const project = new Project({ "upgrades/1.0/raise.ts": code, "jobs/1.0/raise.ts": code });
  onTestFinished(() => project.remove());
  expect(["upgrades", "jobs"].map((folder) => lintFile(project, `${folder}/1.0/raise.ts`).length)).toEqual([0, 1]);
});
