import { renameSync, rmSync } from "node:fs";
import { relative } from "node:path";
import { setTimeout } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startEditor } from "../testing/editor.ts";
import { installOffline } from "../testing/package.ts";
import { Project } from "../testing/project.ts";
import { RECOMMENDED_CONFIG } from "../testing/samples.ts";
import { PIPES, RESERVE, ROUTE, SEATS, START } from "./testing/programs.ts";

const project = new Project({ "eslint.config.js": RECOMMENDED_CONFIG });
const ESLINT = "node node_modules/eslint/bin/eslint.js --format json";
const FOLDERS = ["a", "b", "c", "d"];

beforeAll(() => {
  installOffline(project);
  for (const [index, folder] of FOLDERS.entries()) {
    const files = { seats: SEATS, reserve: RESERVE, pipes: PIPES, main: index % 2 ? ROUTE : START };
    for (const [name, text] of Object.entries(files)) project.write({ [`src/${folder}/${name}.js`]: text });
  }
  // In a project this large, the files of one run share a look at the disk.
  for (let index = 0; index < 1100; index++) project.write({ [`filler/${index}.js`]: "export {};" });
}, 60_000);

afterAll(() => project.remove());

describe("on the command line", () => {
  const reportsOf = (command) =>
    JSON.parse(project.attempt(command).stdout)
      .flatMap(({ filePath, messages }) =>
        messages.map(({ line }) => `${relative(project.path("src"), filePath)}:${line}`),
      )
      .sort();
  const ALL = ["a/reserve.js:5", "b/pipes.js:5", "b/reserve.js:5", "c/reserve.js:5", "d/pipes.js:5", "d/reserve.js:5"];

  test.each([
    ["a whole run", "src"],
    [
      "another order",
      FOLDERS.flatMap((each) => [`src/${each}/pipes.js`, `src/${each}/reserve.js`])
        .reverse()
        .join(" "),
    ],
    ["threads", "--concurrency 2 src"],
  ])("%s gives the same reports", (_, args) => expect(reportsOf(`${ESLINT} ${args}`)).toEqual(ALL), 30_000);

  test("standard input has neighbours only if it is given a name", () => {
    expect(reportsOf(`${ESLINT} --stdin < src/a/reserve.js`)).toEqual([]);
    expect(reportsOf(`${ESLINT} --stdin --stdin-filename src/a/new.js < src/a/reserve.js`)).toEqual(["a/new.js:5"]);
  }, 30_000);
});

describe("in an editor", () => {
  let editor;
  beforeAll(async () => void (editor = await startEditor(project)), 60_000);
  afterAll(async () => {
    await editor.close();
    expect(editor.errors).toEqual([]);
  });

  const open = (name, text = project.read(`src/${name}`)) => editor.open(`src/${name}`, text);
  const linesOf = async (document) => (await document.diagnostics()).map(({ range }) => range.start.line + 1);

  test("the unsaved text wins, also when another file leads back to it", async () => {
    project.write({ "src/e/pipes.js": PIPES, "src/e/main.js": `${START} export const again = () => prime();` });
    project.write({ "src/e/start.js": 'import { again } from "./main"; await again();' });
    const pipes = open("e/pipes.js");
    expect(await linesOf(pipes)).toEqual([]);
    pipes.replace("let isPrimed", 'import { again } from "./main"; app.get("/", again);\nlet isPrimed');
    expect(await linesOf(pipes)).toEqual([6]);
  }, 30_000);

  test("a change of a neighbour shows at the next lint", async () => {
    const reserve = open("a/reserve.js");
    expect(await linesOf(reserve)).toEqual([5]);
    // The same length, and most likely the same second.
    project.write({ "src/a/seats.js": SEATS.replace("seats.set", "seats.get") });
    expect(await linesOf(reserve)).toEqual([]);
    project.write({ "src/a/seats.js": SEATS });
    expect(await linesOf(reserve)).toEqual([5]);
    renameSync(project.path("src/a/seats.js"), project.path("src/a/moved.js"));
    expect(await linesOf(reserve)).toEqual([]);
  });

  test("so do a new caller and its deletion", async () => {
    const pipes = open("a/pipes.js");
    expect(await linesOf(pipes)).toEqual([]);
    project.write({ "src/a/new/route.js": ROUTE.replace("./", "../") });
    expect(await linesOf(pipes)).toEqual([5]);
    rmSync(project.path("src/a/new"), { recursive: true });
    expect(await linesOf(pipes)).toEqual([]);
  });

  test("and they show in a file that is opened afterwards", async () => {
    expect(await linesOf(open("b/pipes.js"))).toEqual([5]);
    project.write({ "src/c/route.js": ROUTE });
    // As long as the quickest user takes.
    await setTimeout(100);
    expect(await linesOf(open("c/pipes.js"))).toEqual([5]);
  });
});

test("memory does not grow with the versions of a neighbour", () => {
  project.write({
    "src/f/reserve.js": RESERVE,
    "grow.js": `import { Linter } from "eslint";
      import { readFileSync, writeFileSync } from "node:fs";
      import { resolve } from "node:path";
      import config from "./eslint.config.js";
      const [linter, path] = [new Linter(), resolve("src/f/reserve.js")];
      function heapAfter(rounds) {
        for (let round = 0; round < rounds; round++) {
          writeFileSync("src/f/seats.js", ${JSON.stringify(SEATS)} + "\\n/*" + round + " ".repeat(100_000) + "*/");
          if (linter.verify(readFileSync(path, "utf8"), config, path).length !== 1) throw new Error("No report");
        }
        gc();
        return process.memoryUsage().heapUsed;
      }
      const before = heapAfter(10);
      console.log(heapAfter(100) - before);`,
  });
  // Keeping each version would take 10 MB.
  expect(Number(project.run("node --expose-gc grow.js"))).toBeLessThan(4_000_000);
}, 60_000);
