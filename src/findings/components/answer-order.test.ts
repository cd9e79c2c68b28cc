import { describe, expect, test } from "vitest";
import { testComponents } from "./testing/programs.ts";
import { presetFor } from "./testing/projects.ts";

const tides = (work) => `import { load } from "./api";
export function Tides() {
  const [harbour, setHarbour] = useState("Oban");
  const [tides, setTides] = useState([]);
  useEffect(() => { (async () => { ${work} })(); }, [harbour]);
  return <Picker onChange={setHarbour}>{tides}</Picker>;
}`;
const loading = tides("setTides(await load(harbour));");

describe("a server action", () => {
  const action = "export async function load(harbour) { return await db.tides(harbour); }";
  const application = (view, directive = '"use server";', framework = "next") => ({
    "Tides.tsx": view,
    "api.ts": 'export { load } from "./actions";',
    "actions.ts": directive + action,
    "package.json": JSON.stringify({ private: true, dependencies: { [framework]: "*" } }),
  });

  test.each([
    ['"use server";', "next", "strict"],
    ["", "next", "recommended"],
    ['"use server";', "@solidjs/start", "recommended"],
  ])("under '%s' in an application of %s is reported by %s", (directive, framework, preset) => {
    expect(presetFor(application(loading, directive, framework))).toBe(preset);
  });

  test("does not order the request that follows it", () => {
    const view = tides("const url = await load(harbour); setTides(await download(url));");
    expect(presetFor(application(view))).toBe("recommended");
  });

  test("does not keep old state from being written back", () => {
    const view = `import { load } from "./api";
      export function Tides() {
        const [tides, setTides] = useState([]);
        async function add(harbour) { const tide = await load(harbour); setTides([...tides, tide]); }
        return <Map onPin={add}>{tides}</Map>;
      }`;
    expect(presetFor(application(view))).toBe("recommended");
  });
});

describe("a promise that is kept", () => {
  test.each([
    ["return (table ??= download());", "", "strict"],
    ["if (!table) table = download(); return table;", "", "strict"],
    ["if (table) return table; table = download(); return table;", "", "strict"],
    ["table = download(); return table;", "", "recommended"],
    ["if (table) table.cancel(); table = download(); return table;", "", "recommended"],
    ["return (table ??= download(name));", "harbour", "recommended"],
  ])("by `%s` with the argument '%s' is reported by %s", (body, argument, preset) => {
    const api = `let table; function all(name) { ${body} }
      export async function load(harbour) { const rows = await all(${argument}); return rows[harbour]; }`;
    expect(presetFor({ "Tides.tsx": loading, "api.ts": api })).toBe(preset);
  });

  test.each([
    ["map((rows) => rows[name])", "strict"],
    ["switchMap((rows) => this.http.get(rows[name]))", "recommended"],
  ])("as a stream behind %s is reported by %s", (operator, preset) => {
    const files = {
      "view.ts": `import { Component, inject } from "@angular/core"; import { Api } from "./api";
        @Component({ template: "<p></p>" }) export class View { api = inject(Api); tides;
          ngOnInit() { this.field.valueChanges.subscribe((name) => { this.api.one(name).subscribe((tides) => { this.tides = tides; }); }); } }`,
      "api.ts": `export class Api { table;
        all() { if (!this.table) this.table = this.http.get("/tides").pipe(shareReplay(1)); return this.table; }
        one(name) { return this.all().pipe(${operator}); } }`,
    };
    expect(presetFor(files)).toBe(preset);
  });
});

const viewer = (helper, use) => `function Viewer() {
  const [chart, setChart] = useState();
  const epoch = useRef(0);
  ${helper}
  async function pick(name) {
    ${use}
  }
  return <Picker onChange={pick}>{chart}</Picker>;
}`;
const opening = (check) =>
  `async function open(name) { const own = ++epoch.current; const found = await load(name); ${check} return found; }`;
const returning = opening("if (own !== epoch.current) return null;");

testComponents("a counter that a helper compares", "module.tsx", {
  "and throws": viewer(opening("if (own !== epoch.current) throw new Error();"), "setChart(await open(name));"),
  "and rejects": viewer(
    `const open = (name) => new Promise((resolve, reject) => {
      const own = ++epoch.current;
      join(name, (found) => { if (own !== epoch.current) reject(new Error()); else resolve(found); });
    });`,
    "setChart(await open(name));",
  ),
  "and returns what the caller tests": viewer(returning, "const found = await open(name); if (found) setChart(found);"),
  "and returns what the caller stores": viewer(returning, "setChart(await open(name)); // olderAnswer"),
  "after the caller's wait": viewer(
    "function insist(own) { if (own !== epoch.current) throw new Error(); }",
    "const own = ++epoch.current; const found = await load(name); insist(own); setChart(found);",
  ),
  "with a limit": viewer(
    opening("if (epoch.current === 3) throw new Error();"),
    "setChart(await open(name)); // olderAnswer",
  ),
  "before another request": viewer(
    opening("if (own !== epoch.current) throw new Error(); await draw(found);"),
    "setChart(await open(name)); // olderAnswer",
  ),
});
