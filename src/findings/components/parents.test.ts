import { expect, test } from "vitest";
import { presetFor } from "./testing/projects.ts";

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

test.each([
  ["app/tides/page.tsx", "strict"],
  ["Tides.tsx", "recommended"],
])("the props of %s, which no file imports, are reported by %s", (name, preset) => {
  expect(presetFor({ [name]: child })).toBe(preset);
});

test("a prop that a page only passes on is left to strict", () => {
  const page =
    'import { Tides } from "./Tides"; export default function Page(props) { return <Tides harbour={props.id} />; }';
  expect(presetFor({ "Tides.tsx": child, "Page.tsx": page })).toBe("strict");
});

test.each([
  ['key = query.get("page")', "", "recommended"],
  ['key = query.get("id")', "", "strict"],
  ["{ key } = useParams()", "", "strict"],
  ["{ key } = useParams()", "<Link to={`/tides/${next}`} />", "recommended"],
  ["{ key } = useParams()", "<Link to={`/tides/${key}/edit`} />", "strict"],
  [
    "{ key } = useParams()",
    "<p onClick={async () => { const made = await create(); navigate(`/tides/${made}`); }} />",
    "strict",
  ],
])("a page that loads for %s beside '%s' is reported by %s", (input, markup, preset) => {
  const code = `export default function Tides() {
    const [query] = useSearchParams();
    const ${input};
    const [tides, setTides] = useState([]);
    useEffect(() => { load(key).then(setTides); }, [key]);
    return <p>{tides}${markup}</p>;
  }`;
  expect(presetFor({ "pages/Tides.tsx": code })).toBe(preset);
});

test.each([
  ["disabled={busy}", "strict"],
  ["", "recommended"],
])("a handler for a child whose button has '%s' is reported by %s", (attribute, preset) => {
  const files = {
    "List.tsx": `import { Action } from "./Action";
      export function List() {
        const [rows, setRows] = useState([]);
        async function add() { const row = await create(); setRows([...rows, row]); }
        return <Action onRun={add}>{rows}</Action>;
      }`,
    "Action.tsx": `export function Action({ onRun }) {
      const [busy, setBusy] = useState(false);
      async function run() { setBusy(true); await onRun(); setBusy(false); }
      return <button ${attribute} onClick={run} />;
    }`,
  };
  expect(presetFor(files)).toBe(preset);
});

test.each([
  ["<Picker onChange={this.pick} />", "recommended"],
  ["<Picker onChange={(name) => this.pick(name)} />", "recommended"],
  ["", "strict"],
])("a prop from the state of a class that renders '%s' is reported by %s", (markup, preset) => {
  const page = `import { Tides } from "./Tides";
    export class Page extends Component {
      pick = (harbour) => this.setState({ harbour });
      componentDidMount() { this.pick(home()); }
      render() { return <>${markup}<Tides harbour={this.state.harbour} /></>; }
    }`;
  expect(presetFor({ "Tides.tsx": child, "Page.tsx": page })).toBe(preset);
});

test("a prop that its parent only ever empties is left to strict", () => {
  const page = parent("<Tides harbour={picked} />").replace("{setPicked}", "{() => setPicked(undefined)}");
  expect(presetFor({ "Tides.tsx": child, "Page.tsx": page })).toBe("strict");
});

test.each([
  ["<p>{{ harbour() }}</p>", "", "strict"],
  ['<input [(ngModel)]="harbour" />', "", "recommended"],
  ['<button (click)="harbour.set(1)"></button>', "", "recommended"],
  ["<p></p>", "pick(name) { this.harbour.set(name); }", "recommended"],
])("an Angular signal under %s beside '%s' is reported by %s", (markup, member, preset) => {
  const files = {
    "view.ts": `@Component({ templateUrl: "./view.html" }) export class View { harbour = signal(""); tides = signal([]); ${member}
      constructor() { effect(() => { this.api.load(this.harbour()).subscribe((found) => this.tides.set(found)); }); } }`,
    "view.html": markup,
    "page.ts": 'import { View } from "./view"; export const show = (name) => open(View).harbour.set(name);',
  };
  expect(presetFor(files)).toBe(preset);
});

const tidesFor = (imports, input) => `${imports} export function Tides() {
  ${input}
  const [tides, setTides] = useState([]);
  useEffect(() => { load(page).then(setTides); }, [page]);
  return <p onClick={() => setPage(page + 1)}>{tides}</p>;
}`;

test.each([
  ["", "const [page, setPage] = useState(1);", "recommended"],
  ["", "const [page] = useState(1);", undefined],
  ["", "const { page } = useLocalSearchParams();", "recommended"],
  ['import { useLocalSearchParams } from "expo-router";', "const { page } = useLocalSearchParams();", "strict"],
])("%s an effect on %s is reported by %s", (imports, input, preset) => {
  expect(presetFor({ "Tides.tsx": tidesFor(imports, input) })).toBe(preset);
});
