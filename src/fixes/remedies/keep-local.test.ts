import { js, testCases, ts } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("keep-local", {
  "a module's variable, read in a shorthand and a callback": [
    ["keepLocal"],
    js`
      let user;
      export async function show(req, res) {
        user = req.user;
        await send();
        res.json({ user, rows: [1].map(() => user.id) });
      }`,
  ],
  "an optional private field": [
    ["keepLocal"],
    ts`
      export class Profiles {
        private user?: { name: string };

        async show(request: Request) {
          this.user = await fetchUser(request.url);
          await send();
          return this.user.name;
        }
      }`,
  ],
  "a field whose name a parameter has": [
    ["keepLocal"],
    ts`
      export class Profiles {
        private user?: { name: string };

        async show(user: Request) {
          this.user = await fetchUser(user.url);
          await send();
          return this.user.name;
        }
      }`,
  ],
  "a variable with no type but that of its first value": [
    ["keepLocal"],
    ts`
      let path = "/";
      export async function show(request: Request) {
        path = request.url;
        await send();
        return path === "/home";
      }`,
  ],
  "a variable of the function around the handler": [
    ["keepLocal"],
    js`
      export function mount(app) {
        let user = null;
        app.get("/me", async (req, res) => {
          user = req.user;
          await send();
          res.json(user);
        });
      }`,
  ],
  "a public field": [
    [],
    ts`
      export class Profiles {
        user?: { name: string };

        async show(request: Request) {
          this.user = await fetchUser(request.url);
          await send();
          return this.user.name;
        }
      }`,
  ],
  "a field that another method reads": [
    [],
    ts`
      export class Profiles {
        private user?: { name: string };

        async show(request: Request) {
          this.user = await fetchUser(request.url);
          await send();
          return this.user.name;
        }

        last() {
          return this.user;
        }
      }`,
  ],
  "a field of an object that is handed over whole": [
    [],
    ts`
      export class Profiles {
        private user?: { name: string };

        async show(request: Request) {
          this.user = await fetchUser(request.url);
          await send();
          log(this);
          return this.user.name;
        }
      }`,
  ],
  "an exported variable": [
    [],
    js`
      export let user;
      export async function show(req, res) {
        user = req.user;
        await send();
        res.json(user);
      }`,
  ],
  "a variable that is exported by name": [
    [],
    js`
      let user;
      export async function show(req, res) {
        user = req.user;
        await send();
        res.json(user);
      }
      export { user };`,
  ],
  "a variable that is read before the write": [
    [],
    js`
      let user;
      export async function show(req, res) {
        log(user);
        user = req.user;
        await send();
        res.json(user);
      }`,
  ],
  "a variable that is cleared afterwards": [
    [],
    js`
      let user;
      export async function show(req, res) {
        user = req.user;
        await send();
        res.json(user);
        user = undefined;
      }`,
  ],
  "a write on one branch": [
    [],
    js`
      let user;
      export async function show(req, res) {
        if (req.user) {
          user = req.user;
        }
        await send();
        res.json(user);
      }`,
  ],
  "a first value with an effect": [
    [],
    js`
      let user = createGuest();
      export async function show(req, res) {
        user = req.user;
        await send();
        res.json(user);
      }`,
  ],
  "a declaration with a comment": [
    [],
    js`
      let user; // For the answer.
      export async function show(req, res) {
        user = req.user;
        await send();
        res.json(user);
      }`,
  ],
  "a hoisted reader": [
    [],
    js`
      let user;
      export async function show(req, res) {
        log(name());
        user = req.user;
        await send();
        res.json(user);
        function name() {
          return user;
        }
      }`,
  ],
});
