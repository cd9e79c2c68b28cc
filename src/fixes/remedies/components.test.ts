import { describe, expect, test } from "vitest";
import { outcomesOf, printOutcome, promisesOf, reportsOn } from "../../../fixtures/testing/suggestions.ts";

const indent = (code, by) => code.replaceAll("\n", `\n${by}`);
const view = (
  body,
  markup = "[rows, busy]",
) => `declare function useState<T>(first: T): [T, (next: T | ((old: T) => T)) => void];
declare function useEffect(run: () => void | (() => void), list: unknown[]): void;
declare function load(id: string): Promise<string[]>;
export function useRows(id: string) {
  const [rows, setRows] = useState<string[]>([]);
  const [busy, setBusy] = useState(false);
  ${indent(body, "  ")}
  return [${markup}, setBusy];
}
`;
const effect = (body, list = "id", before = "") =>
  view(`${before}useEffect(() => {\n  ${indent(body, "  ")}\n}, [${list}]);`);
const handler = (body) => view(`async function add(name: string) {\n  ${indent(body, "  ")}\n}`, "rows, busy, add");
const watcher = (call, from = "vue") => `import { ref, ${/\w+/.exec(call)[0]} } from "${from}";
declare function load(page: number): Promise<string[]>;
export function useRows() {
  const page = ref(1);
  const rows = ref<string[]>([]);
  ${indent(call, "  ")}
  return { page, rows };
}
`;
const stream = (names, request, rest = "") => `import { ${names}, Subject } from "rxjs";
declare const api: Record<"search" | "save", (text: string) => Promise<string[]>>;
export class Search {
  typed = new Subject<string>();
  hits$ = this.typed.pipe(mergeMap((text) => ${request}));${rest}
}
`;
const loader = (body, more = "", first = "[]") => `import { useEffect, useState } from "react";
declare function load(id: string): Promise<string[]>;
export function useRows(id: string) {
  const [rows, setRows] = useState<string[] | null>(${first});
  const [busy, setBusy] = useState(false);
  async function reload(key: string, more = false) {
    ${indent(body, "    ")}
  }
  useEffect(() => {
    void reload(id);
  }, [id]);${more}
  return [rows, busy, setBusy];
}
`;
const loading = `setBusy(true);
try {
  const found = await load(key);
  setRows(found);
} catch {
  setRows([]);
} finally {
  setBusy(false);
}`;
const composable = (more) => `import { ref, watch } from "vue";
declare function load(page: number): Promise<string[]>;
export function useRows() {
  const page = ref(1);
  const rows = ref<string[]>([]);
  watch(page, refresh, { immediate: true });
  async function refresh() {
    rows.value = await load(page.value);
  }${more}
  return { page, rows };
}
`;
const finishing = `setBusy(true);
load(id)
  .then((found) => setRows(found))
  .finally(() => setBusy(false));`;

const mended = {
  "a setter as the callback": effect("load(id).then(setRows);"),
  "a flag that is lowered at the end": effect(finishing),
  "an early exit": effect(
    `if (!id) return;\nvoid (async () => {\n  // The newest first.\n  setRows((await load(id)).reverse());\n})();`,
  ),
  "an early exit that lowers the flag": effect(`if (!id) {\n  setBusy(false);\n  return;\n}\n${finishing}`),
  "a cleanup that clears a timer": effect(`const timer = setTimeout(async () => {
  const found = await load(id);
  setRows(found);
  setBusy(false);
  console.log(found);
}, 200);
return () => clearTimeout(timer);`),
  "a store as the body of an if": effect(
    `load(id).then((found) => {\n  if (found.length > 0) setRows(found);\n  else console.log("none");\n});`,
  ),
  "a watcher with one parameter": watcher("watch(page, async next => {\n  rows.value = await load(next);\n});"),
  watchEffect: watcher(
    "watchEffect(async () => {\n  const found = await load(page.value);\n  rows.value = found;\n});",
  ),
  "a watcher of another library": watcher(
    "watch(page, async (next) => {\n  rows.value = await load(next);\n});",
    "other",
  ),
  "a loader outside the effect": loader(loading),
  "a loader that leaves early": loader(`if (!key) return;\n${loading}`),
  "a loader that empties its list and leaves": loader(`if (!key) {\n  setRows([]);\n  return;\n}\n${loading}`),
  "a hoisted loader that a watcher calls at once": composable(""),
  "a method of a class": `declare function Component(options: object): (type: unknown, context?: unknown) => void;
declare const api: { load(id: string): { subscribe(next: (rows: string[]) => void): void } };
@Component({})
export class Rows {
  id = "";
  rows: string[] = [];
  ngOnChanges() {
    api.load(this.id).subscribe((rows) => {
      this.rows = rows;
    });
  }
}
`,
  "a list that is built in a constant": handler(
    "const found = await load(id);\nconst next = [...rows, name, ...found];\nsetRows(next);",
  ),
  "an appended list": handler("const found = await load(name + id);\nsetRows([...rows, ...found]);"),
  "a filtered list": handler("await load(id);\nsetRows(rows.filter((row) => row !== name));"),
  "the only mergeMap": stream("mergeMap", "api.search(text)"),
  "a mergeMap beside a switchMap": stream(
    "mergeMap, switchMap",
    "api.search(text)",
    "\n  more$ = this.typed.pipe(switchMap(api.search));",
  ),
};

const left = {
  "an early exit that would leave the flag raised": effect(`if (!id) return;\n${finishing}`),
  "a loader that a timer repeats": loader(loading, "\n  useEffect(() => void setInterval(() => reload(id), 500), []);"),
  "a loader that may append": loader(
    "const found = await load(key);\nif (more) setRows((old) => [...(old ?? []), ...found]);\nelse setRows(found);",
  ),
  "a loader of two things": loader("if (more) setBusy((await load(key)).length > 0);\nelse setRows(await load(key));"),
  "a loader whose caller then shows what starts as nothing": loader(
    "setRows(await load(key));",
    '\n  useEffect(() => void reload("").then(() => setBusy(false)), []);',
    "null",
  ),
  "a loader that hands its answer on": loader(
    "const found = await load(key);\nsetRows(found);\nhistory.pushState(found, key);",
  ),
  "a loader whose caller reads the answer": composable(
    "\n  onMounted(async () => {\n    await refresh();\n    console.log(rows.value[0]);\n  });",
  ),
  "a loader in a file that imports no hooks": effect(
    "void reload();",
    "id",
    "const reload = async () => setRows(await load(id));\n",
  ),
  "an effect that watches what it stores": effect(finishing, "id, busy"),
  "an effect that remembers its input": effect(
    "if (last.current === id) return;\nlast.current = id;\nload(id).then(setRows);",
    "id",
    "const last = useRef();\n",
  ),
  "an exit after the request has begun": effect(`load(id).then(setRows);\nif (id === "a") return;\nconsole.log(id);`),
  "a watcher that reads its answer back": watcher(
    "watch(page, async (next) => {\n  rows.value = await load(next);\n  console.log(rows.value[0].length);\n});",
  ),
  "a list that was written before the wait too": handler(
    "setRows([...rows, name]);\nconst found = await load(id);\nsetRows([...rows, name, ...found]);",
  ),
  "a position in the old list": handler(
    "const at = rows.indexOf(name);\nawait load(id);\nsetRows(rows.filter((_, index) => index !== at));",
  ),
  "a value that is made anew each time": handler("await load(id);\nsetRows([...rows, name + Math.random()]);"),
  "a request that writes": stream("mergeMap", "api.save(text)"),
};

const program = (code) => ({ code, filename: "module.ts" });
const outcomes = Object.entries(mended).map(([title, code]) => [title, outcomesOf(program(code))]);
const expectPromisesKept = promisesOf(outcomes.flatMap(([, each]) => each));

describe("the frameworks' remedies", () => {
  test.each(outcomes)("mend %s", (_, each) => {
    expect(each).toHaveLength(1);
    expectPromisesKept(each[0]);
  });

  test.each(Object.entries(left))("are not offered for %s", (_, code) => {
    expect(reportsOn(program(code)).map(({ suggestions = [] }) => suggestions)).toEqual([[]]);
  });

  test("read as recorded", async () => {
    const printed = outcomes.flatMap(([title, each]) => each.map((outcome) => printOutcome(title, outcome)));
    await expect(printed.join("\n")).toMatchFileSnapshot("__snapshots__/components.md");
  });
});
