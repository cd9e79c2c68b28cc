import { expect, test } from "vitest";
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
      if ((await tx.seat.count({ where: { team } })) >= 5) return;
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
