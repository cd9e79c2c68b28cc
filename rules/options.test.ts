import { describe, expect, test } from "vitest";
import { lint } from "./testing/lint.ts";

const FILL = "const m = new Map(); export async function f(k) { if (!m.has(k)) m.set(k, await load(k)); }";
const FLAG = "let sent = false; export async function f() { if (sent) return; await send(); sent = true; }";
const ON_ARGUMENT = "export async function f(game) { if (!game.board) game.board = await draw(); }";

const withRule = (options) => ({ config: { rules: { "shared-state/no-check-then-act": ["error", options] } } });
const withSettings = (settings) => ({ config: { settings: { "shared-state": settings } } });

describe("options", () => {
  test("duplicateWork: false drops repeated loads and nothing else", () => {
    expect(lint(FILL)[0].message).toMatch(/^Duplicated work: /);
    expect(lint(FILL, withRule({ duplicateWork: false }))).toEqual([]);
    expect(lint(FLAG, withRule({ duplicateWork: false }))).toHaveLength(1);
  });

  test("essential keeps what goes wrong, and leaves what is only done twice", () => {
    expect(lint(FILL, { preset: "essential" })).toEqual([]);
    expect(lint(FLAG, { preset: "essential" })).toHaveLength(1);
    expect(lint(FILL, withRule({ certainty: "harmful" }))).toEqual([]);
  });

  test("certainty: plausible is what strict adds", () => {
    expect(lint(ON_ARGUMENT)).toEqual([]);
    expect(lint(ON_ARGUMENT, withRule({ certainty: "plausible" }))).toHaveLength(1);
    expect(lint(ON_ARGUMENT, { preset: "strict" })).toHaveLength(1);
  });

  test("an unknown option is refused by name", () => {
    expect(() => lint(FILL, withRule({ certainly: "sure" }))).toThrow(/certainly/);
  });
});

describe("settings", () => {
  test("collections names a class whose get is no remote call", () => {
    const code = `const jobs = new Registry();
      export async function f(k) { if (!jobs.has(k)) await jobs.set(k, await load(k)); }`;
    expect(lint(code)).toEqual([]);
    expect(lint(code, withSettings({ collections: { Registry: "map" } }))).toHaveLength(1);
  });

  test.each([
    ["strict", /settings\["shared-state"\] must be an object, but is "strict"/],
    [{ lock: [] }, /\.lock is not a setting\. The settings are runtimeModule, locks, collections/],
    [{ locks: "Gate" }, /\.locks must be an array of names, but is "Gate"/],
    [{ runtimeModule: "" }, /\.runtimeModule must be an import path/],
    [{ collections: ["Registry"] }, /\.collections must be an object/],
    [{ collections: { Registry: "list" } }, /\.collections\.Registry must be "map", "set" or "array", but is "list"/],
  ])("%j is refused by name", (settings, message) => {
    expect(() => lint(FILL, withSettings(settings))).toThrow(message);
  });
});

test.each(["module.js", "module.jsx", "module.cjs", "module.ts", "module.tsx"])("%s is linted alike", (filename) => {
  const code = filename.endsWith(".cjs")
    ? FLAG.replace("export async function f", "exports.f = async function ")
    : FLAG;
  expect(lint(code, { filename }).map(({ messageId }) => messageId)).toEqual(["flagRaisedLate"]);
});
