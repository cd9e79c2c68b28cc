import { js, testCases } from "../../../fixtures/testing/suggestion-cases.ts";

testCases("stores", {
  "a decrement in one statement": [
    ["increment"],
    js`
      import Redis from "ioredis";
      const redis = new Redis();
      export async function take(item) {
        await redis.set(item, Number(await redis.get(item)) - 2);
      }`,
  ],
  "an amount that may be a fraction": [
    [],
    js`
      import Redis from "ioredis";
      const redis = new Redis();
      export async function add(key, amount) {
        await redis.set(key, Number(await redis.get(key)) + amount);
      }`,
  ],
  "a count with an expiry, or with a test in between": [
    [],
    js`
      import Redis from "ioredis";
      const redis = new Redis();
      export async function hit(key) {
        await redis.set(key, Number(await redis.get(key)) + 1, "EX", 60);
      }
      export async function limit(key) {
        const count = Number(await redis.get(key));
        if (count > 9) return;
        await redis.set(key, count + 1);
      }`,
  ],
  "text that is appended to": [
    [],
    js`
      import Redis from "ioredis";
      const redis = new Redis();
      export async function add(key) {
        await redis.set(key, (await redis.get(key)) + 1);
      }`,
  ],
  "a client of unknown make": [
    [],
    js`
      export async function add(redis, key) {
        await redis.set(key, Number(await redis.get(key)) + 1);
      }`,
  ],
  "work between the test and the mark": [
    [],
    js`
      import Redis from "ioredis";
      const redis = new Redis();
      export async function once(key) {
        if (await redis.exists(key)) return;
        await send(key);
        await redis.set(key, "1");
      }`,
  ],
  "a file that is created after existsSync": [
    ["createExclusively"],
    js`
      import { existsSync, promises } from "node:fs";
      export async function ensure() {
        if (!existsSync("state.json")) {
          await promises.writeFile("state.json", "{}");
        }
      }`,
  ],
  AsyncStorage: [
    ["lockInProcess"],
    js`
      import AsyncStorage from "@react-native-async-storage/async-storage";
      export async function remember(item) {
        const items = JSON.parse(await AsyncStorage.getItem("items"));
        await AsyncStorage.setItem("items", JSON.stringify([...items, item]));
      }`,
  ],
  "extension storage, beside a write of another entry": [
    ["lockInProcess"],
    js`
      export async function remember(url) {
        try {
          const { seen = [] } = await chrome.storage.local.get("seen");
          await chrome.storage.local.set({ seen: [...seen, url] });
          await report(url);
        } catch (error) {
          await chrome.storage.local.set({ failure: String(error) });
        }
      }`,
  ],
  "an entry that other code writes without the lock": [
    [],
    js`
      export async function remember(url) {
        const { seen = [] } = await chrome.storage.local.get("seen");
        await chrome.storage.local.set({ seen: [...seen, url] });
      }
      export const forget = () => chrome.storage.local.set({ seen: [] });`,
  ],
  "a read that also sets an expiry": [
    [],
    js`
      import { createClient } from "redis";
      const redis = createClient();
      export async function hit(key) {
        await redis.set(key, Number(await redis.getEx(key, { EX: 5 })) + 1);
      }`,
  ],
  "a test of two keys": [
    [],
    js`
      import Redis from "ioredis";
      const redis = new Redis();
      export async function mark(key, other) {
        if (!(await redis.exists(key, other))) await redis.set(key, "1");
      }`,
  ],
  "a value from the key's own object": [
    ["setIfAbsent"],
    js`
      import Redis from "ioredis";
      const redis = new Redis();
      export async function mark(job) {
        if (!(await redis.exists(job.id))) await redis.set(job.id, job.owner);
      }`,
  ],
  "data from the caught error": [
    ["lockInProcess"],
    js`
      import { access, readFile, writeFile } from "node:fs/promises";
      export async function ensure() {
        try {
          await access("log");
        } catch (reason) {
          await writeFile("log", String(reason));
        }
      }`,
  ],
  "a path that only a test makes safe to read": [
    ["lockInProcess"],
    js`
      import { access, readFile, writeFile } from "node:fs/promises";
      export async function append(job, line) {
        if (job) {
          const { length } = line;
          await writeFile(job.log, (await readFile(job.log, "utf8")) + length);
        }
      }`,
  ],
});
