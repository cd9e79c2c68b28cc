import { js, testCases, ts } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("overwrites", {
  "a ref, which gives back a proxy": [
    [],
    js`
      import { ref } from "vue";
      const job = ref(null);
      export async function run() {
        job.value?.stop();
        const own = new Job();
        job.value = own;
        try {
          await send(own);
        } finally {
          job.value = null;
        }
      }
    `,
  ],
  "a ref of a controller, which stays as it is": [
    ["removeIfOwn"],
    js`
      import { ref } from "vue";
      const controller = ref(null);
      export async function run() {
        controller.value?.abort();
        controller.value = new AbortController();
        try {
          await send(controller.value.signal);
        } finally {
          controller.value = null;
        }
      }
    `,
  ],
  "the data of a component": [
    [],
    js`
      export default {
        data: () => ({ job: null }),
        methods: {
          async run() {
            this.job?.stop();
            this.job = new Job();
            try {
              await send(this.job);
            } finally {
              this.job = null;
            }
          },
        },
      };
    `,
  ],
  "a rune": [
    [],
    js`
      let job = $state(null);
      export async function run() {
        job?.stop();
        const own = new Job();
        job = own;
        try {
          await send(own);
        } finally {
          job = null;
        }
      }
    `,
  ],
  "a removal in the body of an arrow": [
    ["removeIfOwn"],
    ts`
      const running = new Map<string, Promise<unknown>>();
      export async function run(page: string) {
        const job = fetchUser(page).finally(() => running.delete(page));
        running.set(page, job);
        return job;
      }
    `,
  ],
  "a removal that can run before the constant is set": [
    [],
    js`
      const running = new Map();
      export async function run(page) {
        const job = (async () => {
          try {
            await fetchUser(page);
          } finally {
            running.delete(page);
          }
        })();
        running.set(page, job);
        return job;
      }
    `,
  ],
  "a removal on each of two paths": [
    ["removeIfOwn", "remove"],
    js`
      const running = new Map();
      export async function run(page) {
        const job = fetchUser(page);
        running.set(page, job);
        try {
          await job;
        } catch (error) {
          running.delete(page);
          throw error;
        }
        running.delete(page);
      }
    `,
  ],
  "an entry that others replace": [
    [],
    js`
      const running = new Map();
      export async function run(page) {
        const job = fetchUser(page);
        running.set(page, job);
        await job;
        running.delete(page);
      }
      export const watch = (page) => running.set(page, running.get(page).then(log));
    `,
  ],
  "an entry that is not always registered": [
    [],
    js`
      const running = new Map();
      export async function run(page, listed) {
        const job = fetchUser(page);
        if (listed) running.set(page, job);
        await job;
        running.delete(page);
      }
    `,
  ],
  "an entry behind a proxy": [
    [],
    js`
      const running = new Map();
      export const view = reactive(running);
      export async function run(page) {
        const job = fetchUser(page);
        running.set(page, job);
        await job;
        running.delete(page);
      }
    `,
  ],
  "a check that is repeated": [
    ["checkAgain"],
    js`
      const seen = new Map();
      export const touch = (id, at) => seen.set(id, at);
      export async function run(id, cutoff) {
        if (seen.get(id) < cutoff) {
          await send(id);
          seen.delete(id);
        }
      }
    `,
  ],
  "a removal that is counted": [
    [],
    js`
      const seen = new Map();
      export const touch = (id, at) => seen.set(id, at);
      export async function run(id, cutoff) {
        if (seen.get(id) < cutoff) {
          await send(id);
          seen.delete(id);
          log('removed');
        }
      }
    `,
  ],
  "a check that the call itself overturns": [
    [],
    js`
      const seen = new Map();
      export const touch = (id, at) => seen.set(id, at);
      export async function run(id, cutoff) {
        if (seen.get(id) < cutoff) {
          cutoff = 0;
          await send(id);
          seen.delete(id);
        }
      }
    `,
  ],
  "a load in a statement of its own": [
    ["loadThenSwap"],
    js`
      const names = new Set();
      export const has = (name) => names.has(name);
      export async function run() {
        names.clear();
        const rows = await fetchUser();
        rows.forEach((row) => names.add(row));
      }
    `,
  ],
  "a refill inside the wait": [
    [],
    js`
      const names = new Set();
      export const has = (name) => names.has(name);
      export async function run() {
        names.clear();
        await fetchUser().then((rows) => rows.forEach((row) => names.add(row)));
      }
    `,
  ],
  "a default that is added first": [
    [],
    js`
      const names = new Set();
      export const has = (name) => names.has(name);
      export async function run() {
        names.clear();
        const rows = await fetchUser();
        names.add('root');
        for (const row of rows) names.add(row);
      }
    `,
  ],
  "names that others add during the load": [
    [],
    js`
      const names = new Set();
      export const has = (name) => names.has(name);
      export async function run() {
        names.clear();
        for (const row of await fetchUser()) names.add(row);
      }
      export const add = (name) => names.add(name);
    `,
  ],
});
