import { js, testCases, ts } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("exit-again", {
  "a use in the branch of its test": [
    ["exitAgain"],
    ts`
      const jobs: Record<string, { active: boolean; stop(): Promise<void> }> = {};
      export const remove = (id: string) => delete jobs[id];
      export async function pause(id: string) {
        if (id in jobs) {
          await jobs[id].stop();
          jobs[id].active = false;
          log(id);
        }
      }
    `,
  ],
  "a branch with an else": [
    [],
    js`
      const jobs = {};
      export const remove = (id) => delete jobs[id];
      export async function pause(id) {
        if (id in jobs) {
          await jobs[id].stop();
          jobs[id].active = false;
        } else throw new Error("no such job");
      }
    `,
  ],
  "a test that throws": [
    ["exitAgain"],
    ts`
      export class Phone {
        call: { use(): void } | null = null;
        hangUp() {
          this.call = null;
        }
        async offer() {
          if (this.call === null) throw new Error("no call");
          await send();
          this.call.use();
        }
      }
    `,
  ],
  "an exit that does more": [
    [],
    js`
      let call = null;
      export function dial() {
        call ??= connect();
      }
      export function hangUp() {
        call = null;
      }
      export async function offer() {
        if (!call) return log("no call");
        await send();
        call.use();
      }
    `,
  ],
  "a use that is not always made": [
    [],
    js`
      let call = null;
      export function dial() {
        call ??= connect();
      }
      export function hangUp() {
        call = null;
      }
      export async function offer() {
        if (!call) return;
        const isWanted = await send();
        if (isWanted) call.use();
        log("done");
      }
    `,
  ],
  "a failure that is handled": [
    [],
    js`
      let call = null;
      export function dial() {
        call ??= connect();
      }
      export function hangUp() {
        call = null;
      }
      export async function offer() {
        try {
          if (!call) return;
          await send();
          call.use();
        } catch {
          log("undo");
        }
      }
    `,
  ],
  "a wait in the same statement": [
    [],
    js`
      let call = null;
      export function dial() {
        call ??= connect();
      }
      export function hangUp() {
        call = null;
      }
      export async function offer() {
        if (!call) return;
        log(await send(), call.id);
      }
    `,
  ],
  "a timer": [
    ["exitAgain"],
    js`
      let stream = null;
      let off = false;
      export function stop() {
        off = true;
        stream = null;
      }
      export async function retry() {
        if (off) return;
        await new Promise((resolve) => setTimeout(resolve, 100));
        stream = connect();
      }
    `,
  ],
  "a wait that takes something": [
    [],
    js`
      let stream = null;
      let off = false;
      export function stop() {
        off = true;
        stream = null;
      }
      export async function retry() {
        if (off) return;
        await reserveChannel();
        stream = connect();
      }
    `,
  ],
  "work before the pause": [
    [],
    js`
      let stream = null;
      let off = false;
      export function stop() {
        off = true;
        stream = null;
      }
      export async function retry() {
        if (off) return;
        reserveChannel();
        await sleep(100);
        stream = connect();
      }
    `,
  ],
});
