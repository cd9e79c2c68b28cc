import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, symlinkSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { MAX_FILE_SIZE } from "../../src/project/files/disk.ts";
import { MAX_PARSED_SIZE } from "../../src/project/files/parse.ts";
import { PIPES, RESERVE, SEATS, START } from "./testing/programs.ts";
import { createProject, lintFile } from "./testing/projects.ts";

const linesIn = (project, name) => lintFile(project, name).map(({ line }) => line);

/** Each leaves something at `name` that cannot be read as the module `text`. */
const SPOILERS = {
  "a syntax error": (project, name, text) => project.write({ [name]: `${text}\nconst = ;{` }),
  "binary data": (project, name, text) => project.write({ [name]: `\0\x01\xff${text}\0` }),
  "too much to parse": (project, name, text) => project.write({ [name]: text + " ".repeat(MAX_PARSED_SIZE) }),
  "nesting beyond the stack": (project, name, text) =>
    project.write({ [name]: `${text}\nx = ${"[".repeat(50_000)}${"]".repeat(50_000)};` }),
  "a chain beyond the stack": (project, name, text) => project.write({ [name]: `${text}\nx${".a".repeat(50_000)};` }),
};

const NON_FILES = {
  "too much to read": (project, name, text) => project.write({ [name]: text + " ".repeat(MAX_FILE_SIZE) }),
  "a folder": (project, name) => mkdirSync(project.path(name)),
  "a link to itself": (project, name) => symlinkSync(name, project.path(name)),
  "a link to nothing": (project, name) => symlinkSync("gone.ts", project.path(name)),
  "a pipe": (project, name) => execFileSync("mkfifo", [project.path(name)]),
};

describe("an import that cannot be read is as good as a package", () => {
  test.each(Object.entries({ ...SPOILERS, ...NON_FILES }))("%s", (_, spoil) => {
    const project = createProject(`--- main.ts ${RESERVE}\n${PIPES}`);
    spoil(project, "seats.ts", SEATS);
    expect(linesIn(project, "main.ts")).toEqual([10]);
  });

  test("no permission", () => {
    const project = createProject(`--- main.ts ${RESERVE}\n--- seats.ts ${SEATS}`);
    chmodSync(project.path("seats.ts"), 0);
    // Root reads every file.
    expect(linesIn(project, "main.ts")).toEqual(process.getuid() === 0 ? [5] : []);
  });
});

describe("an importer that cannot be parsed may call at any time", () => {
  test.each(Object.entries(SPOILERS))("%s", (_, spoil) => {
    const project = createProject(`--- pipes.ts ${PIPES}\n--- main.ts ${START}`);
    expect(linesIn(project, "pipes.ts")).toEqual([]);
    spoil(project, "other.ts", 'import { prime } from "./pipes";');
    expect(linesIn(project, "pipes.ts")).toEqual([5]);
  });
});

test("links that lead in a circle do not stop the search for callers", () => {
  const project = createProject(`--- a/pipes.ts ${PIPES}\n--- a/main.ts ${START}`);
  symlinkSync("..", project.path("a/up"));
  symlinkSync("loop", project.path("loop"));
  expect(linesIn(project, "a/pipes.ts")).toEqual([]);
  expect(linesIn(project, "a/up/a/up/a/pipes.ts")).toEqual([]);
});

describe("a circle of imports", () => {
  test.each([
    ["stars", `export * from "./b";\n--- b.ts export * from "./seats"; export * from "./c";\n--- c.ts ${SEATS}`, [5]],
    ["stars without the name", `export * from "./b";\n--- b.ts export * from "./seats";`, []],
    ["names", `export { isBooked, book } from "./b";\n--- b.ts export { isBooked, book } from "./seats";`, []],
    ["a file and itself", `import * as me from "./seats"; export const isBooked = me.book, book = me.isBooked;`, []],
    ["CommonJS", `module.exports = require("./b");\n--- b.js module.exports = require("./seats");`, []],
    ["back to the linted file", `import { reserve } from "./main"; app.post("/", reserve); ${SEATS}`, [5]],
    [
      "calls",
      `import { put } from "./b"; ${SEATS.replace("seats.set", "put(id); seats.set")}
      --- b.ts import { book } from "./seats"; export function put(id) { if (id) book(id.parent); }`,
      [5],
    ],
  ])("%s", (_, seats, lines) => {
    expect(linesIn(createProject(`--- main.ts ${RESERVE}\n--- seats.ts ${seats}`), "main.ts")).toEqual(lines);
  });

  test("base classes", () => {
    const project = createProject(`--- b.ts import { A } from "./a"; export class B extends A {}
      --- a.ts import { B } from "./b"; export class A extends B { async add() { this.sum += await this.next(); } }`);
    expect(linesIn(project, "a.ts")).toEqual([1]);
  });

  test("callers", () => {
    const project = createProject(`--- pipes.ts ${PIPES}
      --- a.ts import { prime } from "./pipes"; import { b } from "./b"; export async function a() { await prime(); await b(); }
      --- b.ts import { a } from "./a"; export async function b() { await a(); }`);
    expect(linesIn(project, "pipes.ts")).toEqual([5]);
  });
});

describe("a broken configuration leaves relative paths working", () => {
  test.each(
    [
      ["tsconfig.json", '{ "compilerOptions": '],
      ["tsconfig.json", "null"],
      ["tsconfig.json", '{ "extends": "./tsconfig.json" }'],
      ["tsconfig.json", '{ "extends": ["./gone", 7], "references": [{ "path": "." }, null] }'],
      [
        "tsconfig.json",
        '{ "compilerOptions": { "baseUrl": 7, "paths": { "*/*": ["*"], "@app/*": "*/*", "x": [null] } } }',
      ],
      ["tsconfig.json", '{ "compilerOptions": { "paths": { "@app/*": ["\\u0000/*"], "": [] } } }'],
      ["tsconfig.json", `{ "extends": ${"[".repeat(50_000)}${"]".repeat(50_000)} }`],
      ["package.json", "{ private"],
      [
        "package.json",
        '{ "name": 7, "imports": [1], "workspaces": 3, "private": true, "exports": { ".": 1, "a": 2 } }',
      ],
    ].map(([name, text]) => [`${name} ${text.slice(0, 60)}`, name, text]),
  )("%s", (_, name, text) => {
    const aliased = ["@app/seats", "#seats", "x"].map(
      (path, index) => `--- a${index}.ts ${RESERVE.replace("./seats", path)}`,
    );
    const project = createProject(`--- seats.ts ${SEATS}\n--- main.ts ${RESERVE}\n${aliased.join("\n")}`);
    project.write({ [name]: text });
    expect(["main.ts", "a0.ts", "a1.ts", "a2.ts"].map((each) => linesIn(project, each))).toEqual([[5], [], [], []]);
  });
});
