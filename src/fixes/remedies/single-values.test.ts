import { js, testCases, ts } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("single-values", {
  "an early return": [
    ["shareLoad"],
    js`
      let user; // loaded once
      export async function run() {
        if (user !== undefined) return user;
        user = await fetchUser();
        return user;
      }
    `,
  ],
  "a private field in TypeScript": [
    ["shareLoad"],
    ts`
      export class Client {
        private user?: { name: string };
        async run() {
          if (!this.user) {
            this.user = await fetchUser();
          }
          return this.user.name;
        }
      }
    `,
  ],
  "a field with no semicolon before a generator": [
    ["shareLoad"],
    js`
      export class Client {
        #user = null
        ;*[Symbol.iterator]() {}
        async run() {
          return (this.#user ??= await fetchUser())
        }
      }
    `,
  ],
  "a generic loader": [
    ["shareLoad"],
    ts`
      declare function request<T>(): Promise<T>;
      let user: { name: string } | undefined;
      export async function run() {
        user ??= await request();
        return user;
      }
    `,
  ],
  "a literal that needs its declared type": [
    ["shareLoad"],
    ts`
      let state: { kind: "ready"; total: number } | undefined;
      export async function run() {
        if (!state) state = { kind: "ready", total: await count() };
        return state.total;
      }
    `,
  ],
  "a name that is taken": [
    ["shareLoad"],
    js`
      const lazy = true, loadUser = 1;
      let user;
      export async function run() {
        if (!user) user = await fetchUser();
        return user;
      }
    `,
  ],
  "a load that uses a parameter": [
    ["shareLoad"],
    js`
      let user;
      export async function run(id) {
        if (!user) user = await fetchUser(id);
        return user;
      }
    `,
  ],
  "a constant that a test has narrowed": [
    ["shareLoad"],
    ts`
      declare const url: string | undefined;
      let user: { name: string } | undefined;
      export async function run() {
        if (!url) throw new Error("no URL");
        if (!user) user = await fetchUser(url.length);
        return user;
      }
    `,
  ],
  "a reset": [
    ["shareLoad"],
    js`
      let user;
      export async function run() {
        if (!user) user = await fetchUser();
        return user;
      }
      export function logOut() {
        user = undefined;
      }
    `,
  ],
  "a reset by a test hook": [
    ["shareLoad"],
    js`
      let user;
      export async function run() {
        if (!user) user = await fetchUser();
        return user;
      }
      afterEach(() => {
        user = undefined;
      });
    `,
  ],
  "a public field": [
    ["shareLoad"],
    js`
      export class Client {
        user = null;
        async run() {
          if (!this.user) this.user = await fetchUser();
          return this.user;
        }
      }
    `,
  ],
  "set-up after the load": [
    ["shareLoad"],
    js`
      let user;
      export async function run() {
        if (!user) {
          try {
            user = await fetchUser();
          } finally {
            log();
          }
          user.on('change', log);
        }
        return user;
      }
    `,
  ],
  "a result that tells a miss from a hit": [
    [],
    js`
      let user;
      export async function run() {
        if (user) return false;
        user = await fetchUser();
        return true;
      }
    `,
  ],
  "a stored promise": [
    ["shareLoad"],
    js`
      let user;
      export async function run() {
        if (!user) user = fetchUser(await count());
        return user;
      }
    `,
  ],
});
