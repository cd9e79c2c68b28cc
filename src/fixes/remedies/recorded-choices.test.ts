import { js, testCases, ts } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("recorded-choices", {
  "a choice that may be NaN": [
    ["dropOvertaken"],
    js`
      export class View {
        id = 0;
        user = null;
        async pick(id) {
          this.id = id;
          this.user = await fetchUser(id);
        }
      }
    `,
  ],
  variables: [
    ["dropOvertaken"],
    ts`
      let shown = "";
      export let user: { name: string } | undefined;
      export async function pick(id: string) {
        shown = id;
        user = await fetchUser(id);
      }
      export const title = () => shown;
    `,
  ],
  "a result that is returned": [
    [],
    js`
      export class View {
        id = 0;
        user = null;
        async pick(id) {
          this.id = id;
          this.user = await fetchUser(id);
          return this.user;
        }
      }
    `,
  ],
  "a result that is announced": [
    [],
    js`
      export class View {
        id = 0;
        user = null;
        async pick(id) {
          this.id = id;
          this.user = await fetchUser(id);
          log("loaded");
        }
      }
    `,
  ],
  "a choice that is not always recorded": [
    ["dropOvertaken"],
    js`
      export class View {
        id = 0;
        user = null;
        async pick(id) {
          if (id > 0) this.id = id;
          this.user = await fetchUser(id);
        }
      }
    `,
  ],
  "a choice that the call takes back": [
    ["dropOvertaken"],
    js`
      export class View {
        id = 0;
        user = null;
        async pick(id) {
          this.id = id;
          const user = await fetchUser(id);
          this.id = 0;
          this.user = user;
        }
      }
    `,
  ],
  "a second argument": [
    ["dropOvertaken"],
    js`
      export class View {
        id = 0;
        user = null;
        async pick(id, page) {
          this.id = id;
          this.user = await fetchUser(id, page);
        }
      }
    `,
  ],
  "a choice that a base class may convert": [
    ["dropOvertaken"],
    js`
      export class View extends HTMLElement {
        user = null;
        async pick(id) {
          this.id = id;
          this.user = await fetchUser(id);
        }
      }
    `,
  ],
  "a choice behind a proxy": [
    ["dropOvertaken"],
    js`
      export class View {
        id = 0;
        user = null;
        async pick(id) {
          this.id = id;
          this.user = await fetchUser(id);
        }
        constructor() {
          makeAutoObservable(this);
        }
      }
    `,
  ],
  "a helper with another caller": [
    ["dropOvertaken"],
    js`
      export class View {
        id = 0;
        user = null;
        async pick(id) {
          this.id = id;
          await this.#load(id);
        }
        async #load(id) {
          this.user = await fetchUser(id);
        }
        preview(id) {
          return this.#load(id);
        }
      }
    `,
  ],
});
