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
