// Races whose state, key or rival is one step away from the code that acts, and their harmless neighbours.
import { expect, test } from "vitest";
import { lint } from "../../../rules/testing/lint.ts";

test.each([
  [
    "a Set inside a Map",
    `const seen = new Map<string, Set<string>>();
      export async function notify(room: string, user: string) {
        let users = seen.get(room);
        if (!users) {
          users = new Set();
          seen.set(room, users);
        }
        if (users.has(user)) return;
        await send(room, user);
        users.add(user);
      }`,
  ],
  [
    "a Set inside a Map, from a helper",
    `export class A {
        private m = new Map<string, Set<string>>();
        private of(r: string) {
          if (!this.m.has(r)) this.m.set(r, new Set());
          return this.m.get(r)!;
        }
        async greet(r: string, u: string) {
          if (this.of(r).has(u)) return;
          await send(r, u);
          this.of(r).add(u);
        }
      }`,
  ],
  [
    "a Set inside a Map that may be missing",
    `export class A {
        private m = new Map<string, Set<string>>();
        async greet(r: string, u: string) {
          if (this.m.get(r)?.has(u)) return;
          await send(r, u);
          const s = this.m.get(r) ?? new Set();
          s.add(u);
          this.m.set(r, s);
        }
      }`,
  ],
  [
    "a list of listeners inside a Map",
    `export class Bus {
        private subs = new Map<string, Set<() => Promise<void>>>();
        private lists = new Map<string, Array<() => void>>();
        on(t: string, f: () => void) {
          this.lists.set(t, [...(this.lists.get(t) ?? []), f]);
          return () => {
            const l = this.lists.get(t)!;
            l.splice(l.indexOf(f), 1);
          };
        }
        emit(t: string) {
          for (const f of this.lists.get(t) ?? []) f();
        }
      }`,
  ],
  [
    "a dirty flag in a patch that a variable holds",
    `export class Doc {
        state = { dirty: false, text: "" };
        setState(p) {
          Object.assign(this.state, p);
        }
        edit(text: string) {
          const patch = { text, dirty: true };
          this.setState(patch);
        }
        async save() {
          if (!this.state.dirty) return;
          await put(this.state.text);
          const done = { dirty: false };
          this.setState(done);
        }
      }`,
  ],
  [
    "a lost update in a patch that a variable holds",
    `export class C extends Component {
        async add(n: number) {
          const patch = { total: this.state.total + n };
          await log(n);
          this.setState(patch);
        }
      }`,
  ],
  [
    "a key that a helper computes twice",
    `const c = new Map<string, object>();
      const keyOf = (a: string, b: string) => \`\${a}:\${b}\`;
      export async function get(a: string, b: string) {
        if (c.has(keyOf(a, b))) return c.get(keyOf(a, b));
        const v = await load(a, b);
        c.set(keyOf(a, b), v);
        return v;
      }`,
  ],
  [
    "a key that is the text of a literal",
    `const c = new Map<string, number>();
      export async function hit(u: { id: string }) {
        const n = c.get(JSON.stringify([u.id, "x"])) ?? 0;
        await audit(u);
        c.set(JSON.stringify([u.id, "x"]), n + 1);
      }`,
  ],
  [
    "a key from a chain of calls",
    `const c = new Map<string, object>();
      export async function get(p: string) {
        const hit = c.get(path.resolve(p).toLowerCase());
        if (hit) return hit;
        const v = await parse(p);
        c.set(path.resolve(p).toLowerCase(), v);
        return v;
      }`,
  ],
  [
    "a busy flag that a sibling lowers",
    `export class Feed {
        private loading = false;
        private page = 0;
        items: string[] = [];
        reset() {
          this.loading = false;
        }
        async more() {
          if (this.loading) return;
          this.loading = true;
          const page = this.page;
          const rows = await fetchPage(page);
          this.page = page + 1;
          this.items.push(...rows);
          this.loading = false;
        }
      }`,
  ],
  [
    "a stored promise that a sibling drops",
    `export class Conn {
        private opening?: Promise<void>;
        private socket?: Socket;
        async open() {
          if (this.socket) return;
          if (this.opening) return this.opening;
          this.opening = dial().then((s) => {
            this.socket = s;
          });
          await this.opening;
        }
        close() {
          this.opening = undefined;
          this.socket?.close();
          this.socket = undefined;
        }
      }`,
  ],
  [
    "a second check whose loser returns its own value",
    `const s = new Map<string, Session>();
      export async function session(id: string) {
        if (s.has(id)) return s.get(id)!;
        const made = await createSession(id);
        if (!s.has(id)) s.set(id, made);
        return made;
      }`,
  ],
  [
    "a field behind accessors",
    `export class W {
        #b = 0;
        get balance() {
          return this.#b;
        }
        set balance(v) {
          this.#b = v;
        }
        async take(n: number) {
          if (this.balance < n) throw new Error();
          await pay(n);
          this.balance -= n;
        }
      }`,
  ],
  [
    "a state that a sibling sets to stopped",
    `export class Job {
        private status: "idle" | "running" | "stopped" = "idle";
        private worker?: Worker;
        async launch() {
          if (this.status === "stopped") return;
          const code = await compile();
          this.worker = new Worker(code);
        }
        halt() {
          this.status = "stopped";
          this.worker?.terminate();
        }
      }`,
  ],
  [
    "a subscription that is made after the end",
    `export class V {
        private disposed = false;
        private subs: Array<() => void> = [];
        async attach() {
          if (this.disposed) return;
          const feed = await connect();
          this.subs.push(feed.subscribe(() => {}));
        }
        dispose() {
          this.disposed = true;
          for (const off of this.subs) off();
          this.subs = [];
        }
      }`,
  ],
  [
    "an entry for a member who has left",
    `export class Room {
        private members = new Set<string>();
        private seats = new Map<string, number>();
        async seat(u: string) {
          if (!this.members.has(u)) return;
          const n = await pickSeat(u);
          this.seats.set(u, n);
        }
        leave(u: string) {
          this.members.delete(u);
          this.seats.delete(u);
        }
      }`,
  ],
  [
    "data of a user who has signed out",
    `export class Auth {
        user: User | null = null;
        perms: string[] = [];
        async loadPerms() {
          if (!this.user) return;
          const p = await fetchPerms(this.user.id);
          this.perms = p;
        }
        logout() {
          this.user = null;
          this.perms = [];
        }
      }`,
  ],
])("%s draws one report", (_, code) => {
  expect(lint(code)).toHaveLength(1);
});

test.each([
  [
    "a second check whose loser takes the winner's value",
    `const s = new Map<string, Session>();
      export async function session(id: string) {
        if (s.has(id)) return s.get(id)!;
        const made = await loadSession(id);
        if (!s.has(id)) s.set(id, made);
        return s.get(id)!;
      }`,
  ],
  [
    "a constant from a file",
    `let v: string | undefined;
      export async function version() {
        if (!v) v = JSON.parse(await readFile("package.json", "utf8")).version;
        return v;
      }`,
  ],
  [
    "an update that only a daily timer makes",
    `let total = 0;
      async function tick() {
        const t = total;
        await save(t);
        total = t + 1;
      }
      setInterval(tick, 24 * 60 * 60 * 1000);`,
  ],
  [
    "a load that only an hourly timer starts",
    `let last: string | undefined;
      async function check() {
        if (last) return;
        last = await query();
      }
      setInterval(() => void check(), 3_600_000);`,
  ],
  [
    "a removal that can be repeated",
    `const s = new Set<string>();
      export const add = (x: string) => s.add(x);
      export async function drop(x: string) {
        if (!s.has(x)) return;
        await unlink(x).catch(() => {});
        s.delete(x);
      }`,
  ],
  [
    "a status that the last writer is meant to set",
    `let status = "ok";
      export async function ping() {
        if (status === "off") return;
        try {
          await fetch("/x");
          status = "ok";
        } catch {
          status = "down";
        }
      }`,
  ],
  [
    "a busy flag around a wait that cannot fail",
    `let busy = false;
      const nap = (ms: number) => new Promise((r) => setTimeout(r, ms));
      export async function blink() {
        if (busy) return;
        busy = true;
        await nap(5);
        busy = false;
      }`,
  ],
])("%s draws none", (_, code) => {
  expect(lint(code)).toEqual([]);
});
