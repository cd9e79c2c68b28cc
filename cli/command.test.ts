// The command as a user has it: installed from the tarball, beside the checkout's ESLint and parsers.
import { mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import stringWidth from "string-width";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import plugin from "../rules/index.ts";
import { checkout, installOffline } from "../rules/testing/package.ts";
import { Project } from "../rules/testing/project.ts";
import { ACROSS_FILES, RACES, DUPLICATED_WORK, WRONG_EXAMPLES } from "../rules/testing/samples.ts";
import { findProgram } from "../runtime/testing/programs.ts";

const COMMAND = "eslint-plugin-shared-state";
const PARSERS = ["typescript-eslint", "vue-eslint-parser", "svelte-eslint-parser"];
const RULE = "shared-state/no-non-atomic-update";

const project = new Project();
const remove = (name) => rmSync(project.path(name), { recursive: true, force: true });
const lend = (...names) =>
  names.forEach((name) => symlinkSync(join(checkout, "node_modules", name), project.path("node_modules", name)));

beforeAll(() => void installOffline(project), 60_000);
afterAll(() => project.remove());
beforeEach(() => {
  readdirSync(project.folder)
    .filter((name) => name !== "node_modules" && name !== "package.json")
    .forEach(remove);
  ["eslint", ...PARSERS].forEach((name) => remove(`node_modules/${name}`));
  lend("eslint");
});

function run(files, parameters = "", environment = "") {
  project.write(files);
  const { status, stdout, stderr } = project.attempt(`COLUMNS=100 ${environment} ${COMMAND} ${parameters}`);
  const reported = stdout.match(/^\S+(?=:\d+:\d+ {2}(error|warning))/gm) ?? [];
  return { status, stdout, reported, complaint: stderr.replace(/\s+/g, " ").trim() };
}

const configWith = (...entries) => ({
  "eslint.config.js": `import plugin from "${COMMAND}";\nexport default [${entries.join()}];`,
});
const withComment = (comment) => RACES.js.replace("  balance =", `  ${comment}\n  balance =`);

describe("the drawing", () => {
  test("follows a race through three files, and is the one in the manual", () => {
    const { status, stdout } = run(ACROSS_FILES, "", "COLUMNS=96");
    const page = readFileSync(join(checkout, "docs/command-line.md"), "utf8");
    expect(stdout).toBe(page.match(/```text\n(.*?)```/s)[1]);
    expect(status).toBe(1);
  });

  test("gives each rule's report its lines and a fix", () => {
    const reports = run(WRONG_EXAMPLES).stdout.split(/^(?=examples\/)/m);
    for (const name of Object.keys(plugin.rules)) {
      const report = reports.find((text) => text.startsWith(`examples/${name}.js`));
      const marked = WRONG_EXAMPLES[`examples/${name}.js`].split("\n").find((line) => line.endsWith("// reported"));
      expect(report).toContain(marked.trim().split(" ")[0]);
      expect(report).toMatch(/✖[^]*\n {2}Fix: \S/);
    }
    const isDrawn = (name) => reports.find((text) => text.startsWith(`examples/${name}.js`)).includes("─┼─");
    expect(["no-unsafe-shared-memory", "require-lock-release"].map(isDrawn)).toEqual([true, false]);
  });

  test.each([30, 59, 60, 81])("fits %i columns, with wide characters and a very long line", (width) => {
    const code = RACES.js
      .replaceAll("balance", "残高の合計")
      .replace("audit(amount)", `audit("👨‍👩‍👧 é ${"監査".repeat(300)}")`)
      .replace("const before", `${"amount++; ".repeat(300)}const before`);
    const lines = run({ "口座/入金.js": code }, "", `COLUMNS=${width}`).stdout.split("\n");
    expect(lines.filter((line) => stringWidth(line) > width)).toEqual([]);
    expect(lines.length).toBeLessThan(60);
    const bars = lines.filter((line) => /[│┼]/.test(line)).map((line) => stringWidth(line.split(/[│┼]/)[0]));
    expect(new Set(bars).size).toBe(1);
    expect(lines.join("").replace(/[\s│]/g, "")).toContain("constbefore=残高の合計;");
  });

  test("shows control characters of code and of file names as text", () => {
    const code = RACES.js.replace("audit(amount)", 'audit("\x1b[2J\x07\x9b\u202e")').replaceAll("\n", "\r\n");
    const { stdout, complaint } = run({ "a\x1b[1m.js": `\uFEFF${code}`, "b\x07.js": "\x1b" });
    expect(stdout).toContain('await audit("\\x1b[2J\\x07\\x9b\\u202e");');
    expect(stdout).toContain("a\\x1b[1m.js:5:3");
    expect(complaint).toContain("b\\x07.js");
    expect((stdout + complaint).replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
  });
});

describe("languages", () => {
  const files = {
    "a.cjs": RACES.commonjs,
    "b.js": `${RACES.commonjs}if (!module.parent) return;`,
    "c.js": RACES.jsx,
    "d.svelte": RACES.svelte,
    "e.ts": `${RACES.ts}export const cast = <number>balance;`,
    "f.tsx": RACES.tsx,
    "g.vue": RACES.vue,
    "h.js": `${RACES.js}@sealed class Account {}`,
  };

  test("all are read with no config", () => {
    lend(...PARSERS);
    expect(run(files)).toMatchObject({ status: 1, reported: Object.keys(files).sort(), complaint: "" });
  });

  test("a missing parser is named with its files, and the others are still checked", () => {
    const { status, reported, complaint, stdout } = run({ ...files, "h.js": "", "pnpm-lock.yaml": "" });
    expect([status, reported]).toEqual([2, ["a.cjs", "b.js", "c.js"]]);
    expect(complaint).toMatch(
      /e\.ts, f\.tsx @typescript-eslint\/parser is not installed. Run: pnpm add -D typescript-eslint/,
    );
    expect(complaint).toMatch(/g\.vue .* pnpm add -D vue-eslint-parser typescript-eslint/);
    expect(complaint).toMatch(/d\.svelte .* pnpm add -D svelte-eslint-parser/);
    expect(stdout).toContain("Checked 4 files. Could not check 4 files.");
  });

  test("a missing ESLint is named together with the parsers", () => {
    remove("node_modules/eslint");
    expect(run({ "a.ts": RACES.ts })).toMatchObject({
      status: 2,
      complaint: expect.stringMatching(/Run: npm install -D eslint typescript-eslint$/),
    });
  });

  test("a file that does not parse fails as it does in ESLint, and code of another kind is listed", () => {
    const { status, complaint } = run({ "a.js": "\nlet = = 1", "b.js": "", "c.astro": "", "d.min.js": RACES.js });
    expect(status).toBe(1);
    expect(complaint).toMatch(/c\.astro .* d\.min\.js .* a\.js Line 2: Parsing error/);
  });
});

describe("files", () => {
  const files = {
    ".git/info/exclude": "scratch.js",
    ".gitignore": "dist/\n*.gen.js",
    "scratch.js": RACES.js,
    "dist/a.js": RACES.js,
    "src/.gitignore": "!kept.gen.js\n/local.js",
    "src/kept.gen.js": RACES.js,
    "src/local.js": RACES.js,
    "src/other.gen.js": RACES.js,
    "src/[id]/local.js": RACES.js,
    "src/node_modules/a.js": RACES.js,
  };
  const kept = ["src/[id]/local.js", "src/kept.gen.js"];

  test.each([
    ["are ignored as git ignores them", "", kept],
    ["are ignored by a .gitignore above the path, and checked once", "src src/kept.gen.js", kept],
    ["are checked if they are named", "dist src/local.js", ["dist/a.js", "src/local.js"]],
  ])("%s", (_, paths, reported) => expect(run(files, paths).reported).toEqual(reported));

  test("links lead to no second report and in no circle", () => {
    mkdirSync(project.path("src"));
    symlinkSync("z.js", project.path("src/link.js"));
    symlinkSync("..", project.path("src/up"));
    expect(run({ "src/z.js": RACES.js })).toMatchObject({
      reported: ["src/z.js"],
      complaint: expect.stringContaining("src/up"),
    });
  });
});

describe("the project's choices", () => {
  test("disable comments hold, whatever other rules they name", () => {
    const { status, stdout, complaint } = run({
      "a.js": withComment(`// eslint-disable-next-line react/no-such, ${RULE} -- one caller`),
      "b.js": `/* eslint-disable */\n${RACES.js}`,
      "c.js": "/* eslint-env node */\n/* eslint no-var: 2, vue/other: 2 */\nvar a; // eslint-disable-line no-alert",
    });
    expect([status, stdout, complaint]).toEqual([0, "No problems found. Checked 3 files.\n", ""]);
  });

  test("settings and ignores hold, other rules do not run, and files need not be listed", () => {
    const settings = `{ settings: { "shared-state": { crossFile: false } }, rules: { "no-undef": 2 } }`;
    const files = {
      ...configWith(`{ ignores: ["copied/"] }`, settings),
      ...ACROSS_FILES,
      "b.jsx": RACES.jsx,
      "copied/c.js": RACES.js,
    };
    expect(run(files)).toMatchObject({
      reported: ["b.jsx"],
      complaint: "Not checked: copied/c.js Ignored by eslint.config.js.",
    });
    expect(run(files, "copied/c.js").reported).toEqual(["copied/c.js"]);
    expect(run(files, "--no-config-lookup").reported).toEqual(["b.jsx", "copied/c.js", "src/routes.js"]);
  });

  test("its rules hold under its own prefix, and a warning does not fail", () => {
    const files = {
      ...configWith(`{ plugins: { race: plugin }, rules: { "race/no-non-atomic-update": "warn" } }`),
      "a.js": RACES.js,
      "b.js": withComment("// eslint-disable-next-line race/no-non-atomic-update"),
      "c.js": DUPLICATED_WORK,
    };
    expect(run(files)).toMatchObject({ status: 0, reported: ["a.js"] });
    expect(run(files, "--preset recommended")).toMatchObject({ status: 1, reported: ["a.js", "c.js"] });
  });

  test("a package's own config applies to its files", () => {
    const { "eslint.config.js": essential } = configWith("plugin.configs.essential");
    const files = { "one/eslint.config.js": essential, "one/a.js": DUPLICATED_WORK, "two/a.js": DUPLICATED_WORK };
    expect(run(files).reported).toEqual(["two/a.js"]);
    expect(run(files, "--preset=essential").status).toBe(0);
  });

  test("a package whose config does not load is named, and the others are still checked", () => {
    const files = { "one/eslint.config.js": 'import "absent";', "one/a.js": RACES.js, "two/a.js": RACES.js };
    expect(run(files)).toMatchObject({
      status: 2,
      reported: ["two/a.js"],
      complaint: expect.stringContaining("one/eslint.config.js does not load"),
    });
  });

  test("its parser is used, without type information", () => {
    const parser = JSON.stringify(join(checkout, "node_modules/@typescript-eslint/parser/dist/index.js"));
    const language = `{ parser: (await import(${parser})).default, parserOptions: { projectService: true } }`;
    const files = { ...configWith(`{ files: ["**/*.ts"], languageOptions: ${language} }`), "a.ts": RACES.ts };
    expect(run(files)).toMatchObject({ status: 1, reported: ["a.ts"] });
  });
});

test.each([
  ["--preset loose", {}, `The presets are ${Object.keys(plugin.configs).join(", ")}.`],
  ["--fix", {}, "Unknown option '--fix'. Pass --help"],
  ["nowhere", {}, 'There is no file or folder "nowhere".'],
  ["package.json", {}, "reads only files that end in .js"],
  ["", {}, "No file in . was checked."],
  ["", { "eslint.config.js": 'import "absent";' }, /eslint.config.js does not load: .*'absent'.*--no-config-lookup/],
  ["", configWith(`{ settings: { "shared-state": { lock: [] } } }`), '"shared-state"].lock is not a setting'],
])("bad input exits with 2 and names the cause: %s %#", (parameters, files, cause) => {
  const { status, complaint } = run(files, parameters);
  expect(complaint).toMatch(cause);
  expect(status).toBe(2);
});

test("--help names every preset, and --version the version, without ESLint", () => {
  remove("node_modules/eslint");
  const { status, stdout } = run({}, "--help");
  expect([status, stdout]).toEqual([0, expect.stringContaining(Object.keys(plugin.configs).join(", "))]);
  expect(run({}, "--version").stdout).toBe(`${plugin.meta.version}\n`);
});

test("a reader may leave early", () => {
  const files = Object.fromEntries(Array.from({ length: 5 }, (_, index) => [`${index}.js`, RACES.js]));
  expect(run(files, "| head -n 1")).toMatchObject({ reported: ["0.js"], complaint: "" });
});

// The `script` of other systems takes other arguments.
describe.runIf(process.platform === "linux" && findProgram("script"))("on a terminal", () => {
  const onTerminal = (environment) => {
    project.write({ "a.js": RACES.js });
    const command = `stty cols 70; env -u NO_COLOR -u FORCE_COLOR TERM=xterm ${environment} ${COMMAND}`;
    return project.attempt(`script --quiet --return --command "${command}" /dev/null`);
  };
  const ERASE = "\r\x1b[K";

  test("it shows progress and erases it, and draws in colour to the terminal's width", () => {
    const { status, stdout } = onTerminal("");
    const lines = stdout.split("\r\n").map((line) => stripVTControlCharacters(line.split(ERASE).at(-1)));
    expect(stdout).toContain(`${ERASE}Checking 1/1 a.js${ERASE}`);
    expect(stdout).toContain("\x1b[31mbalance = before + amount\x1b[39m");
    expect(lines.join("\n")).toBe(run({}, "", "COLUMNS=70").stdout);
    expect(status).toBe(1);
  });

  test("NO_COLOR leaves the progress and no colour", () => {
    const { stdout } = onTerminal("NO_COLOR=1");
    expect(stdout).toContain("Checking 1/1");
    expect(stdout.replaceAll(ERASE, "")).not.toContain("\x1b");
  });
});
