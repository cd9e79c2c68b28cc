import { describe } from "vitest";
import { testComponents } from "./testing/programs.ts";

const component = (body, markup = "null") => `export function View({ id, onSaved }) {
  const [rows, setRows] = useState([]);
  const [busy, setBusy] = useState(false);
  const [text, setText] = useState("");
  ${body}
  return <>{${markup}}<Table rows={rows} /></>;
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
    "into state that nothing shows": effect(
      `load(id).then(setOwner); // olderAnswer?`,
      "[id]",
      "const [owner, setOwner] = useState();",
    ),
    "that saves": effect(`api.update(text).then(setRows); // olderAnswer?`, "[text]"),
    "whose wait takes no time": effect(
      `format(text).then(setRows); // olderAnswer?`,
      "[text]",
      "const format = async (value) => [value];",
    ),
    "whose input only goes into a later request": effect(
      `(async () => { let tab = await open(); setRows(tab.rows); tab = await tab.sort(text); })();`,
      "[text]",
    ),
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
    "that previews a chosen file": component(
      `async function act(file: File) { setText(file.name); setRows(await read(file)); } // olderAnswer?`,
      "<FileInput onChange={act} />",
    ),
    "that loads for the dialog that it opens": component(
      `async function act(row) { setText(row.id); setBusy(true); setRows(await load(row.id)); } // olderAnswer?`,
      "<>{rows.map((row) => <li onClick={() => act(row)} />)}<Dialog open={busy} /></>",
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
    "that stores the very field that is typed in": component(
      `async function act(file) { const url = await upload(file); setRows({ ...rows, url }); } // staleRender?`,
      `<>${button}<input onChange={(event) => setRows({ ...rows, url: event.target.value })} /></>`,
    ),
    "that sends the form of a dialog": component(
      `async function act() { ${add} setRows([...rows, row]); } // staleRender?`,
      "<Modal><form onSubmit={act} /></Modal>",
    ),
    "that sends a form on the page": component(
      `async function act() { ${add} setRows([...rows, row]); setText(""); } // staleRender`,
      "<form onSubmit={act} />",
    ),
    "that waits for the answer of a dialog": component(
      `async function act() { const row = await new Promise((done) => openModal({ done })); setRows([...rows, row]); } // staleRender?`,
      button,
    ),
    "whose button a store disables": component(
      `const store = useStore(); async function act() { ${add} setRows([...rows, row]); } // staleRender?`,
      "<button disabled={store.isSaving} onClick={act} />",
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
