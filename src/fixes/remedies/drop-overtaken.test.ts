import { js, testCases, ts } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("drop-overtaken", {
  "a call that leaves before it waits": [
    ["dropOvertaken"],
    js`
      export class Box {
        shown = [];
        async search(query) {
          if (!query) return;
          const found = await find(query);
          this.shown = found;
          console.log(query);
        }
      }
    `,
  ],
  "a result that the caller gets too": [
    ["dropOvertaken"],
    js`
      export class Box {
        shown = [];
        async search(query) {
          const found = await find(query);
          this.shown = found;
          return found;
        }
      }
    `,
  ],
  "work after the store": [
    ["dropOvertaken"],
    js`
      export class Box {
        shown = [];
        async search(query) {
          this.shown = await find(query);
          spinner.stop();
        }
      }
    `,
  ],
  "a later run that may store nothing": [
    ["dropOvertaken"],
    js`
      export class Box {
        shown = [];
        async search(query) {
          const found = await find(query);
          if (!found) return;
          this.shown = found;
        }
      }
    `,
  ],
  "a store that another call is made of": [
    [],
    js`
      export class Box {
        shown = [];
        async search(query) {
          const found = await find(query);
          finish((this.shown = found));
        }
      }
    `,
  ],
  "a base class that may search before the fields exist": [
    ["dropOvertaken"],
    js`
      export class Box extends Widget {
        shown = [];
        async search(query) {
          this.shown = await find(query);
        }
      }
    `,
  ],
  "a ref that outlives each render": [
    [],
    js`
      export function useSearch() {
        const shown = useRef([]);
        return async function search(query) {
          shown.current = await find(query);
        };
      }
    `,
  ],
  "a caller that reads the result": [
    [],
    js`
      export class Box { results = [];
        async search(query) {
          const found = await find(query);
          this.results = found;
        }
        async first(query) {
          await this.search(query);
          return this.results[0].id;
        }
      }
    `,
  ],
  "another write before the store": [
    ["dropOvertaken"],
    js`
      export class Box {
        results = [];
        async search(query) {
          const found = await find(query);
          render(found);
          this.title = query;
          this.results = found;
        }
      }
    `,
  ],
  "a function that calls itself": [
    [],
    js`
      export class Tree {
        results = [];
        async search(query) {
          const found = await find(query);
          if (found.length === 0 && query.length > 1) await this.search(query.slice(0, -1));
          this.results = found;
        }
      }
    `,
  ],
  "an early exit that stores": [
    ["dropOvertaken"],
    js`
      export class Box {
        results = []; cache = new Map();
        async search(query) {
          if (!query) { this.results = []; return; }
          const found = await find(query);
          this.results = found;
        }
      }
    `,
  ],
  "a catch that stores": [
    ["dropOvertaken"],
    js`
      export class Box {
        results = [];
        error = null;
        async search(query) {
          try {
            const found = await find(query);
            this.results = found;
          } catch (e) {
            this.results = [];
            this.error = e;
          }
        }
      }
    `,
  ],
  "a result that needs the type of its target": [
    ["dropOvertaken"],
    ts`
      export class Box {
        results: { kind: "a" | "b"; n: number }[] = [];
        async search(query: string) {
          this.results = await Promise.all(query.split(" ").map(async (w) => ({ kind: "a", n: await api.count(w) })));
        }
      }
    `,
  ],
  "a literal of the class's type": [
    ["dropOvertaken"],
    ts`
      export class Box {
        results: string[] = [];
        async search(query: string) {
          this.results = await get("/search?q=" + query).then((r) => r.json());
        }
      }
      declare function get(u: string): Promise<Response>;
      export const fake: Box = { results: [], async search() {} };
    `,
  ],
});
