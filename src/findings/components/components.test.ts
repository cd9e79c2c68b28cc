import { describe } from "vitest";
import { testComponents } from "./testing/programs.ts";

const component = (body, markup = "null") => `export function View({ id, onSaved }) {
  const [rows, setRows] = useState([]);
  const [busy, setBusy] = useState(false);
  const [text, setText] = useState("");
  ${body}
  return ${markup};
}`;
const field = "<input value={text} onChange={(event) => setText(event.target.value)} />";
const effect = (body, list = "[id]", before = "") =>
  component(`${before}\nuseEffect(() => {\n${body}\n}, ${list});`, field);

describe("React", () => {
  testComponents("an effect", "view.tsx", {
    "with then": effect(`load(id).then((found) => setRows(found)); // olderAnswer`),
    "with the setter as the callback": effect(
      `fetch("/rows/" + id).then((r) => r.json()).then(setRows); // olderAnswer`,
    ),
    "with a function that is called at once": effect(
      `(async () => { setRows(await load(text)); })(); // olderAnswer`,
      "[text]",
    ),
    "through useCallback": effect(
      "refresh();",
      "[refresh]",
      `const refresh = useCallback(async () => {
        const query = new URLSearchParams();
        query.set("q", text);
        const { data } = await http.get("/rows?" + query);
        setRows(data); // olderAnswer
      }, [text]);`,
    ),
    "behind a timer that the cleanup clears": effect(
      `const timer = setTimeout(async () => { setRows(await load(text)); }, 300); // olderAnswer
      return () => clearTimeout(timer);`,
      "[text]",
    ),
    "for a part of the address": effect(
      `load(slug).then(setRows); // olderAnswer`,
      "[slug]",
      "const { slug } = useParams();",
    ),
    "for a delayed copy of the text": effect(
      `load(slow).then(setRows); // olderAnswer`,
      "[slow]",
      "const slow = useDebounce(text, 200);",
    ),
    "whose input only says who asks": effect(`fetch("/rows", { headers: { key: id } }).then(setRows);`),
    "for the session": effect(`load(user.id).then(setRows); // olderAnswer?`, "[user]", "const { user } = useAuth();"),
    "into a reducer": effect(
      `load(id).then((rows) => send({ type: "loaded", rows })); // olderAnswer`,
      "[id]",
      "const [state, send] = useReducer(reduce, {});",
    ),
    "into a reducer, with its key": effect(
      `load(id).then((rows) => send({ type: "loaded", id, rows }));`,
      "[id]",
      "const [state, send] = useReducer(reduce, {});",
    ),
    "into one field": effect(`load(id).then((rows) => setRows((old) => ({ ...old, rows }))); // olderAnswer`),
    "under its key": effect(`load(id).then((found) => setRows((old) => ({ ...old, [id]: found })));`),
    "that runs once": effect(`load(id).then(setRows);`, "[]"),
    "that asks the same each time": effect(`loadAll().then(setRows);`),
    "whose input has no setter in use": effect(
      `load(size).then(setRows);`,
      "[size]",
      "const [size, setSize] = useState(10);",
    ),
    "with a flag": effect(
      `let live = true; load(id).then((found) => live && setRows(found)); return () => { live = false; };`,
    ),
    "with a flag that nothing lowers": effect(
      `let live = true; load(id).then((found) => live && setRows(found)); // olderAnswer`,
    ),
    "with a flag that is not tested after the second request": effect(
      `let gone = false;
      (async () => {
        const owner = await loadOwner(id);
        if (gone) return;
        setRows(await load(owner.id)); // olderAnswer
      })();
      return () => { gone = true; };`,
    ),
    "with a flag in an object": effect(
      `const run = { gone: false }; load(id).then((found) => { if (!run.gone) setRows(found); }); return () => { run.gone = true; };`,
    ),
    "with a signal": effect(
      `const c = new AbortController(); fetch(url(id), { signal: c.signal }).then(setRows); return () => c.abort();`,
    ),
    "with a signal that the request is not given":
      effect(`const c = new AbortController(); fetch(url(id)).then(setRows); // olderAnswer
      return () => c.abort();`),
    "with a number": effect(
      `const n = ++last.current; load(id).then((found) => { if (n === last.current) setRows(found); });`,
      "[id]",
      "const last = useRef(0);",
    ),
    "with a ref that only tells of the unmount": effect(
      `load(id).then((found) => { if (mounted.current) setRows(found); }); // olderAnswer`,
      "[id]",
      "const mounted = useRef(true); useEffect(() => () => { mounted.current = false; }, []);",
    ),
    "that compares two values of one render": effect(
      `const asked = id; load(id).then((found) => { if (asked === id) setRows(found); }); // olderAnswer`,
    ),
    "that leaves its subscription": effect(`const s = rowsOf(id).subscribe(setRows); return () => s.unsubscribe();`),
    "that returns the end of its subscription": effect(`return rowsOf(id).subscribe(setRows);`),
    "whose field is disabled meanwhile": component(
      `useEffect(() => { setBusy(true); load(text).then(setRows).finally(() => setBusy(false)); }, [text]);`,
      "<select disabled={busy} onChange={(event) => setText(event.target.value)} />",
    ),
  });

  const add = "const row = await create(id);";
  const raised = (body) => `async function act() { setBusy(true); try { ${body}\n } finally { setBusy(false); } }`;
  const button = "<button onClick={act} />";
  testComponents("a handler", "view.tsx", {
    "that searches as the user types": component(
      `const act = async (value) => { setText(value); setRows(await find(value)); }; // olderAnswer`,
      "<TextInput onChangeText={act} />",
    ),
    "that loads what was picked": component(
      `async function act(row) { setText(row.id); setRows(await load(row.id)); } // olderAnswer`,
      "rows.map((row) => <li onClick={() => act(row)} />)",
    ),
    "that saves as the user picks": component(
      `async function act(value) { setRows(await api.update(value)); } // olderAnswer?`,
      "<Select onChange={act} />",
    ),
    "that reloads": component(`async function act() { setRows(await load(id)); }`, button),
    "that appends to the render's list": component(
      `async function act() { ${add} setRows([...rows, row]); } // staleRender`,
      button,
    ),
    "that filters it": component(
      `const act = (key) => remove(key).then(() => setRows(rows.filter((row) => row.key !== key))); // staleRender`,
      button,
    ),
    "that changes a copy of it": component(
      `async function act() { const copy = [...rows]; copy.push(await create(id)); setRows(copy); } // staleRender`,
      button,
    ),
    "with an updater": component(`async function act() { ${add} setRows((old) => [...old, row]); }`, button),
    "that writes before it waits": component(
      `async function act() { setRows([...rows, text]); await save(text); }`,
      button,
    ),
    "whose button is disabled": component(
      raised(`${add} setRows([...rows, row]);`),
      "<button disabled={busy || !text} onClick={act} />",
    ),
    "whose form has its button disabled": component(
      raised(`${add} setRows([...rows, row]);`),
      "<form onSubmit={act}><button disabled={busy} /></form>",
    ),
    "whose button is hidden": component(raised(`${add} setRows([...rows, row]);`), `busy ? <p /> : ${button}`),
    "whose button only changes its label": component(
      raised(`${add} setRows([...rows, row]); // staleRender`),
      `<button onClick={act}>{busy ? "…" : "Add"}</button>`,
    ),
    "whose button is disabled for another reason": component(
      `async function act() { ${add} setRows([...rows, row]); } // staleRender`,
      "<button disabled={!text} onClick={act} />",
    ),
    "whose button waits for a mutation": component(
      `const m = useMutation({}); async function act() { const row = await m.mutateAsync(id); setRows([...rows, row]); }`,
      "<button disabled={m.isPending} onClick={act} />",
    ),
    "that rolls back the whole list": component(
      `async function act(key) {
        const before = rows;
        setRows(rows.filter((row) => row.key !== key));
        try { await remove(key); } catch { setRows(before); } // snapshotRestored
      }`,
      button,
    ),
    "that spreads a form after an upload": component(
      `async function act(file) { const url = await upload(file); setRows({ ...rows, url }); } // staleRender`,
      `<>${button}<input onChange={(event) => setRows({ ...rows, name: event.target.value })} /></>`,
    ),
    "that spreads a record which nobody types in": component(
      `async function act() { await pin(id); setRows({ ...rows, pinned: true }); } // staleRender?`,
      button,
    ),
    "that changes a row in place": component(
      `async function act(row) { await pin(row.id); row.pinned = true; setRows(rows.map((each) => (each.id === row.id ? row : each))); } // staleRender?`,
      button,
    ),
    "that a dialog confirms": component(
      `async function act() { await remove(id); setRows(rows.filter((row) => row.id !== id)); } // staleRender?`,
      "<ConfirmDialog onConfirm={act} />",
    ),
    "that marks the fields of a form after a failure": component(
      `const act = () => save(id).catch((error) => setRows({ ...withErrors(error, rows), ...rows })); // staleRender?`,
      button,
    ),
    "that waits for a dialog": component(
      `async function act() { if (busy) return; await confirm("Sure?"); setBusy(true); }`,
      button,
    ),
    "that rolls back one value": component(
      `async function act(next) { const before = text; setText(next); try { await save(next); } catch { setText(before); } }`,
      button,
    ),
    "that checks a limit": component(
      `async function act() { if (rows.length >= 3) return; ${add} setRows((old) => [...old, row]); } // clickedTwice`,
      button,
    ),
    "that checks a flag which it raises late": component(
      `async function act() { if (busy) return; await vote(id); setBusy(true); } // clickedTwice`,
      button,
    ),
    "that checks a flag which it raises in time": component(
      `async function act() { if (busy) return; setBusy(true); const row = await create(rows.length); setRows((old) => [...old, row]); setBusy(false); }`,
      button,
    ),
    "that loads the next page": component(
      `const [page, setPage] = useState(1);
      async function act() { const more = await load(page); setRows((old) => [...old, ...more]);
        setPage(page + 1); } // sentTwice`,
      "<FlatList onEndReached={act} />",
    ),
  });

  const view = (members) => `export class View extends Component { state = { rows: [] };\n${members}\n}`;
  testComponents("a class", "view.tsx", {
    "that loads on an update": view(`componentDidUpdate(before) { if (before.id !== this.props.id) this.load(); }
      async load() { const { id } = this.props; const rows = await load(id); this.setState({ rows }); } // olderAnswer`),
    "that compares the prop again": view(`componentDidUpdate(before) { if (before.id !== this.props.id) this.load(); }
      async load() { const { id } = this.props; const rows = await load(id); if (id === this.props.id) this.setState({ rows }); }`),
    "that loads once": view(`async componentDidMount() { this.setState({ rows: await load(this.props.id) }); }`),
    "that reads its state after the wait": view(
      `add = async () => { const row = await create(); this.setState({ rows: [...this.state.rows, row] }); };`,
    ),
  });
});

describe("Vue", () => {
  const composable = (body) =>
    `export function useRows(id) { const rows = ref([]); const page = ref(1);\n${body}\nreturn { rows, page }; }`;
  testComponents("a composable", "rows.ts", {
    "with watchEffect": composable(`watchEffect(async () => { rows.value = await load(page.value); }); // olderAnswer`),
    "with a named watcher": composable(`async function refresh() { rows.value = await load(page.value); } // olderAnswer
      watch(page, refresh);`),
    "with onWatcherCleanup": composable(
      `watch(page, async (n) => { const c = new AbortController(); onWatcherCleanup(() => c.abort()); rows.value = await load(n, c.signal); });`,
    ),
    "that compares the source again": composable(
      `watch(page, async (n) => { const found = await load(n); if (n === page.value) rows.value = found; });`,
    ),
    "that watches once": composable(`watch(page, async (n) => { rows.value = await load(n); }, { once: true });`),
    "that loads when mounted": composable(`onMounted(async () => { rows.value = await load(page.value); });`),
  });

  const options = (
    load,
  ) => `<template><p /></template><script>export default { props: ["id"], data: () => ({ rows: [] }),
    watch: { id: { immediate: true, handler: "refresh" } }, methods: { async refresh() { ${load}\n } } };</script>`;
  const setup = (markup) => `<script setup>
    const rows = ref([]); const busy = ref(false);
    async function add() { if (rows.value.length > 2) return; busy.value = true; const row = await create(); busy.value = false;
      rows.value.push(row); } ${markup.includes("disabled") ? "" : "// clickedTwice"}
    </script><template>${markup}</template>`;
  testComponents("a file", "View.vue", {
    "with a watcher among its options": `<script>export default { data: () => ({ text: "", rows: [] }),
      watch: { text(value) { find(value).then((rows) => { this.rows = rows; }); } } }; // olderAnswer
      </script>`,
    "with a watcher that names a method": options(`this.rows = await load(this.id); // olderAnswer`),
    "with a watcher that compares": options(
      `const id = this.id; const rows = await load(id); if (id === this.id) this.rows = rows;`,
    ),
    "with a button": setup(`<button @click="add">Add</button>`),
    "with a disabled button": setup(`<button :disabled="busy" @click.prevent="add()">Add</button>`),
    "with a snapshot behind a disabled button": `<script setup>
      const rows = ref([]); const busy = ref(false);
      async function add() { busy.value = true; const old = rows.value; const row = await create(); rows.value = [...old, row]; busy.value = false; }
      </script><template><button :disabled="busy" @click="add" /></template>`,
  });
});

describe("Svelte", () => {
  testComponents("a file", "View.svelte", {
    "with a reactive statement": `<script>export let id; let rows = [];
      $: load(id).then((found) => (rows = found)); // olderAnswer
      </script>`,
    "with a reactive call": `<script>let text = ""; let rows = [];
      async function refresh(value) { rows = await find(value); } // olderAnswer
      $: if (text) refresh(text);
      </script><input bind:value={text} />`,
    "that compares": `<script>export let id; let rows = [];
      async function refresh(asked) { const found = await find(asked); if (asked === id) rows = found; }
      $: refresh(id);</script>`,
    "that awaits in its markup": `<script>export let id; $: rows = load(id).then((r) => r.json());</script>{#await rows then found}{found}{/await}`,
    "with an effect": `<script>let { id } = $props(); let rows = $state([]);
      $effect(() => { load(id).then((found) => { rows = found; }); }); // olderAnswer
      </script>`,
    "with an effect that cleans up": `<script>let { id } = $props(); let rows = $state([]);
      $effect(() => { let gone = false; load(id).then((found) => { if (!gone) rows = found; }); return () => { gone = true; }; });</script>`,
    "with a button": `<script>let rows = $state([]);
      async function add() { const row = await create(rows.length + 1); rows = [...rows, row]; } // sentTwice
      </script><button onclick={add}>Add</button>`,
    "with a disabled button": `<script>let rows = []; let busy = false;
      async function add() { busy = true; const row = await create(rows.length + 1); rows = [...rows, row]; busy = false; }
      </script><button on:click={() => add()} disabled={busy}>Add</button>`,
  });
});

describe("Angular", () => {
  const view = (members) =>
    `@Component({ templateUrl: "./view.html" }) export class View { rows = []; text = new FormControl("");\n${members}\n}`;
  const piped = (operator) =>
    `ngOnInit() { this.text.valueChanges.pipe(debounceTime(200), ${operator}((text) => this.api.find(text))).subscribe((rows) => (this.rows = rows)); }`;
  testComponents("a component", "view.ts", {
    "with one subscription in another": view(`ngOnInit() { this.route.paramMap.subscribe((params) => {
      this.api.load(params.get("id")).pipe(takeUntil(this.destroyed)).subscribe({ next: (rows) => { this.rows = rows; } }); }); } // olderAnswer`),
    "that leaves the last subscription": view(`ngOnInit() { this.route.params.subscribe(({ id }) => {
      this.last?.unsubscribe(); this.last = this.api.load(id).subscribe((rows) => { this.rows = rows; }); }); }`),
    "with one request after another": view(
      `ngOnInit() { this.api.me().subscribe((me) => this.api.load(me.id).subscribe((rows) => (this.rows = rows))); }`,
    ),
    "that takes one value": view(
      `ngOnInit() { this.route.params.pipe(take(1)).subscribe(({ id }) => this.api.load(id).subscribe((rows) => (this.rows = rows))); }`,
    ),
    "with mergeMap": view(`${piped("mergeMap")} // mergedAnswers`),
    "with switchMap": view(piped("switchMap")),
    "with concatMap": view(piped("concatMap")),
    "with mergeMap for the template": view(
      `rows$ = this.text.valueChanges.pipe(mergeMap((text) => this.api.find(text))); // mergedAnswers`,
    ),
    "that collects what mergeMap gives": view(
      `files = new Subject(); ngOnInit() { this.files.pipe(mergeMap((file) => this.api.upload(file))).subscribe((row) => this.rows.push(row)); }`,
    ),
    "with ngOnChanges": view(
      `@Input() id; ngOnChanges() { this.api.load(this.id).subscribe((rows) => (this.rows = rows)); } // olderAnswer`,
    ),
    "with an effect": view(`id = input.required(); shown = signal([]);
      constructor() { effect(async () => { this.shown.set(await load(this.id())); }); } // olderAnswer`),
    "that rolls back":
      view(`remove(id) { const before = this.rows; this.rows = this.rows.filter((row) => row.id !== id);
      this.api.remove(id).subscribe({ error: () => { this.rows = before; } }); } // snapshotRestored`),
  });
});

describe("stores", () => {
  testComponents("zustand and Pinia", "store.ts", {
    "a snapshot that is taken apart": `export const useRows = create((set, get) => ({ rows: [], async drop(id) {
      const { rows } = get(); set((now) => ({ rows: now.rows.filter((row) => row.id !== id) }));
      const { ok } = await remove(id);
      if (!ok) set({ rows }); } })); // anyUpdate`,
    "a read after the wait": `export const useRows = create((set, get) => ({ rows: [], async add() { const row = await make(); set({ rows: [...get().rows, row] }); } }));`,
    "a rollback of $patch": `export const useRows = defineStore("rows", { state: () => ({ rows: [] }), actions: { async add(row) {
      const before = [...this.rows]; this.rows.push(row);
      try { await save(row); } catch { this.$patch({ rows: before }); } } } }); // anyUpdate`,
    "a choice and its answer": `export const useRows = defineStore("rows", () => { const picked = ref(); const rows = ref([]);
      async function pick(id) { picked.value = id; rows.value = await load(id); } // anyOverwrite
      return { picked, rows, pick }; });`,
  });

  testComponents("Redux", "thunks.ts", {
    "a list from before the wait": `export const add = (name) => async (send, read) => { const { rows } = read().table; const row = await make(name);
      send(setRows([...rows, row])); }; // staleSnapshot`,
    "a list from after it": `export const add = (name) => async (dispatch, getState) => { const row = await make(name); dispatch(setRows([...getState().rows, row])); };`,
    "a rollback": `export const drop = createAsyncThunk("drop", async (id, { dispatch, getState }) => { const before = getState().rows; dispatch(dropped(id));
      try { await remove(id); } catch { dispatch(setRows(before)); } }); // snapshotRestored`,
    "a choice and its answer": `export const pick = (id) => async (dispatch) => { dispatch(picked(id)); const rows = await load(id);
      dispatch(loaded(rows)); }; // olderAnswer`,
    "an answer that its reducer appends": `const slice = createSlice({ reducers: { loaded(state, { payload }) { state.rows.push(...payload); } } });
export const pick = (id) => async (dispatch) => { dispatch(picked(id)); dispatch(slice.actions.loaded(await load(id))); };`,
    "an answer with its key": `export const pick = (id) => async (dispatch) => { dispatch(picked(id)); dispatch(loaded({ id, rows: await load(id) })); };`,
    "an answer that is compared": `export const pick = (id) => async (dispatch, getState) => { dispatch(picked(id)); const rows = await load(id); if (getState().picked === id) dispatch(loaded(rows)); };`,
  });
});
