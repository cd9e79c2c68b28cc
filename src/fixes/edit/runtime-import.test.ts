import { js, testCases, ts } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("runtime-import", {
  "a shebang": [
    ["withLock"],
    js`
      #!/usr/bin/env node
      let highest = 0;
      export async function run(amount) {
        if (amount <= highest) return false;
        await send(amount);
        highest = amount;
        return true;
      }
    `,
  ],
  "a directive": [
    ["withLock"],
    js`
      "use client"; // for the browser
      let highest = 0;
      export async function run(amount) {
        if (amount <= highest) return false;
        await send(amount);
        highest = amount;
        return true;
      }
    `,
  ],
  "a licence and a doc comment": [
    ["withLock"],
    js`
      // Copyright the authors.
      /** The best bid. */
      let highest = 0;
      export async function run(amount) {
        if (amount <= highest) return false;
        await send(amount);
        highest = amount;
        return true;
      }
    `,
  ],
  "other imports": [
    ["withLock"],
    js`
      import { send } from "./send.js"; // the bank
      let highest = 0;
      export async function run(amount) {
        if (amount <= highest) return false;
        await send(amount);
        highest = amount;
        return true;
      }
    `,
  ],
  "an import of the runtime": [
    ["withLock"],
    js`
      import {
        lazy,
      } from "eslint-plugin-shared-state/runtime";
      let highest = 0;
      export async function run(amount) {
        if (amount <= highest) return false;
        await send(amount);
        highest = amount;
        return true;
      }
    `,
  ],
  "an import under another name": [
    ["withLock"],
    js`
      import { withLock as withLock2 } from "eslint-plugin-shared-state/runtime";
      let highest = 0;
      export async function run(amount) {
        if (amount <= highest) return false;
        await send(amount);
        highest = amount;
        return true;
      }
    `,
  ],
  "an import of types": [
    ["withLock"],
    ts`
      import type { Lazy } from "eslint-plugin-shared-state/runtime";
      export type Bid = Lazy<number>;
      let highest = 0;
      export async function run(amount: number) {
        if (amount <= highest) return false;
        await send(amount);
        highest = amount;
        return true;
      }
    `,
  ],
  "a name that is taken": [
    ["withLock"],
    js`
      let highest = 0;
      export async function run(amount, withLock) {
        if (amount <= highest) return false;
        await send(amount);
        highest = amount;
        return true;
      }
    `,
  ],
  "a ConcurrentMap of the file's own": [
    ["computeIfAbsent"],
    js`
      class ConcurrentMap {}
      const cache = new Map();
      export async function run(id) {
        if (cache.has(id)) return cache.get(id);
        const user = await fetchUser(id);
        cache.set(id, user);
        return user;
      }
    `,
  ],
  CommonJS: [
    ["withLock"],
    js`
      'use strict';
      const send = require('./send');
      let highest = 0;
      async function run(amount) {
        if (amount <= highest) return false;
        await send(amount);
        highest = amount;
        return true;
      }
      module.exports = run;
    `,
  ],
  "a require beside the map": [
    ["computeIfAbsent"],
    js`
      const fetchUser = require('./user'), cache = new Map();
      async function run(id) {
        if (cache.has(id)) return cache.get(id);
        const user = await fetchUser(id);
        cache.set(id, user);
        return user;
      }
      exports.run = run;
    `,
  ],
  "a require of the runtime": [
    ["withLock"],
    js`
      const { lazy } = require("eslint-plugin-shared-state/runtime");
      let highest = 0;
      async function run(amount) {
        if (amount <= highest) return false;
        await send(amount);
        highest = amount;
        return true;
      }
      exports.run = run;
    `,
  ],
  "a member that is called require": [
    [],
    js`
      let highest = 0;
      async function run(amount) {
        if (amount <= highest) return false;
        await send(amount);
        highest = amount;
        return true;
      }
      app.require(run);
    `,
  ],
  "a classic script": [
    [],
    {
      ...js`
      let highest = 0;
      async function run(amount) {
        if (amount <= highest) return false;
        await send(amount);
        highest = amount;
        return true;
      }
      window.onbid = run;
    `,
      config: { languageOptions: { sourceType: "script" } },
    },
  ],
  "the runtimeModule setting": [
    ["withLock"],
    {
      ...js`
      let highest = 0;
      export async function run(amount) {
        if (amount <= highest) return false;
        await send(amount);
        highest = amount;
        return true;
      }
    `,
      config: { settings: { "shared-state": { runtimeModule: '#lib/"locks"' } } },
    },
  ],
  "a decorator before export": [
    ["withLock"],
    ts`
      @log
      export class Client {
        private highest = 0;
        async run(amount: number) {
          if (amount <= this.highest) return false;
          await count(amount);
          this.highest = amount;
          return true;
        }
      }
      declare function log (...what: unknown[]): void;
    `,
  ],
});

const BID = `var highest = 0;
async function run(amount) {
  if (amount <= highest) return false;
  await send(amount);
  highest = amount;
  return true;
}`;

const bidIn = (filename, before, after = "") => ({ filename, code: `${before}\n${BID}\n${after}\n`.trimStart() });

testCases("module-formats", {
  "a script that asks for `module`": [
    [],
    bidIn("a.cjs", "", 'if (typeof module !== "undefined") module.exports = run;'),
  ],
  "a script that tries `module`": [[], bidIn("a.js", "", "try { module.exports = run; } catch { window.run = run; }")],
  "a script that shows no sign of being a module": [[], bidIn("a.js", "", "window.run = run;")],
  "a module by its name": [["withLock"], bidIn("a.mjs", "", "window.run = run;")],
  "braces without spaces": [["withLock"], bidIn("a.js", "import {send} from './send.js';", "export {run};")],
});

const ensureAfter = (imports) => ({
  filename: "a.js",
  code: `${imports}
import { writeFile } from "node:fs/promises";
export async function ensure(path) {
  if (!existsSync(path)) await writeFile(path, "{}");
}
`,
});

testCases("unused-imports", {
  "the only name": [["createExclusively"], ensureAfter('import { existsSync } from "node:fs";')],
  "the only name in braces": [["createExclusively"], ensureAfter('import fs, { existsSync } from "node:fs";')],
});
