import { describe, expect, test } from "vitest";
import { presetFor } from "./testing/projects.ts";

const view = (script, markup = "<p />") => ({
  "View.vue": `<script setup>\n${script}\n</script>\n<template>${markup}</template>`,
});
const creating = `const token = ref(); const busy = ref(false);
async function ensure() { if (token.value) return; busy.value = true; token.value = await createToken(); busy.value = false; }`;

describe("a race between two calls", () => {
  test.each([
    ['<button @click="ensure" />', "recommended"],
    ['<button :disabled="busy" @click="ensure" />', undefined],
    ['<p v-if="busy" /><button v-else @click="ensure" />', undefined],
    ['<p v-if="busy" /><button @click="ensure" />', "recommended"],
    ['<button :disabled="$store.state.saving" @click="ensure" />', "strict"],
  ])("from %s is reported by %s", (markup, preset) => {
    expect(presetFor(view(creating, markup))).toBe(preset);
  });

  test.each([
    ["onMounted(() => { ensure(); });", "strict"],
    ["onMounted(ensure); watch(() => props.id, ensure);", "recommended"],
    ["onMounted(() => { ensure(); }); defineExpose({ ensure });", "recommended"],
  ])("after %s is reported by %s", (callers, preset) => {
    expect(presetFor(view(`${creating}\n${callers}`))).toBe(preset);
  });

  test("is reported where each instance runs once, on state that they share", () => {
    const script = `import { session } from "./session";
      onMounted(async () => { if (!session.token) session.token = await createToken(); });`;
    expect(presetFor({ ...view(script), "session.ts": "export const session = reactive({});" })).toBe("recommended");
  });

  const svelte = `<script>let token; let busy = false;
    async function ensure() { if (token) return; busy = true; token = await createToken(); busy = false; }</script>`;
  test.each([
    ["{#if busy}<p></p>{:else}<button on:click={ensure}></button>{/if}", undefined],
    ["{#if busy}<p></p>{/if}<button on:click={ensure}></button>", "recommended"],
  ])("from Svelte's %s is reported by %s", (markup, preset) => {
    expect(presetFor({ "View.svelte": svelte + markup })).toBe(preset);
  });

  const angular = `@Component({ templateUrl: "./view.html" }) export class View { token; busy = false;
    async ensure() { if (this.token) return; this.busy = true; this.token = await createToken(); this.busy = false; } }`;
  test.each([
    ['@if (busy) { {{ text }} } @else { <button (click)="ensure()"></button> }', undefined],
    ['@if (busy) { @for (dot of dots; track dot) { . } } <button (click)="ensure()"></button>', "recommended"],
  ])("from Angular's %s is reported by %s", (markup, preset) => {
    expect(presetFor({ "view.ts": angular, "view.html": markup })).toBe(preset);
  });

  test.each([
    [':disabled="saving"', "strict"],
    ["", "recommended"],
  ])("from a parent whose button has '%s' is reported by %s", (attribute, preset) => {
    const files = {
      "Tokens.vue": `<template><p /></template><script>export default { data: () => ({ token: null }),
        methods: { async ensure() { if (this.token) return; this.token = await createToken(); } } };</script>`,
      "Page.vue": `<template><Tokens ref="tokens" /><button ${attribute} @click="save" /></template>
        <script>import Tokens from "./Tokens.vue"; export default { data: () => ({ saving: false }),
        methods: { async save() { this.saving = true; await this.$refs.tokens.ensure(); this.saving = false; } } };</script>`,
    };
    expect(presetFor(files)).toBe(preset);
  });
});

describe("a race with another handler", () => {
  const flushing = (name = "queue") => `const ${name} = ref([]); const busy = ref(false);
    function add(row) { ${name}.value.push(row); }
    async function send() { busy.value = true; await post(${name}.value); ${name}.value = []; busy.value = false; }`;
  test.each([
    ['<a @click="add(1)" /><button :disabled="busy" @click="send" />', "recommended"],
    ['<fieldset :disabled="busy"><a @click="add(1)" /></fieldset><button @click="send" />', "strict"],
    ['<a @click="add(1)" /><SendDialog><button @click="send" /></SendDialog>', "strict"],
    ['<SendDialog><a @click="add(1)" /><button @click="send" /></SendDialog>', "recommended"],
  ])("under %s is reported by %s", (markup, preset) => {
    expect(presetFor(view(flushing(), markup))).toBe(preset);
  });

  test("over the user's selection is left to strict", () => {
    expect(presetFor(view(flushing("selected"), '<a @click="add(1)" /><button @click="send" />'))).toBe("strict");
  });
});

test.each([
  ["measure()", "recommended"],
  ["nextTick()", "strict"],
])("an update across `await %s` is reported by %s", (wait, preset) => {
  const script = `const count = ref(0); async function step() { const now = count.value; await ${wait}; count.value = now + 1; }`;
  expect(presetFor(view(script, '<button @click="step" />'))).toBe(preset);
});

test.each([
  ["watch(open, () => { link.value = null; role.value = null; });", "strict"],
  ["watch(team, () => { link.value = null; role.value = null; });", "recommended"],
])("an answer in a dialog that lands after `%s` is reported by %s", (rival, preset) => {
  const script = `const open = ref(false); const team = ref(); const role = ref(); const link = ref(null); ${rival}
    async function invite() { if (!role.value) return; link.value = await createLink(role.value); }`;
  expect(presetFor(view(script, '<Modal v-model="open"><button @click="invite" /></Modal>'))).toBe(preset);
});

test.each([
  ["", "strict"],
  ["rows.value = [...rows.value, ...found.rows];", "recommended"],
])("a cursor that is replaced by the answer to it, beside `%s`, is reported by %s", (more, preset) => {
  const script = `const cursor = ref(); const rows = ref([]);
    async function step() { const found = await fetchAfter(cursor.value); cursor.value = found.next; ${more} }`;
  expect(presetFor(view(script, '<button @click="step" />'))).toBe(preset);
});

describe("a choice that is kept and then loaded for", () => {
  const chooser = (markup) => `export function Chooser() {
    const [chosen, setChosen] = useState(); const [tides, setTides] = useState(); const [busy, setBusy] = useState(false);
    async function pick(name) { setChosen(name); setBusy(true); setTides(await load(name)); setBusy(false); }
    return <div>${markup}{chosen}{tides}</div>;
  }`;

  test.each([
    ["<MenuTrigger disabled={busy} /><Item onSelect={pick} />", undefined],
    ["<MenuTrigger><Button disabled={busy} /></MenuTrigger><Item onSelect={pick} />", undefined],
    ["<MenuTrigger disabled={busy} /><input onChange={pick} />", "recommended"],
    ["<Button disabled={busy} /><Item onSelect={pick} />", "recommended"],
  ])("in a menu of %s is reported by %s", (markup, preset) => {
    expect(presetFor({ "Chooser.tsx": chooser(`<Menu>${markup}</Menu>`) })).toBe(preset);
  });

  test.each([
    ["disabled={busy}", "strict"],
    ["", "recommended"],
  ])("by a child whose button has '%s' is reported by %s", (attribute, preset) => {
    const files = {
      "Chooser.tsx": `import { Rows } from "./Rows"; ${chooser("<Rows onSelect={pick} />")}`,
      "Rows.tsx": `export function Rows({ onSelect }) {
        const [busy, setBusy] = useState(false);
        async function run(name) { setBusy(true); await onSelect(name); setBusy(false); }
        return <button ${attribute} onClick={run} />;
      }`,
    };
    expect(presetFor(files)).toBe(preset);
  });

  test.each([
    ["if (poll.id !== this.props.id) return;", "strict"],
    ["if (poll.id === this.props.id) return;", "recommended"],
    ["if (poll.kind !== this.props.kind) return;", "recommended"],
  ])("by a listener that starts with `%s` is reported by %s", (guard, preset) => {
    const files = {
      "Poll.tsx": `export class Poll extends Component {
        componentDidMount() { room.on("poll", this.show); }
        show = async (poll) => { ${guard} this.setState({ poll }); const votes = await poll.getVotes(); this.setState({ votes }); };
        render() { return <p>{this.state.votes}</p>; }
      }`,
      "Page.tsx": 'import { Poll } from "./Poll"; export const Page = () => <Poll id="a" kind="open" />;',
    };
    expect(presetFor(files)).toBe(preset);
  });
});

describe("code that seldom runs twice", () => {
  test.each([
    ["getSession(() => { ensure(); })", "strict"],
    ["observe(() => { ensure(); })", "recommended"],
  ])("under %s on mount is reported by %s", (call, preset) => {
    expect(presetFor(view(`${creating}\nonMounted(() => { ${call}; });`))).toBe(preset);
  });

  test.each([
    ["const { group } = useGroups();", "strict"],
    ["const group = ref();", "recommended"],
  ])("in a watcher of `%s` is reported by %s", (declaration, preset) => {
    const files = {
      "pages/View.vue": `<script setup>${declaration} const units = ref();
        watch(group, async () => { if (!units.value) units.value = await fetchUnits(); });</script>
        <template><input v-model="group" /></template>`,
    };
    expect(presetFor(files)).toBe(preset);
  });

  test.each([
    ["onFinished", "strict"],
    ["onToggle", "recommended"],
  ])("as a dialog's %s is reported by %s", (key, preset) => {
    const code = `export class Lock extends Component {
      ask = () => { openDialog({ ${key}: (locked) => {
        const before = this.state.locked;
        this.setState({ locked });
        save(locked).catch(() => { this.setState({ locked: before }); });
      } }); };
      render() { return <button onClick={this.ask} />; }
    }`;
    expect(presetFor({ "Lock.tsx": code })).toBe(preset);
  });
});

test.each([
  ["{saving && <Backdrop />}", undefined],
  ["<Backdrop open={saving} />", undefined],
  ['{saving && <div className="fixed inset-0" />}', undefined],
  ["{saving && <Spinner />}", "recommended"],
])("a write-back beside %s is reported by %s", (markup, preset) => {
  const code = `export function Parcels() {
    const [parcels, setParcels] = useState([]), [saving, setSaving] = useState(false);
    async function scan(code) { setSaving(true); const parcel = await lookUp(code); setParcels([...parcels, parcel]); setSaving(false); }
    return <><button onClick={scan}>{parcels.length}</button>${markup}</>;
  }`;
  expect(presetFor({ "Parcels.tsx": code })).toBe(preset);
});
