import { js, testCases, ts } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("updates", {
  "a keyword next to the parentheses": [
    ["readAfterWait"],
    js`
      let total = 0;
      export async function run(id) {
        total += typeof(await count(id));
      }
    `,
  ],
  "a shorthand beside the name that it wants": [
    ["readAfterWait"],
    js`
      let state = {};
      export async function run(id, result) {
        state = { ...state, result, [id]: await count(id) };
      }
    `,
  ],
  "a read with comments": [
    ["readAfterWait"],
    js`
      let total = 0;
      export async function run(id) {
        // Read it.
        const before = total; // old
        const added = await count(id);
        total = before + added;
      }
    `,
  ],
  "a template": [
    ["readAfterWait"],
    js`
      let text = '';
      export async function run(id) {
        text = \`\${text}
        \${await count(id)}\`;
      }
    `,
  ],
  "a generator": [
    ["readAfterWait"],
    js`
      let total = 0;
      export async function* run(id) {
        const before = total;
        const added = yield id;
        total = before + added;
      }
    `,
  ],
  "a conditional wait": [
    ["withLock"],
    js`
      let total = 0;
      export async function run(id) {
        total += id ? await count(id) : 0;
      }
    `,
  ],
  "a bare branch": [
    ["withLock"],
    js`
      let total = 0;
      export async function run(id) {
        if (id) total += await count(id);
      }
    `,
  ],
  "a request that would be overtaken": [
    ["withLock"],
    js`
      let total = 0;
      export async function run(id) {
        total = total + http.get(id) + (await count(id));
      }
    `,
  ],
  "another input that changes meanwhile": [
    ["withLock"],
    js`
      export class Client {
        total = 0;
        pending = 0;
        async run() {
          const next = this.total + this.pending;
          this.pending = 0;
          await send();
          this.total = next;
        }
      }
    `,
  ],
  "an input that the awaited work is handed": [
    ["withLock"],
    js`
      let total = 0;
      export async function run(order) {
        total = total + order.price + (await count(order));
      }
    `,
  ],
  "a read that a hoisted function uses": [
    ["withLock"],
    js`
      let total = 0;
      export async function run(id) {
        const before = total;
        report();
        await send();
        total = before + 1;
        function report() {
          log(before);
        }
      }
    `,
  ],
  "a generic result": [
    ["withLock"],
    ts`
      declare function request<T>(): Promise<T>;
      let names: string[] = [];
      export async function run() {
        names = [...names, await request()];
      }
    `,
  ],
  "an entry that others remove": [
    [],
    js`
      const totals = new Map();
      export async function run(id) {
        totals.set(id, totals.get(id).concat(await count(id)));
      }
      export const forget = (id) => totals.delete(id);
    `,
  ],
  "a sum of strings": [
    ["readAfterWait", "compute"],
    ts`
      const totals = new Map<string, string>();
      export async function run(id: string) {
        totals.set(id, (totals.get(id) ?? '') + (await count(id)));
      }
    `,
  ],
  "a sum with a sequence": [
    ["merge", "compute"],
    ts`
      const totals = new Map<string, number>();
      export async function run(id: string) {
        totals.set(id, (totals.get(id) ?? 0) + (log(id), await count(id)));
      }
    `,
  ],
  "a map that others write": [
    ["readAfterWait", "merge"],
    ts`
      const totals = new Map<string, number>();
      export async function run(id: string) {
        totals.set(id, (totals.get(id) ?? 0) + (await count(id)));
      }
      export const reset = (id: string) => totals.set(id, 1);
    `,
  ],
  "a map that is exported": [
    ["readAfterWait"],
    ts`
      export const totals = new Map<string, number>();
      export async function run(id: string) {
        totals.set(id, (totals.get(id) ?? 0) + (await count(id)));
      }
    `,
  ],
  "a result that may be undefined": [
    ["withLock"],
    js`
      const users = new Map();
      export async function run(id) {
        users.set(id, await fetchUser(users.get(id)));
      }
    `,
  ],
  "an object as the result": [
    ["compute"],
    js`
      const users = new Map();
      export async function run(id) {
        users.set(id, { next: await fetchUser(users.get(id)) });
      }
    `,
  ],
});
