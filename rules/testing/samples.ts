// What the tests put in a user's project.
import { readFileSync } from "node:fs";
import plugin from "../index.ts";

export const RECOMMENDED_CONFIG = `import sharedState from "eslint-plugin-shared-state";

export default [sharedState.configs.recommended];
`;

/** It prints "a 1,a 2", and "a 1,a 1" once the two calls share a load. */
export const RACY_PROGRAM = `const cache = new Map();
let loads = 0;
const load = async (key) => \`\${key} \${++loads}\`;

export async function get(key) {
  if (cache.has(key)) return cache.get(key);
  const value = await load(key);
  cache.set(key, value);
  return value;
}

console.log(String(await Promise.all([get("a"), get("a")])));
`;

/** A file for each rule to report: the first wrong example on its page. */
export const WRONG_EXAMPLES = Object.fromEntries(
  Object.entries(plugin.rules).map(([name, { meta }]) => [
    `examples/${name}.js`,
    readFileSync(new URL(meta.docs.url), "utf8").match(/^## Wrong$.*?```js\n(.*?)```/ms)[1],
  ]),
);

const DEPOSIT = `let balance = 0;
export async function deposit(amount: number) {
  const before = balance;
  await audit(amount);
  balance = before + amount;
}
`;
const DEPOSIT_JS = DEPOSIT.replace(": number", "");
const BUTTON = "export const Button = () => <button onClick={() => deposit(1)}>Add</button>;\n";
const local = (code) => code.replace("export ", "");

/** The same lost update in each language. */
export const RACES = {
  js: DEPOSIT_JS,
  commonjs: `${local(DEPOSIT_JS)}module.exports = { deposit };\n`,
  jsx: DEPOSIT_JS + BUTTON,
  ts: DEPOSIT,
  tsx: DEPOSIT + BUTTON,
  vue: `<script setup lang="ts">\n${local(DEPOSIT)}</script>\n<template><button @click="deposit(1)" /></template>\n`,
  svelte: `<script lang="ts">\n${local(DEPOSIT)}</script>\n<button onclick={() => deposit(1)}>Add</button>\n`,
};

/** A race of three files, which is reported in src/routes.js. */
export const ACROSS_FILES = {
  "src/sessions.js": `export const sessions = new Map();

export function touch(id) {
  sessions.get(id).seenAt = Date.now();
}
`,
  "src/logout.js": `import { sessions } from "./sessions.js";

export function logout(id) {
  sessions.delete(id);
}

app.post("/logout", (request) => logout(request.id));
`,
  "src/routes.js": `import { sessions, touch } from "./sessions.js";

async function refresh(request) {
  if (!sessions.has(request.id)) return;
  await verify(request.token);
  touch(request.id);
}

app.post("/refresh", refresh);
`,
};

/** `recommended` reports it, and `essential` does not. */
export const DUPLICATED_WORK = `const users = new Map();
export async function findUser(id) {
  if (!users.has(id)) users.set(id, await queryUser(id));
  return users.get(id);
}
`;
