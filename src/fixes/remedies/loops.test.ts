import { js, testCases } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("loops", {
  "an optional array": [
    ["walkCopy"],
    js`
      const listeners = [];
      export const off = (listener) => listeners.splice(listeners.indexOf(listener), 1);
      export async function run(id) {
        listeners?.forEach((listener) => listener(id));
      }
    `,
  ],
  "a label": [
    ["walkCopy"],
    js`
      const listeners = [];
      export const off = (listener) => listeners.splice(listeners.indexOf(listener), 1);
      export async function run(id) {
        outer: for (const listener of listeners) if (listener(id)) break outer;
      }
    `,
  ],
  "the values of a map": [
    ["walkCopy", "walkSnapshot"],
    js`
      const totals = new Map();
      export const add = (id) => totals.set(id, (totals.get(id) ?? 0) + 1);
      export async function run() {
        for (const total of totals.values()) await send(total);
      }
    `,
  ],
  "a ConcurrentMap": [
    ["walkSnapshot"],
    js`
      import { ConcurrentMap } from "eslint-plugin-shared-state/runtime";
      const totals = new ConcurrentMap();
      export const add = (id) => totals.set(id, (totals.get(id) ?? 0) + 1);
      export async function run() {
        for (const entry of totals) await send(entry);
      }
    `,
  ],
  "a callback that takes the position": [
    [],
    js`
      const listeners = [];
      export const off = (listener) => listeners.splice(listeners.indexOf(listener), 1);
      export async function run() {
        listeners.forEach((listener, index) => listener(index));
      }
    `,
  ],
  "a counter that is used on the live array": [
    [],
    js`
      const listeners = [];
      export const off = (listener) => listeners.splice(listeners.indexOf(listener), 1);
      export async function run() {
        for (let i = 0; i < listeners.length; i++) if (listeners[i]()) drop(i);
      }
      const drop = (i) => listeners.splice(i, 1);
    `,
  ],
  "a position that the loop counts": [
    [],
    js`
      const listeners = [];
      export const off = (listener) => listeners.splice(listeners.indexOf(listener), 1);
      export async function run() {
        let index = 0;
        for (const listener of listeners) if (listener(index++)) listeners.splice(index - 1, 1);
      }
    `,
  ],
  "keys that others remove": [
    [],
    js`
      const totals = new Map();
      export const add = (id) => totals.set(id, (totals.get(id) ?? 0) + 1);
      export async function run() {
        for (const id of totals.keys()) await send(totals.get(id).toFixed());
      }
      export const forget = (id) => totals.delete(id);
    `,
  ],
  "a set that serves as a queue": [
    [],
    js`
      const jobs = new Set();
      export const add = (job) => jobs.add(job);
      export async function run() {
        for (const job of jobs) {
          jobs.delete(job);
          await send(job);
        }
      }
    `,
  ],
  "a list that is dropped afterwards": [
    [],
    js`
      let listeners = [];
      export const off = (listener) => listeners.splice(listeners.indexOf(listener), 1);
      export async function run() {
        for (const listener of listeners) await listener();
        listeners = [];
      }
    `,
  ],
  "a body that moves the entry in hand": [
    ["walkCopy", "walkSnapshot"],
    js`
      const recent = new Map();
      export const forget = (id) => recent.delete(id);
      export function run() {
        let sum = 0;
        for (const id of recent.keys()) {
          const size = recent.get(id);
          recent.delete(id);
          recent.set(id, size);
          sum += size;
        }
        return sum;
      }
    `,
  ],
  "a body that moves the entry and calls out": [
    [],
    js`
      const recent = new Map();
      export const forget = (id) => recent.delete(id);
      export function run() {
        let sum = 0;
        for (const id of recent.keys()) {
          const size = recent.get(id);
          recent.delete(id);
          recent.set(id, size);
          sum += weigh(size);
        }
        return sum;
      }
    `,
  ],
  "a map that a JSDoc comment types": [
    ["walkCopy"],
    js`
      /** @type {Map<string, number>} */
      const totals = new Map();
      export const add = (id) => totals.set(id, (totals.get(id) ?? 0) + 1);
      export async function run() {
        for (const total of totals.values()) await send(total);
      }
    `,
  ],
});
