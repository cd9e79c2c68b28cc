import { describe } from "vitest";
import { testComponents } from "./testing/programs.ts";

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
    "with mergeMap and a fixed delay": view(
      `rows$ = this.text.valueChanges.pipe(mergeMap((text) => of(text).pipe(delay(500))));`,
    ),
    "with mergeMap and a request after a delay": view(
      `rows$ = this.text.valueChanges.pipe(mergeMap((text) => of(text).pipe(delay(500), switchMap(() => this.api.find(text))))); // mergedAnswers`,
    ),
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
