// Shows how the rules' time grows with the number of files, and what they add to a lint in an editor.
// Usage: npm run bench:projects
import parser from "@typescript-eslint/parser";
import { ESLint } from "eslint";
import plugin from "eslint-plugin-shared-state";
import { setTimeout as sleep } from "node:timers/promises";
import { Project } from "./testing/project.ts";

const FILES_IN_FEATURE = 4;
const LINES = 100_000;
const EDITS = 100;

/** Functions that share nothing, so that a file has the length of a real one. */
const filler = (index: number): string =>
  Array.from(
    { length: 12 },
    (_, each) => `export function format${index}_${each}(items: string[], width: number) {
  const lines = [];
  for (const item of items) {
    if (item.length > width) lines.push(item.slice(0, width));
    else lines.push(item.padEnd(width));
  }
  return lines.join("|");
}
`,
  ).join("");

/** State, a service with two races, its routes, and a job that is a rival. Each of the searches across files has work. */
function feature(index: number): Record<string, string> {
  const files = {
    state: `export const sessions${index} = new Map<string, { send(text: string): Promise<void> }>();
let total = 0;
export const getTotal = () => total;
export function setTotal(value: number) { total = value; }
`,
    service: `import { query } from "../db.ts";
import { getTotal, sessions${index}, setTotal } from "./state.ts";
export class Service${index} {
  private users = new Map<string, object>();
  async find${index}(id: string) {
    if (!this.users.has(id)) this.users.set(id, await query(id));
    return this.users.get(id);
  }
  async add${index}(amount: number) {
    const before = getTotal();
    await query("log");
    setTotal(before + amount);
  }
  async tell${index}(text: string) {
    for (const session of sessions${index}.values()) await session.send(text);
  }
}
export const service = new Service${index}();
`,
    routes: `import { app } from "../db.ts";
import { service } from "./service.ts";
app.get("/${index}/:id", async (req, res) => res.json(await service.find${index}(req.params.id)));
app.post("/${index}", async (req) => { await service.add${index}(req.body.amount); await service.tell${index}("added"); });
`,
    job: `import { sessions${index} } from "./state.ts";
export function leave(id: string) { sessions${index}.delete(id); }
`,
  };
  return Object.fromEntries(
    Object.entries(files).map(([name, code]) => [`feature${index}/${name}.ts`, code + filler(index)]),
  );
}

async function inProject<T>(features: number, measure: (project: Project, eslint: ESLint) => Promise<T>): Promise<T> {
  const project = new Project({
    "db.ts": `import express from "express";\nexport const app = express();\nexport const query = (id) => fetch(id);\n`,
    ...Object.assign({}, ...Array.from({ length: features }, (_, index) => feature(index))),
  });
  const overrideConfig = [{ files: ["**/*.ts"], languageOptions: { parser } }, plugin.configs.recommended];
  try {
    // The rules trust a time stamp only once the file has been at rest for a moment.
    await sleep(2100);
    return await measure(
      project,
      new ESLint({ cwd: project.folder, overrideConfigFile: true, overrideConfig, stats: true }),
    );
  } finally {
    project.remove();
  }
}

function timeOfRules(results: ESLint.LintResult[]): number {
  const times = results.flatMap(({ stats }) => Object.values(stats.times.passes[0].rules ?? {}));
  return times.reduce((sum, { total }) => sum + total, 0);
}

const wholeRun = (features: number): Promise<number> =>
  inProject(features, async (_, eslint) => timeOfRules(await eslint.lintFiles(".")));

// The first run warms the engine.
await wholeRun(50);
const [few, many] = [await wholeRun(50), await wholeRun(500)];
console.log(
  `${50 * FILES_IN_FEATURE} files: ${few.toFixed(0)} ms, ${500 * FILES_IN_FEATURE} files: ${many.toFixed(0)} ms, ratio ${(many / few).toFixed(1)}`,
);

const features = Math.ceil(LINES / Object.values(feature(0)).join("").split("\n").length);
const times = await inProject(features, async (project, eslint) => {
  const taken = [];
  for (let edit = -20; edit < EDITS; edit++) {
    const filePath = `feature${(edit + 20) % 10}/service.ts`;
    // An editor is idle between two lints, so each of them checks the disk anew.
    await sleep(30);
    const [result] = await eslint.lintText(`${project.read(filePath)}// ${edit}\n`, { filePath });
    if (result.messages.length === 0) throw new Error(`${filePath} draws no report, so no other file was searched.`);
    if (edit >= 0) taken.push(timeOfRules([result]));
  }
  return taken.sort((a, b) => a - b);
});
console.log(
  `A file with races in ${LINES} lines, warm: median ${times[EDITS / 2].toFixed(1)} ms, 95th percentile ${times[EDITS * 0.95].toFixed(1)} ms`,
);
