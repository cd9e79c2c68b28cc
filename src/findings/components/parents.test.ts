import parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import vueParser from "vue-eslint-parser";
import plugin from "../../../rules/index.ts";

/** The first preset that reports the first file of an application. */
function presetFor(files) {
  const cwd = realpathSync(mkdtempSync(join(tmpdir(), "parents-")));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  for (const [name, text] of Object.entries({ ...files, "package.json": '{ "private": true }' }))
    writeFileSync(join(cwd, name), text);
  const [[name, code]] = Object.entries(files);
  const languageOptions = { parser: name.endsWith(".vue") ? vueParser : parser };
  return ["recommended", "strict"].find((preset) => {
    const reports = new Linter({ cwd }).verify(
      code,
      [{ files: [name], languageOptions }, plugin.configs[preset]],
      join(cwd, name),
    );
    return reports.some(({ ruleId }) => ruleId?.startsWith("shared-state/"));
  });
}

const child = `export function Tides({ harbour }) {
  const [tides, setTides] = useState([]);
  useEffect(() => { load(harbour).then(setTides); }, [harbour]);
  return <p>{tides}</p>;
}`;
const parent = (markup) => `import { Tides } from "./Tides";
export function Page() {
  const [picked, setPicked] = useState("Oban");
  return <><Picker onChange={setPicked} />${markup}</>;
}`;

test.each([
  ["<Tides harbour={picked} />", "recommended"],
  ['<Tides harbour="Oban" />', "strict"],
  ["<Tides key={picked} harbour={picked} />", "strict"],
  ["<Tides open harbour={picked} />", "strict"],
  ["{picked && <Tides harbour={picked} />}", "strict"],
])("a child in %s is reported by %s", (markup, preset) => {
  expect(presetFor({ "Tides.tsx": child, "Page.tsx": parent(markup) })).toBe(preset);
});

test.each([
  ['<TideTable :harbour="picked" />', "recommended"],
  ['<tide-table :harbour="picked" />', "recommended"],
  ['<TideTable :key="picked" :harbour="picked" />', "strict"],
])("a Vue child in %s is reported by %s", (markup, preset) => {
  const files = {
    "TideTable.vue": `<script setup>const props = defineProps(["harbour"]); const tides = ref([]);
      watch(() => props.harbour, async (name) => { tides.value = await load(name); });</script>`,
    "Page.vue": `<script setup>const picked = ref("Oban");</script><template><input v-model="picked" />${markup}</template>`,
  };
  expect(presetFor(files)).toBe(preset);
});

test.each([
  ['<button (click)="add()">Add</button>', "recommended"],
  ['<button [disabled]="busy" (click)="add()">Add</button>', undefined],
])("an Angular handler under %s is reported by %s", (markup, preset) => {
  const view = `@Component({ templateUrl: "./view.html" }) export class View { rows = []; busy = false;
    add() { this.busy = true; this.api.create(this.rows.length).subscribe((row) => { this.rows = [...this.rows, row]; this.busy = false; }); } }`;
  expect(presetFor({ "view.ts": view, "view.html": markup })).toBe(preset);
});
