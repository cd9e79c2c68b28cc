import { js, testCases, ts } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("with-lock", {
  "a key behind a test": [
    ["shareLoad"],
    js`
      const greeted = new Set();
      export async function run(user) {
        if (user && !greeted.has(user.id)) {
          await send(user);
          greeted.add(user.id);
        }
      }
    `,
  ],
  "a key of a record": [
    ["withLock"],
    js`
      const greeted = {};
      export async function run(id) {
        if (greeted[id]) return;
        await send(id);
        greeted[id] = true;
      }
    `,
  ],
  "a test before an update": [
    ["withLock"],
    js`
      let credit = 9;
      export async function run(id) {
        if (credit <= 0) return;
        credit -= await count(id);
      }
    `,
  ],
  "a parameter that the check narrows": [
    ["withLock"],
    ts`
      let highest = 0;
      export async function run(amount?: number) {
        if (amount === undefined || highest > 5) throw new Error("closed");
        await send(amount);
        highest++;
        return amount + 1;
      }
    `,
  ],
  "a field that was narrowed before": [
    ["withLock"],
    ts`
      export class Client {
        private highest = 0;
        house?: { name: string };
        async run(amount: number) {
          if (!this.house) return false;
          if (amount <= this.highest) return false;
          await send(this.house.name);
          this.highest = amount;
          return true;
        }
      }
    `,
  ],
  "a value that is read afterwards": [
    ["withLock"],
    js`
      let highest = 0;
      export async function run(amount) {
        if (amount > highest) {
          await send(amount);
          highest = amount;
        }
        return highest;
      }
    `,
  ],
  "a resource from before": [
    ["withLock"],
    ts`
      declare function open(): Disposable;
      let highest = 0;
      export async function run(amount: number) {
        using file = open();
        if (amount <= highest) return false;
        await send(file);
        highest = amount;
        return true;
      }
    `,
  ],
  "a label inside": [
    ["withLock"],
    js`
      let highest = 0;
      export async function run(amount) {
        bid: {
          if (amount <= highest) break bid;
          await send(amount);
          highest = amount;
        }
        log(arguments.length);
      }
    `,
  ],
  "a finally": [
    ["withLock"],
    js`
      let highest = 0;
      export async function run(amount) {
        try {
          if (amount <= highest) return false;
          await send(amount);
          highest = amount;
          return true;
        } finally {
          log(amount);
        }
      }
    `,
  ],
  "a value that a second call takes away": [
    ["withLock"],
    js`
      let drawer = open();
      export async function run() {
        if (!drawer) return;
        await send(drawer.coins);
        drawer.seal();
        drawer = undefined;
      }
    `,
  ],
  "a value that another function takes away": [
    ["exitAgain"],
    js`
      let drawer = open();
      export async function run() {
        if (!drawer) return;
        await send(drawer.coins);
        drawer.seal();
      }
      export function close() {
        drawer = undefined;
      }
    `,
  ],
  "another writer": [
    [],
    js`
      let highest = 0;
      export async function run(amount) {
        if (amount <= highest) return false;
        await send(amount);
        highest = amount;
        return true;
      }
      export function raise(step) {
        highest += step;
      }
    `,
  ],
  "a generator": [
    [],
    js`
      let highest = 0;
      export async function* run(amount) {
        if (amount <= highest) return false;
        yield send(amount);
        highest = amount;
        return true;
      }
    `,
  ],
  "a retry by recursion": [
    [],
    js`
      let highest = 0;
      export async function run(amount) {
        if (amount <= highest) return;
        await send(amount).catch(() => run(amount));
        highest = amount;
      }
    `,
  ],
  "a callback that is passed along": [
    [],
    js`
      let highest = 0;
      export async function run(amount, verify) {
        if (amount <= highest) return false;
        await Promise.all([amount].map(verify));
        highest = amount;
        return true;
      }
    `,
  ],
  "a call that cancels the one before it": [
    [],
    js`
      let highest = 0;
      export async function run(amount) {
        if (amount <= highest) return false;
        search.abort();
        await send(amount);
        highest = amount;
        return true;
      }
    `,
  ],
  "a promise that another call settles": [
    [],
    js`
      let highest = 0;
      export const waiting = [];
      export async function run(amount) {
        if (amount <= highest) return false;
        await new Promise((resolve) => {
          waiting.push(resolve);
          setTimeout(log, 5);
        });
        highest = amount;
        return true;
      }
    `,
  ],
  "a caller that holds a lock of the runtime": [
    [],
    js`
      import { withLock } from "eslint-plugin-shared-state/runtime";
      let highest = 0;
      export async function run(amount) {
        if (amount <= highest) return false;
        await send(amount);
        highest = amount;
        return true;
      }
      export const rebid = (amount) => withLock(run, "highest", () => run(amount));
    `,
  ],
  "unrelated work afterwards": [
    [],
    js`
      let highest = 0;
      export async function run(amount) {
        if (amount <= highest) return false;
        await send(amount);
        highest = amount;
        await send('all');
      }
    `,
  ],
  "a busy flag that is raised late": [
    [],
    js`
      let busy = false;
      export async function run() {
        if (busy) return;
        await count();
        busy = true;
        await send();
        busy = false;
      }
    `,
  ],
  "a mark that means done": [
    ["shareLoad"],
    js`
      let ready = false;
      export async function run() {
        if (ready) return;
        try {
          await send();
          ready = true;
        } catch (error) {
          ready = false;
          throw error;
        }
      }
    `,
  ],
  "a mark that means busy": [
    ["markFirst"],
    js`
      const busy = new Set();
      export async function run(id) {
        if (busy.has(id)) return;
        try {
          // Slow.
          await count(id);
          // Keep others out.
          busy.add(id);
          await send(id);
        } finally {
          busy.delete(id);
        }
      }
    `,
  ],
  "results that are typed by the function": [
    ["withLock", "withLock", "withLock"],
    ts`
      export class Box<T> {
        private level = 0;
        private width = 0;
        private depth = 0;
        async raise(level: number): Promise<this> {
          if (level <= this.level) return this;
          await send(level);
          this.level = level;
          return this;
        }
        async widen(width: number, item: T): Promise<T | undefined> {
          if (width <= this.width) return;
          await send(width);
          this.width = width;
          return item;
        }
        async deepen(depth: number): Promise<{ kind: "kept" } | { kind: "set"; range: [number, number] }> {
          if (depth <= this.depth) return { kind: "kept" };
          await send(depth);
          this.depth = depth;
          return { kind: "set", range: [0, depth] };
        }
      }
    `,
  ],
  "a switch that covers every case": [
    ["withLock"],
    ts`
      let highest = 0;
      export async function run(amount: number, mode: "up" | "stay"): Promise<number> {
        switch (mode) {
          case "up":
            if (amount <= highest) return 0;
            await send(amount);
            highest = amount;
            return 1;
          case "stay":
            return 2;
        }
      }
    `,
  ],
  "a variable that the locked code sets": [
    ["withLock"],
    ts`
      let highest = 0;
      export async function run(amount: number): Promise<string> {
        let result: string;
        if (amount > highest) {
          await send(amount);
          highest = amount;
          result = "raised";
        } else result = "kept";
        return result;
      }
    `,
  ],
  "a function that always throws": [
    ["withLock"],
    ts`
      let highest = 0;
      export async function run(amount: number): Promise<never> {
        if (amount > highest) {
          await send(amount);
          highest = amount;
          throw new Error("raised");
        } else throw new Error("kept");
      }
    `,
  ],
});

testCases("with-lock-in-chains", {
  "a hit that gives no promise": [
    [],
    js`
      let user;
      export function current() {
        if (user) return user;
        return fetchUser().then((loaded) => (user = loaded));
      }
    `,
  ],
  "a throw that the caller could tell from a rejection": [
    [],
    js`
      let user;
      export function current(id) {
        if (user) return Promise.resolve(user);
        if (!id) throw new Error("no id");
        return fetchUser(id).then((loaded) => (user = loaded));
      }
    `,
  ],
  "a chain that goes on after the store": [
    ["shareLoad"],
    js`
      let user;
      export function greet() {
        if (user) return Promise.resolve(user);
        return fetchUser()
          .then((loaded) => (user = loaded))
          .then(() => send(user));
      }
    `,
  ],
  "a callback that returns later work": [
    [],
    js`
      export class A { user = null;
        get() {
          if (this.user) return Promise.resolve(this.user);
          return fetchUser().then((u) => { this.user = u; return watch(u); });
        }
      }
    `,
  ],
  "a promise of jQuery": [
    [],
    js`
      export class A { count = 0;
        add(n) {
          const c = this.count;
          return $.ajax({ url: "/x" }).then((r) => { this.count = c + r; });
        }
      }
      export const go = (a) => a.add(1).done(() => {});
    `,
  ],
  "state that React applies later": [
    [],
    js`
      export class C extends Component { state = { balance: 10 };
        async spend(n) {
          if (this.state.balance < n) throw new Error("no");
          await pay(n);
          this.setState({ balance: this.state.balance - n });
        }
      }
    `,
  ],
  "an array whose type comes from the flow": [
    [],
    ts`
      let cache: string[] | undefined;
      export async function all() {
        const out = [];
        if (cache) return cache;
        for (const p of [1, 2]) out.push((await fetchUser(p)).name);
        cache = out;
        return out;
      }
    `,
  ],
});
