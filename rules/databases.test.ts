import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { lint } from "./testing/lint.ts";
import { testMarked } from "./testing/marked.ts";

const fn = (body) => `export async function f(id, email, n, input) {\n${body}\n}`;
/** Each program is the body of one function. */
const testBodies = (title, prelude, bodies) =>
  testMarked(title, prelude, Object.fromEntries(Object.entries(bodies).map(([name, body]) => [name, fn(body)])));

testBodies("Prisma", `import { db } from "./db";`, {
  "find, then create": `if (await db.user.findFirst({ where: { email } })) throw new Error("taken");
    await db.user.create({ data: { email } }); // insertedTwice`,
  "get or create": `let tag = await db.tag.findUnique({ where: { owner_name: { owner: id, name: email } } });
    tag ??= await db.tag.create({ data: { owner: id, name: email } }); // secondInsertFails`,
  "update or create": `const old = await db.vote.findFirst({ where: { userId: id } });
    if (old !== null) await db.vote.update({ where: { id: old.id }, data: { n } });
    else await db.vote.create({ data: { user: { connect: { id } }, n } }); // insertedTwice`,
  "a lookup by the primary key": `if (!(await db.job.findUnique({ where: { id } })))
      await db.job.create({ data: { id } }); // secondInsertFails`,
  "a count among other reads": `const [plan, used] = await Promise.all([db.plan.findFirst(), db.seat.count({ where: { id } })]);
    const isFull = used + n > plan.seats;
    if (isFull) return;
    await db.seat.create({ data: input }); // limitExceeded`,
  "the next number": `const last = await db.invoice.findFirst({ orderBy: { number: "desc" } });
    await db.invoice.create({ data: { number: (last?.number ?? 0) + 1 } }); // numberedTwice`,
  "the next position": `const before = await db.card.count({ where: { list: id } });
    await db.card.create({ data: { list: id, position: before + 1 } }); // numberedTwice?`,
  "stock that the database takes off": `const item = await db.item.findUniqueOrThrow({ where: { id } });
    if (item.stock < n) throw new Error("sold out");
    await db.item.update({ where: { id }, data: { stock: { decrement: n } } }); // checkedThenChanged`,
  "a check in the filter": `const gift = await db.gift.findFirst({ where: { email, state: "open" } });
    if (!gift) return;
    await db.$transaction([
      db.gift.update({ where: { id: gift.id }, data: { state: "paid" } }), // checkedThenChanged
      db.user.update({ where: { id }, data: { credit: { increment: gift.worth } } }),
    ]);`,
  "a seat that is taken": `const { holder } = await db.seat.findUniqueOrThrow({ where: { id } });
    if (holder) return false;
    await db.seat.update({ where: { id }, data: { holder: email } }); // checkedThenChanged`,
  "a change that is the same twice": `const post = await db.post.findUniqueOrThrow({ where: { id } });
    if (post.hidden) return;
    await db.post.update({ where: { id }, data: { hidden: true } }); // checkedThenChanged?`,
  "a plain transaction": `await db.$transaction(async (tx) => {
      const { n: old } = await tx.sum.findUniqueOrThrow({ where: { id } });
      await tx.sum.update({ where: { id }, data: { n: old + n } }); // lostRowUpdate
    }, { isolationLevel: "ReadCommitted" });`,
  "repeatable read, for an insert": `await db.$transaction(async (tx) => {
      if ((await tx.seat.count({ where: { id } })) < 5) await tx.seat.create({ data: input }); // limitExceeded
    }, { isolationLevel: "RepeatableRead" });`,
  "not repeatable read, for one row": `await db.$transaction(async (tx) => {
      const sum = await tx.sum.findUniqueOrThrow({ where: { id } });
      await tx.sum.update({ where: { id }, data: { n: sum.n + n } });
    }, { isolationLevel: Prisma.TransactionIsolationLevel.RepeatableRead });`,
  "not under a lock in SQL": `await db.$transaction(async (tx) => {
      await tx.$queryRaw\`SELECT 1 FROM team WHERE id = \${id} FOR UPDATE\`;
      if ((await tx.seat.count({ where: { team: id } })) < 5) await tx.seat.create({ data: input });
    });`,
  "not after an update of the parent": `await db.$transaction(async (tx) => {
      await tx.team.update({ where: { id }, data: { touched: new Date() } });
      if ((await tx.seat.count({ where: { team: id } })) < 5) await tx.seat.create({ data: input });
    });`,
  "not with a conditional update": `const item = await db.item.findUniqueOrThrow({ where: { id } });
    if (item.stock < n) return;
    await db.item.updateMany({ where: { id, stock: { gte: n } }, data: { stock: { decrement: n } } });`,
  "not with a handled violation": `if (await db.user.findFirst({ where: { email } })) return;
    try { await db.user.create({ data: { email } }); } catch (e) { if (e.code !== "P2002") throw e; }`,
  "but with a catch that knows of none": `if (await db.user.findFirst({ where: { email } })) return;
    try { await db.user.create({ data: { email } }); } catch (e) { report(e); } // insertedTwice`,
  "not with a second lookup on failure": `return (await db.user.findFirst({ where: { email } })) ??
      db.user.create({ data: { email } }).catch(() => db.user.findFirst({ where: { email } }));`,
  "not for another table, a parent or a random key": `const code = randomUUID();
    if (await db.ban.findFirst({ where: { email } })) return;
    if (!(await db.post.findUnique({ where: { id } }))) return;
    if (await db.post.findUnique({ where: { code } })) return;
    await db.post.create({ data: { email, code, parent: id } });`,
  "not for another row": `const from = await db.sum.findUniqueOrThrow({ where: { id } });
    await db.sum.update({ where: { id: from.parentId }, data: { n: from.n + 1 } });`,
  "not for a value that is only kept": `const user = await db.user.findUniqueOrThrow({ where: { id } });
    await db.user.update({ where: { id }, data: { name: input.name ?? user.name } });`,
  "not under a lock": `await mutex.runExclusive(async () => {
      if (!(await db.user.findFirst({ where: { email } }))) await db.user.create({ data: { email } });
    });`,
});

testBodies("Drizzle", `import { db, users, codes } from "./db";`, {
  "a list that is empty": `const found = await db.select().from(users).where(eq(users.email, email)).limit(1);
    if (found.length > 0) return;
    await db.insert(users).values({ email }); // insertedTwice`,
  "a relational query": `const user = await db.query.users.findFirst({ where: (u, { eq }) => eq(u.email, email) });
    if (!user) await db.insert(users).values({ email }).returning(); // insertedTwice`,
  "a selected count": `const [{ total }] = await db.select({ total: count() }).from(users).where(eq(users.team, id));
    if (total >= 5) return;
    await db.insert(users).values({ team: id }); // limitExceeded`,
  "a code that is used twice": `const code = await db.select().from(codes).where(eq(codes.id, id)).then((rows) => rows[0]);
    if (!code || code.usedAt) return;
    await db.update(codes).set({ usedAt: new Date() }).where(eq(codes.id, id)); // checkedThenChanged`,
  "not if the update asks again": `const [code] = await db.select().from(codes).where(eq(codes.id, id));
    if (code.usedAt) return;
    await db.update(codes).set({ usedAt: new Date() }).where(and(eq(codes.id, id), isNull(codes.usedAt)));`,
  "not with a row lock": `await db.transaction(async (tx) => {
      const [user] = await tx.select().from(users).where(eq(users.id, id)).for("update");
      await tx.update(users).set({ n: user.n + 1 }).where(eq(users.id, id));
    });`,
  "a client that answers at once, around a wait": `if (db.select().from(users).where(eq(users.email, email)).get()) return;
    const hash = await digest(input);
    db.insert(users).values({ email, hash }).run(); // insertedTwice`,
  "not with no wait between": `const hash = await digest(input);
    if (db.select().from(users).where(eq(users.email, email)).get()) return;
    db.insert(users).values({ email, hash }).run();`,
});

testBodies("Knex and Kysely", `import { db } from "./db";`, {
  "first, then insert": `if (!(await db("users").where({ email }).first())) await db("users").insert({ email }); // insertedTwice`,
  "a promise chain": `return db.select("*").from("users").where("email", email).then(([user]) => {
      if (!user) return db.insert({ email }).into("users"); // insertedTwice
    });`,
  "a count": `const { count } = await db("seats").where("team", id).count().first();
    if (Number(count) < 5) await db("seats").insert({ team: id }); // limitExceeded`,
  "a decrement after a check": `const [item] = await db("items").where({ id });
    if (item.stock >= n) await db("items").where({ id }).decrement("stock", n); // checkedThenChanged`,
  "not with forUpdate": `await db.transaction(async (trx) => {
      const item = await trx("items").where({ id }).forUpdate().first();
      await trx("items").where({ id }).update({ stock: item.stock - n });
    });`,
  "not with onConflict": `if (!(await db("users").where({ email }).first())) await db("users").insert({ email }).onConflict("email").ignore();`,
  "a sum in Kysely": `await db.transaction().execute(async (trx) => {
      const row = await trx.selectFrom("sums").selectAll().where("id", "=", id).executeTakeFirstOrThrow();
      await trx.updateTable("sums").set({ n: row.n + n }).where("id", "=", id).execute(); // lostRowUpdate
    });`,
  "not when serializable": `await db.transaction().setIsolationLevel("serializable").execute(async (trx) => {
      const row = await trx.selectFrom("sums").selectAll().where("id", "=", id).executeTakeFirstOrThrow();
      await trx.updateTable("sums").set({ n: row.n + n }).where("id", "=", id).execute();
    });`,
  "not with a version": `const row = await db.selectFrom("sums").selectAll().where("id", "=", id).executeTakeFirstOrThrow();
    await db.updateTable("sums").set({ n: row.n + n }).where("id", "=", id).where("version", "=", row.version).execute();`,
  "an insert in Kysely": `const user = await db.selectFrom("users as u").select("id").where("u.email", "=", email).executeTakeFirst();
    if (user === undefined) await db.insertInto("users").values({ email }).executeTakeFirst(); // insertedTwice`,
});

testBodies("TypeORM and Sequelize", `import { User, source } from "./db";`, {
  "create and save": `const users = source.getRepository(User);
    if (await users.existsBy({ email })) return;
    const user = users.create({ email });
    await users.save(user); // insertedTwice`,
  "a new entity where none was found": `let user = await source.manager.findOneBy(User, { email });
    if (!user) { user = new User(); user.email = email; }
    user.name = input;
    await source.manager.save(user); // insertedTwice`,
  "a query builder": `const users = source.getRepository(User);
    const found = await users.createQueryBuilder("u").where("u.email = :email", { email }).getOne();
    if (!found) await users.insert({ email }); // insertedTwice`,
  "a manager's transaction": `await source.transaction(async (manager) => {
      const user = await manager.findOneOrFail(User, { where: { id } });
      user.credit += n;
      await manager.save(User, user); // lostRowUpdate
    });`,
  "not with a pessimistic lock": `await source.transaction(async (manager) => {
      const user = await manager.findOneOrFail(User, { where: { id }, lock: { mode: "pessimistic_write" } });
      user.credit += n;
      await manager.save(user);
    });`,
  "findOne, then create": `if (await User.findOne({ where: { email } })) return;
    await User.create({ email }); // insertedTwice`,
  "an instance's update, in a transaction": `const transaction = await source.transaction();
    const user = await User.findByPk(id, { transaction });
    await user.update({ credit: user.credit + n }, { transaction }); // lostRowUpdate`,
  "not with its lock": `const t = await source.transaction();
    const user = await User.findByPk(id, { transaction: t, lock: t.LOCK.UPDATE });
    await user.update({ credit: user.credit + n }, { transaction: t });`,
  "not with increment": `const user = await User.findByPk(id);
    await user.increment("credit", { by: n });`,
  "an array that is saved whole": `const user = await User.findByPk(id);
    user.tags = [...user.tags, email];
    await user.save(); // lostRowUpdate`,
});

testBodies("Mongoose and the MongoDB driver", `import { User, db } from "./db";`, {
  "a new document": `if (await User.findOne({ $or: [{ email }, { name: input }] }).lean().exec()) return;
    await new User({ email, name: input }).save(); // insertedTwice`,
  "a count of documents": `if ((await db.collection("seats").countDocuments({ team: id })) >= 5) return;
    await db.collection("seats").insertOne({ team: id }); // limitExceeded`,
  "a check, then $inc": `const user = await User.findById(id);
    if (user.credit < n) return;
    await User.findByIdAndUpdate(id, { $inc: { credit: -n } }); // checkedThenChanged`,
  "a number within a document": `const cart = await User.findById(id);
    const line = cart.lines.find((each) => each.sku === input);
    line.amount++;
    await cart.save(); // lostRowUpdate`,
  "a push after a check": `const user = await User.findById(id);
    if (user.likes.includes(email)) return;
    user.likes.push(email);
    await user.save(); // checkedThenChanged`,
  "a flag that is set and saved": `const code = await User.findOne({ code: input });
    if (!code || code.used) return;
    code.used = true;
    await code.save(); // checkedThenChanged`,
  "not a push alone, which is sent as one": `const user = await User.findById(id);
    user.likes.push(email);
    await user.save();`,
  "a token that is looked up and removed": `const reset = await db.collection("resets").findOne({ token: input });
    if (!reset) return;
    await grant(reset.user);
    await db.collection("resets").deleteOne({ _id: reset._id }); // checkedThenChanged`,
  "not one document in a transaction": `await db.withTransaction(async (session) => {
      const user = await User.findById(id).session(session);
      user.credit += n;
      await user.save();
    });`,
  "not with a handled duplicate key": `if (await User.exists({ email })) return;
    await User.create({ email }).catch((error) => { if (error.code !== 11000) throw error; });`,
  "not on arrays and maps": `const list = await load(), seen = new Map();
    if (!list.find((each) => each.id === id)) await list.create({ id });
    seen.delete(id);`,
});

testBodies("further spellings", `import { db, Doc, repo, items, mail, billing, lockOf } from "./db";`, {
  "a count of related rows": `const event = await db.event.findUniqueOrThrow({ where: { id }, include: { _count: true } });
    if (event._count.tickets >= event.capacity) return;
    await db.ticket.create({ data: { eventId: id } }); // limitExceeded`,
  "the length of a list": `const mine = await Doc.find({ owner: id });
    if (mine.length === 3) return;
    await Doc.create({ owner: id }); // limitExceeded`,
  "a sum": `const { _sum } = await db.spend.aggregate({ _sum: { n: true }, where: { user: id } });
    if ((_sum.n ?? 0) + n > 100) return;
    await db.spend.create({ data: { user: id, n } }); // limitExceeded`,
  "bookings that overlap": `const clash = await db.booking.findFirst({ where: { room: id, from: { lt: input.to } } });
    if (clash) throw new Error("taken");
    return db.booking.create({ data: { room: id, ...input } }); // insertedTwice`,
  "one error in place of another": `if (await db.user.findUnique({ where: { email } })) throw new Error("taken");
    await db.user.create({ data: { email } }); // secondInsertFails?`,
  "a customer that is made twice": `const user = await repo.findOneByOrFail({ id });
    if (!user.customer) {
      const customer = await billing.customers.create({ email });
      await repo.update(user.id, { customer: customer.id }); // checkedThenChanged
    }`,
  "a mail that is sent twice": `const order = await db.orders.findOne({ _id: id });
    if (order.state === "sent") return;
    await mail.send(order);
    await db.orders.updateOne({ _id: id }, { $set: { state: "sent" } }); // checkedThenChanged`,
  "work of any name on the row": `const order = await Doc.findById(id);
    if (order.done) return;
    await mail.x(order.owner);
    order.done = true;
    await order.save(); // checkedThenChanged`,
  "a result that is cached in a column": `const user = await Doc.findById(id);
    if (user.summary) return;
    const client = await mail.createClient();
    await Doc.updateOne({ _id: id }, { summary: await client.summarise(id) }); // checkedThenChanged?`,
  "a job that is taken twice": `const job = await db("jobs").where({ state: "queued" }).orderBy("id").first();
    if (!job) return;
    await db("jobs").where({ id: job.id }).update({ state: "running", workerId: id }); // checkedThenChanged
    return job;`,
  "a list that is changed in place": `const { tags } = await db.post.findUniqueOrThrow({ where: { id } });
    tags.push(email);
    await db.post.update({ where: { id }, data: { tags } }); // lostRowUpdate`,
  "a key that is added to an object": `const { votes } = await db.poll.findUniqueOrThrow({ where: { id } });
    await db.poll.update({ where: { id }, data: { votes: { ...votes, [email]: n } } }); // lostRowUpdate`,
  "a key that every call replaces": `const { settings } = await db.user.findUniqueOrThrow({ where: { id } });
    await db.user.update({ where: { id }, data: { settings: { ...settings, theme: input } } }); // lostRowUpdate?`,
  "a ledger that is overdrawn": `const { _sum } = await db.entry.aggregate({ _sum: { n: true }, where: { user: id } });
    if (_sum.n < n) return;
    await db.entry.create({ data: { user: id, n: -n } }); // limitExceeded`,
  "the places that are left": `const left = 10 - (await Doc.countDocuments({ owner: id }));
    if (left > 0) await Doc.create({ owner: id }); // limitExceeded`,
  "not a test of whether all are there": `const found = await Doc.find({ owner: id });
    if (found.length === input.length) return;
    await Doc.create({ owner: id });`,
  "not a minimum that stays reached": `if ((await Doc.countDocuments({ owner: id })) < 10) return;
    await Doc.create({ owner: id });`,
  "not two models that are made alike": `const Tag = defineTag(db), Note = defineNote(db);
    if (!(await Tag.findOne({ where: { email } }))) await Note.create({ email });`,
  "a document that is replaced": `const doc = await db.docs.findOne({ _id: id });
    doc.views += 1;
    await db.docs.replaceOne({ _id: id }, doc); // lostRowUpdate`,
  "a copy that is saved": `const row = await repo.findOneBy({ id });
    await repo.save({ ...row, n: row.n + 1 }); // lostRowUpdate`,
  "a running total": `const [row] = await db.select().from(items).where(eq(items.id, id));
    let total = row.total;
    total += n;
    await db.update(items).set({ total }).where(eq(items.id, id)); // lostRowUpdate`,
  "a decimal": `const row = await db.sum.findFirstOrThrow({ where: { email } });
    await db.sum.update({ where: { id: row.id }, data: { n: row.n.minus(n) } }); // lostRowUpdate`,
  "an update through a query builder": `const row = await repo.findOneBy({ id });
    await repo.createQueryBuilder().update().set({ n: row.n + 1 }).where("id = :id", { id }).execute(); // lostRowUpdate`,
  "not if that builder asks for the old value": `const row = await repo.findOneBy({ id });
    await repo.createQueryBuilder().update().set({ n: row.n + 1 }).where("id = :id AND n = :n", { id, n: row.n }).execute();`,
  "not after a second look under a lock": `if (await db.user.findFirst({ where: { email } })) return;
    await db.$transaction(async (tx) => {
      await tx.$executeRaw\`SELECT pg_advisory_xact_lock(1)\`;
      if (!(await tx.user.findFirst({ where: { email } }))) await tx.user.create({ data: { email } });
    });`,
  "not after a conditional update has picked a winner": `const order = await db.order.findUniqueOrThrow({ where: { id } });
    if (order.state !== "open") return;
    const { count } = await db.order.updateMany({ where: { id, state: "open" }, data: { state: "paying" } });
    if (count === 0) return;
    await billing.charge(order);
    await db.order.update({ where: { id }, data: { state: "paid" } });`,
  "not if the document asks for its version": `const doc = await Doc.findById(id);
    doc.n += 1;
    doc.increment();
    await doc.save();`,
  "not with an upsert": `if (!(await Doc.findOne({ email }))) await Doc.updateOne({ email }, { $setOnInsert: { n } }, { upsert: true });`,
  "not a change of related rows": `const group = await db.group.findUniqueOrThrow({ where: { id } });
    await db.group.update({ where: { id }, data: { people: { deleteMany: group.people.filter(isGone) } } });`,
  "a check that a unique index makes good": `const invite = await db.invite.findFirst({ where: { id } });
    if (invite.state === "taken") return;
    if (await db.member.findUnique({ where: { email } })) return;
    await db.member.create({ data: { email } }); // secondInsertFails
    await db.invite.update({ where: { id }, data: { state: "taken" } }); // checkedThenChanged?`,
  "not for a plain edit": `const doc = await Doc.findById(id);
    if (!doc || doc.owner !== email) return;
    doc.title = input.title;
    await doc.save();`,
});

testMarked("a client that isolates every transaction", `import { PrismaClient } from "@prisma/client";`, {
  "by its options": `const db = new PrismaClient({ transactionOptions: { isolationLevel: "Serializable" } });
    export const f = (id) => db.$transaction(async (tx) => {
      if ((await tx.seat.count({ where: { id } })) < 5) await tx.seat.create({ data: { id } });
    });`,
});

testMarked("schemas in the same file", "", {
  Drizzle: `const members = pgTable("members", { team: integer(), user: integer() }, (t) => [unique().on(t.team, t.user)]);
    export async function f(team, user) {
      const [old] = await db.select().from(members).where(and(eq(members.team, team), eq(members.user, user)));
      if (!old) await db.insert(members).values({ team, user }); // secondInsertFails
    }
    export async function g(team, user) {
      const [old] = await db.select().from(members).where(eq(members.user, user));
      if (!old) await db.insert(members).values({ team, user }); // insertedTwice
    }`,
  TypeORM: `@Entity() class User { @Column({ unique: true }) email: string; @VersionColumn() version: number; }
    export class Users {
      constructor(@InjectRepository(User) private readonly all: Repository<User>) {}
      async add(email) {
        if (!(await this.all.findOneBy({ email }))) await this.all.save({ email }); // secondInsertFails
      }
      async raise(id) {
        const user = await this.all.findOneByOrFail({ id });
        user.credit++;
        await this.all.save(user); // lostRowUpdate?
      }
    }`,
  Sequelize: `class User extends Model {}
    User.init({ email: { type: STRING, unique: true } }, { sequelize, version: true });
    export async function f(email) {
      if (!(await User.findOne({ where: { email } }))) await User.create({ email }); // secondInsertFails
    }
    export async function g(id) { const user = await User.findByPk(id); user.credit++; await user.save(); }`,
  Mongoose: `const schema = new Schema({ post: String, user: String }, { optimisticConcurrency: true });
    schema.index({ post: 1, user: 1 }, { unique: true });
    const Like = models.Like || model("Like", schema);
    export async function f(post, user) {
      if (!(await Like.findOne({ post, user }))) await Like.create({ post, user }); // secondInsertFails
    }
    export async function g(id) { const like = await Like.findById(id); like.weight++; await like.save(); }`,
});

testMarked("helpers and callers", `import { db } from "./db";`, {
  "a lookup and an insert in helpers": `const byEmail = (email) => db.user.findFirst({ where: { email } });
    async function add(data) { return db.user.create({ data }); }
    export async function f(email) {
      if (!(await byEmail(email))) await add({ email }); // insertedTwice
    }`,
  "a helper that throws": `async function ensureFree(email) { if (await db.user.findFirst({ where: { email } })) throw new Error(); }
    export async function f(email) {
      await ensureFree(email);
      await db.user.create({ data: { email } }); // insertedTwice
    }`,
  "not where each caller is serializable": `async function add(tx, email) {
      if (!(await tx.user.findFirst({ where: { email } }))) await tx.user.create({ data: { email } });
    }
    const OPTIONS = { isolationLevel: "Serializable" };
    export const f = (email) => db.$transaction((tx) => add(tx, email), OPTIONS);`,
  "not in a script": `async function main() {
      for (const email of list) if (!(await db.user.findFirst({ where: { email } }))) await db.user.create({ data: { email } });
    }
    main();`,
});

test("the examples of the manual are reported where they say so, and nowhere else", () => {
  const page = readFileSync(new URL("../docs/databases.md", import.meta.url), "utf8");
  const examples = [...page.matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);
  const marked = (code) => code.split("\n").flatMap((line, index) => (line.endsWith("// reported") ? [index + 1] : []));
  expect(examples.flatMap(marked)).not.toEqual([]);
  expect(examples.map((code) => lint(code).map(({ line }) => line))).toEqual(examples.map(marked));
});
