import { testProjects } from "./testing/projects.ts";

testProjects("racy", "a rival keeps a race alive though its function is called in turn", "", {
  "a count": `--- stats.ts export const stats = { total: 0 };
    export async function add(file) {
      stats.total += await sizeOf(file); // racy
    }
    --- main.ts import { add, stats } from "./stats";
    app.post("/", (size) => { stats.total += size; });
    for (const file of files) await add(file);`,
  "a count in one file": `--- stats.ts let total = 0;
    export function note(size) { total += size; }
    export async function add(file) {
      total += await sizeOf(file); // racy
    }
    --- main.ts import { add, note } from "./stats"; app.post("/", note); for (const file of files) await add(file);`,
});

testProjects(
  "safe",
  "a rival does not keep a race alive",
  `--- stats.ts export class Stats {
    total = 0;
    note(size) { this.total += size; }
    async add(file) { this.total += await sizeOf(file); }
  }
  --- main.ts import { Stats } from "./stats";`,
  {
    "when it waits its turn": `const stats = new Stats(); for (const file of files) { await stats.add(file); stats.note(1); }`,
    "when it has another object": `export async function sum(files) { const stats = new Stats(); for (const file of files) await stats.add(file); }`,
    "when start-up is over by then": `const stats = new Stats(); await stats.add("log"); app.post("/", (size) => stats.note(size));`,
  },
);
