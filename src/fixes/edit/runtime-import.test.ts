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
    ["withLock"],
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
