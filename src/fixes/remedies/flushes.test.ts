import { js, testCases } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("flushes", {
  "a shorthand, a shadow and taken names": [
    ["sendBatch"],
    js`
      let buffer = [];
      export const add = (item) => buffer.push(item);
      export async function run(batch, error) {
        // Send it.
        await send({ buffer, batch, error }, (buffer) => buffer.length);
        // Start again.
        buffer = [];
      }
    `,
  ],
  "a body that is made first": [
    ["sendBatch"],
    js`
      let buffer = [];
      export const add = (item) => buffer.push(item);
      export async function run() {
        const body = JSON.stringify(buffer);
        await send(body);
        buffer = [];
      }
    `,
  ],
  "a helper that is given the buffer": [
    ["sendBatch"],
    js`
      let buffer = [];
      export const add = (item) => buffer.push(item);
      export async function run() {
        await post(buffer);
        buffer = [];
      }
      async function post(items) {
        await send(JSON.stringify(items));
      }
    `,
  ],
  "a helper that looks at the buffer": [
    [],
    js`
      let buffer = [];
      export const add = (item) => buffer.push(item);
      export async function run() {
        await send(header(), buffer);
        buffer = [];
      }
      const header = () => buffer.length;
    `,
  ],
  "an alias from before": [
    [],
    js`
      const buffer = [];
      export const add = (item) => buffer.push(item);
      export async function run() {
        const items = buffer;
        await send([...items]);
        buffer.length = 0;
      }
    `,
  ],
  "a failure that is returned": [
    [],
    js`
      let buffer = [];
      export const add = (item) => buffer.push(item);
      export async function run() {
        if (!(await send(buffer))) return;
        buffer = [];
      }
    `,
  ],
  "a buffer that others discard": [
    [],
    js`
      let buffer = [];
      export const add = (item) => buffer.push(item);
      export async function run() {
        await send(buffer);
        buffer = [];
      }
      export function discard() {
        buffer = [];
      }
    `,
  ],
  "a buffer that others search": [
    [],
    js`
      let buffer = [];
      export const add = (item) => buffer.push(item);
      export async function run() {
        await send(buffer);
        buffer = [];
      }
      export const isPending = (item) => buffer.includes(item);
    `,
  ],
  "a map of running sums": [
    [],
    js`
      const sums = new Map();
      export const add = (id) => sums.set(id, (sums.get(id) ?? 0) + 1);
      export async function run() {
        await send([...sums]);
        sums.clear();
      }
    `,
  ],
  "a dirty flag in a branch": [
    ["lowerFirst"],
    js`
      let text = '', dirty = false;
      export function edit(next) {
        text = next;
        dirty = true;
      }
      export async function run() {
        if (dirty) {
          await send(text);
          dirty = false; // saved
        }
      }
    `,
  ],
  "a dirty flag that a forced save may find down": [
    [],
    js`
      let text = '', dirty = false;
      export function edit(next) {
        text = next;
        dirty = true;
      }
      export async function run(force) {
        if (!dirty && !force) return;
        await send(text);
        dirty = false;
      }
    `,
  ],
  "a list of those to keep": [
    [],
    js`
      export class L { items = [];
        add(x) { this.items.push(x); }
        async prune() {
          const keep = [];
          for (const x of this.items) if (await alive(x)) keep.push(x);
          this.items = keep;
        }
      }
    `,
  ],
  "a save that may edit": [
    [],
    js`
      export class Doc { text = ""; revision = 0; savedRevision = 0;
        edit(t) { this.text = t; this.revision++; }
        async save() {
          await write(this.text, { onFormatted: (t) => this.edit(t) });
          this.savedRevision = this.revision;
        }
      }
    `,
  ],
});
