// After a change to the models, `npx vitest run docs -u` brings the page up to date.
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { format } from "prettier";
import { expect, test } from "vitest";

const MAX_NAMES = 4;

/** What a user is told of a model that has one of these fields anywhere in it. */
const TOPICS = {
  locks: /^(lock|takes)$/,
  collections: /^collection$/,
  "stored data": /^(store|entry|isMadePerQuery|field[A-Z]\w+|revisionFields|conditions)$/,
  "observed state": /[a-z]State$|^makesProxy$/,
  "when code runs": /^(runs|cleanup|callsInTurn|happensOnce|startsApplication)$/,
  threads: /Thread$/,
  "how long a wait takes": /^works$/,
};

/** The keys of these are the library's names, and not fields of a model. */
const TABLES = ["modules", "globals", "names", "types", "members"];

function fieldsOf(part, seen = new Set()) {
  if (typeof part !== "object" || part === null || seen.has(part)) return [];
  seen.add(part);
  return Object.entries(part).flatMap(([field, value]) => [
    field,
    ...(TABLES.includes(field) ? Object.values(value) : [value]).flatMap((inner) => fieldsOf(inner, seen)),
  ]);
}

function listOf(names) {
  const shown = names.slice(0, MAX_NAMES).map((name) => `\`${name}\``);
  return shown.join(", ") + (names.length > MAX_NAMES ? ` and ${names.length - MAX_NAMES} more` : "");
}

function rowOf(name, model) {
  const fields = fieldsOf(model);
  const topics = Object.keys(TOPICS).filter((topic) => fields.some((field) => TOPICS[topic].test(field)));
  const names = new Set([model.globals, model.types, model.names].flatMap((table = {}) => Object.keys(table)));
  const cells = [
    // The runtime's model names a page of this manual.
    `[${name}](${model.docs.replace(/^docs\//, "")})`,
    topics.join(", ") || "what calls do",
    listOf([...Object.keys(model.modules ?? {}), ...(model.works?.packages ?? [])]),
    listOf([...names, ...(model.works?.globals ?? [])]),
  ];
  return `| ${cells.join(" | ")} |\n`;
}

test("the table of libraries is up to date", async () => {
  const files = import.meta.glob(["../src/models/libraries/*.ts", "!**/*.test.ts"], { eager: true });
  const rows = Object.entries(files).flatMap(([path, exports]) => {
    const models = Object.entries(exports).filter(([, value]) => typeof value?.docs === "string");
    return models.map(([name, model]) => rowOf(models.length === 1 ? basename(path, ".ts") : name, model));
  });
  expect(rows.find((row) => row.startsWith("| [async-mutex]"))).toContain("| locks | `async-mutex` |");

  const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");
  const table = `| Library | The rules know about | By import of | By name |\n| - | - | - | - |\n${rows.sort().join("")}`;
  const page = read("libraries.md").replace(/^\| Library .*\n(\|.*\n)+/m, () => table);
  expect(page).toContain(table);
  await expect(
    await format(page, { ...JSON.parse(read("../.prettierrc.json")), parser: "markdown" }),
  ).toMatchFileSnapshot("libraries.md");
});
