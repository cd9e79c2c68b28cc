import { js, testCases, ts } from "../../../fixtures/testing/suggestion-cases.ts";
import type { Program } from "../../../fixtures/testing/suggestions.ts";

function fromWindows(program: Program): Program {
  return { ...program, code: `\uFEFF${program.code.replaceAll("  ", "\t").replaceAll("\n", "\r\n")}` };
}

testCases("statements", {
  "CRLF, tabs, single quotes and a byte-order mark": [
    ["withLock"],
    fromWindows(js`
      let highest = 0;
      export async function run(amount) {
        if (amount <= highest) return false;
        await send('bid');
        highest = amount;
        return true;
      }
    `),
  ],
  "a move in such a file": [
    ["sendBatch"],
    fromWindows(js`
      let buffer = [];
      export const add = (item) => buffer.push(item);
      export async function run() {
        await send(buffer);
        buffer = []; // sent
      }
    `),
  ],
  "a guarded line after a removed statement": [
    ["sendBatch"],
    js`
      let buffer = []
      export const add = (item) => buffer.push(item)
      export async function run() {
        await send(buffer)
        buffer = []
        ;[1, 2].forEach(log)
      }
    `,
  ],
  "a bracket after a wrapped block": [
    ["withLock"],
    js`
      let highest = 0
      export async function run(amount) {
        if (amount > highest) {
          await send(amount)
          highest = amount
        }
        [1, 2].forEach(log)
      }
    `,
  ],
  "a guarded line after a wrapped statement": [
    ["withLock"],
    js`
      let highest = 0
      export async function run(amount) {
        if (amount <= highest) throw new Error('low')
        await send(amount)
        highest = amount
        ;[1, 2].forEach(log)
      }
    `,
  ],
  "a parenthesis after an inserted statement": [
    ["readAfterWait"],
    ts`
      export class Client {
        total = 0
        async run() {
          log()
          ;(this as Client).total += await count()
        }
      }
    `,
  ],
  "a parenthesis that starts a moved statement": [
    ["sendBatch"],
    ts`
      export class Client {
        private items: number[] = []
        add(item: number) {
          this.items.push(item)
        }
        async run() {
          await send(this.items)
          ;(this.items) = []
        }
      }
    `,
  ],
  "statements on one line": [
    ["readAfterWait"],
    js`
      let total = 0; export async function run() { const before = total; await send(); total = before + 1 }
    `,
  ],
  "text that spans lines": [
    ["withLock"],
    js`
      let highest = 0;
      export async function run(amount) {
        if (amount <= highest) return false;
        await send(\`a
        b \${amount}
        \`, <p title="c
        d" />);
        highest = amount;
        return true;
      }
    `,
  ],
  "names beyond ASCII": [
    ["withLock"],
    js`
      let höchstes = 0;
      export async function run(amount) {
        if (amount <= höchstes) return false;
        await send(amount);
        höchstes = amount;
        return true;
      }
    `,
  ],
});
