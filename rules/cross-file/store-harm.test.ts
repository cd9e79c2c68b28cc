// What parts the races that do harm from the rest, where the project shows the callers.
import { expect, test } from "vitest";
import { createProject, lintFile, testTwins } from "./testing/projects.ts";

const ROUTE = `--- main.ts import { save } from "./save"; app.post("/", (req) => save(req.body.id, req.body.name));`;
const SAVE = `--- save.ts import { db, store, locks } from "./db"; export async function save(id, name) {`;
const REDIS = `--- save.ts import Redis from "ioredis"; const redis = new Redis(); export async function save(id, name) {`;
const tally = (fields) => `${REDIS}
  const user = await redis.hgetall(id);
  await redis.hset(id, { ${fields}failures: Number(user.failures) + 1 }); // racy
}`;

testTwins("a value that is written back", ROUTE, {
  "a copy with a sum, but not with fixed fields": `${SAVE}
      const user = await store.get(id);
      const copy = { ...user, name };
      delete copy.draft;
      copy.rank = [[user.rank + ~]]1;
      await store.set(id, copy); // racy
    }`,
  "a new record with a sum, but not one that only keeps a field": `${SAVE}
      const user = await store.get(id);
      const hash = await digest(name);
      await store.set(id, { hash, since: user.since[[ + 1~]] }); // racy
    }`,
  "an entry that is given a value, but not one that is switched": `--- save.ts
    const recall = () => new Promise((resolve) => chrome.storage.local.get("all", ({ all }) => resolve(all)));
    const keep = (all) => chrome.storage.local.set({ all, savedAt: Date.now() });
    chrome.runtime.onMessage.addListener(({ id, name }) => save(id, name));
    export async function save(id, name) {
      const all = await recall();
      all[id].label = [[name~true]];
      await keep(all); // racy
    }`,
  "a tally that some code looks at": `${tally('state: "failed", ')}
    --- gate.ts export const isBlocked = (user) => user.[[failures~age]] > 5;`,
  "a tally that some code takes out": `${tally('state: "failed", ')}
    --- gate.ts export const describe = ({ [[failures~age]]: n }) => n;`,
  "a count that is all there is to the write": tally('[[~state: "failed", ]]'),
  "fields that are updated under no lock": `${REDIS}
      const user = await redis.hgetall(id);
      [[~if (!(await locks.acquireFor(id))) return;]]
      await updateUser(id, { ...(await renew(user.token)) }); // racy
    }
    function updateUser(id, fields) { return redis.hset(id, fields); }`,
  "a list in localStorage, but not a value that the last caller decides": `${SAVE}
      const old = JSON.parse(localStorage.getItem("teams"));
      const teams = await allowed(name);
      localStorage.setItem("teams", JSON.stringify([[old.concat(teams)~{ ...old, teams }]])); // racy
    }`,
});

testTwins("with no caller in sight", "", {
  "a getter that counts, but not one that fills in defaults": `--- main.ts import { store } from "./db"; export async function getOptions() {
      const options = await store.get("options");
      let isChanged = false;
      if (options.size < 5) { options.size [[+=~=]] 5; isChanged = true; }
      if (isChanged) await store.set("options", options); // racy
      return options;
    }`,
  "the same among methods that add": `--- main.ts import { store } from "./db"; export const prefs = {
      defaults: () => ({ size: 5 }),
      read: () => store.get("options"),
      async describe() { return "size " + (await prefs.read()).size; },
      async getAll() {
        const options = await prefs.read();
        let isChanged = false;
        if (options.size < 5) { options.size [[+=~=]] prefs.defaults().size; isChanged = true; }
        if (isChanged) await store.set("options", options); // racy
        return options;
      },
    };`,
  "a setter that is handed a sum, but not the value as it was": `--- main.ts async function choose(page) {
      await load(page);
      localStorage.setItem("page", page);
    }
    export async function resume() {
      const page = Number(localStorage.getItem("page"))[[ + 1~]];
      await choose(page); // racy
    }`,
  "a list that may be full, but not one that is long enough": `--- main.ts export async function add(id, step) {
      const plan = await Plan.findById(id);
      if (plan.steps.length [[>= 9~< 2]]) throw new Error("refused");
      plan.steps.push(step);
      await plan.save(); // racy
    }`,
  "not a run of migrations": `--- main.ts export async function [[countRun~runMigrations]]() {
      await store.set("runs", (await store.get("runs")) + 1); // racy
    }`,
});

const PIN = `--- pins.ts import AsyncStorage from "@react-native-async-storage/async-storage";
  export async function pin(id) {
    const pins = JSON.parse(await AsyncStorage.getItem("pins"));
    await WAIT;
    await AsyncStorage.setItem("pins", JSON.stringify([...pins, id])); // racy
  }
  --- main.tsx import { pin } from "./pins";`;
const QUICK_PIN = PIN.replace("WAIT", 'AsyncStorage.setItem("last", id)');

testTwins("a device's storage", "", {
  "for each item, but not for each item's button": `${QUICK_PIN}
    export const Pins = ({ ids }) => ids.map((id) => <Pin [[onLayout~onPress]]={() => pin(id)} />);`,
  "for each item, but not for a click on one": `${QUICK_PIN}
    rows.forEach((row) => row.addEventListener("[[load~click]]", () => pin(row.id)));`,
  "from unknown code, but not from within a component": `${QUICK_PIN.replace("main.tsx", "main.[[ts~tsx]]")}
    export const usePin = (id) => ({ pinIt: async () => { await pin(id); } });
    window.hooks = [usePin];`,
  "around a request, but not around another call to the device": `${PIN.replace("WAIT", '[[upload(~AsyncStorage.setItem("last", ]]id)')}
    button.addEventListener("click", () => pin(button.id));`,
});

testTwins("an entry that is missing, and is then stored", "", {
  "if the second caller was to be refused": `${ROUTE}\n${REDIS}
      if (await redis.exists(id)) [[throw new Error("wait")~return]];
      await redis.set(id, "1"); // racy
    }`,
  "if work is done twice": `${ROUTE}\n${REDIS}
      if (await redis.exists(id)) return;
      [[await send(name);~]]
      await redis.set(id, "1"); // racy
    }`,
  "if the work is not only for those who come second": `${ROUTE}\n${REDIS}
      if (await redis.exists(id)) { await send(name); return; }
      await redis.set(id, "1"); // racy
      [[await send(name);~]]
    }`,
  "if the caller is told who was first": `${ROUTE}\n${REDIS}
      if (await redis.exists(id)) return[[ true~]];
      await redis.set(id, "1"); // racy
    }`,
  "but not by the jobs of a schedule": `${ROUTE.replace("./save", "./[[mail~cron]]/save")}
    ${REDIS.replace("save.ts", "[[mail~cron]]/save.ts")}
      if (await redis.exists(id)) return;
      await send(name);
      await redis.set(id, "1"); // racy
    }`,
  "if the value is made up, and not just picked": `${ROUTE}\n${REDIS}
      const old = await redis.get(id);
      if (old) return old;
      const key = [[Math.random()~KEYS[Math.floor(Math.random() * 3)] ]];
      await redis.set(id, key); // racy
    }`,
  "if a file does not start the same for all": `${ROUTE}
    --- save.ts import fs from "node:fs/promises"; export async function save() {
      try { await fs.access("all.json"); } catch {
        await fs.writeFile("all.json", [[crypto.randomUUID()~"[]" ]]); // racy
      }
    }`,
});

testTwins("a row", ROUTE, {
  "whose nested list grows, but not one whose nested object is merged": `${SAVE}
      const user = await User.findById(id);
      user.look.editor = { ...user.look.editor, [[marks: [...user.look.editor.marks, name] ~...name]] };
      await user.save(); // racy
    }`,
  "that is merged around slow work, but not around a query for each item": `${SAVE}
      const user = await db.user.findUniqueOrThrow({ where: { id } });
      await Promise.all(name.cards.map((card) => [[upload(card)~db.card.delete({ where: { id: card } })]]));
      await db.user.update({ where: { id }, data: { look: { ...user.look, ...name } } }); // racy
    }`,
  "that is counted in a transaction, unless the inserted table is of SQLite": `
    --- tables.ts export const seats = [[pgTable~sqliteTable]]("seats", { team: integer() });
    --- save.ts import { seats } from "./tables"; export const save = (id, plan) => withTransaction(async (tx) => {
      const taken = await tx.query.seats.findMany({ where: eq(seats.team, id) });
      if (taken.length >= plan.seats) throw new Error("full");
      await tx.insert(seats).values({ team: id }); // racy
    });`,
});

test("a unique column is found in `init`, behind an object that lists the models", () => {
  const project = createProject(`--- team.ts class Team extends Model { declare slug: string; }
    Team.init({ slug: { type: STRING, unique: true } }, { sequelize });
    export default Team;
    --- models.ts import Team from "./team"; const models = { Team } as const; export default models;
    --- main.ts import models from "./models"; export async function add(slug) {
      if (!(await models.Team.findOne({ where: { slug } }))) await models.Team.create({ slug });
    }`);
  expect(lintFile(project, "main.ts").map(({ message }) => message)).toEqual([
    expect.stringContaining("fails, as `slug` is unique"),
  ]);
});
