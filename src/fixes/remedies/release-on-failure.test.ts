import { js, testCases, ts } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("release-on-failure", {
  "a chain that ends in a handler of its own": [
    ["releaseOnFailure"],
    js`
      const saving = new Set();
      export function run(id) {
        if (saving.has(id)) return;
        saving.add(id);
        send(id)
          .then(() => {
            saving.delete(id);
          })
          .catch(console.error);
      }
    `,
  ],
  "a stored promise that its own callback takes away": [
    ["releaseOnFailure"],
    js`
      let setUp;
      let isDone = false;
      export function run() {
        if (isDone) return;
        if (!setUp) {
          setUp = send("schema").then(() => {
            isDone = true;
            setUp = undefined;
          });
        }
        return setUp;
      }
    `,
  ],
  "a lock": [
    ["releaseOnFailure"],
    ts`
      import { Mutex } from "async-mutex";
      const mutex = new Mutex();
      export async function run() {
        const release = await mutex.acquire();
        return fetchUser().then((user) => {
          release();
          return user;
        });
      }
    `,
  ],
  "a count that a failure after the release would lower twice": [
    [],
    js`
      let running = 0;
      export function run(id) {
        if (running >= 3) return;
        running++;
        fetchUser(id).then((user) => {
          running--;
          render(user);
        });
      }
    `,
  ],
  "a callback that waits after the release, when the mark may be another call's": [
    [],
    js`
      let loading = false;
      export function run(id) {
        if (loading) return;
        loading = true;
        fetchUser(id).then(async (user) => {
          loading = false;
          await send(user);
        });
      }
    `,
  ],
  "a thenable without a catch": [
    [],
    ts`
      declare function ask(): PromiseLike<void>;
      let asking = false;
      export function run() {
        if (asking) return;
        asking = true;
        ask().then(() => {
          asking = false;
        });
      }
    `,
  ],
});
