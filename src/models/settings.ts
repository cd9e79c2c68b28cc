import type { CollectionKind } from "./vocabulary.ts";

/** `settings["shared-state"]`, checked and with its defaults. */
export interface Settings {
  readonly runtimeModule: string;
  /** Whether the rules read the other files of the project. */
  readonly crossFile: boolean;
  /** Names of the team's own lock functions, methods and classes. */
  readonly locks: ReadonlySet<string>;
  /** The team's own collection classes, by name. */
  readonly collections: ReadonlyMap<string, CollectionKind>;
}

export const RUNTIME_MODULE = "eslint-plugin-shared-state/runtime";

const NAMES = ["runtimeModule", "locks", "collections", "crossFile"];
const KINDS: readonly unknown[] = ["map", "set", "array"];

function refuse(path: string, expected: string, actual: unknown): never {
  throw new TypeError(`settings["shared-state"]${path} must be ${expected}, but is ${JSON.stringify(actual)}.`);
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isName(value: unknown): value is string {
  return typeof value === "string" && value !== "";
}

export function readSettings(given: unknown = {}): Settings {
  if (!isRecord(given)) refuse("", "an object", given);
  const unknown = Object.keys(given).find((name) => !NAMES.includes(name));
  if (unknown !== undefined) {
    throw new TypeError(`settings["shared-state"].${unknown} is not a setting. The settings are ${NAMES.join(", ")}.`);
  }

  const { runtimeModule = RUNTIME_MODULE, locks = [], collections = {}, crossFile = true } = given;
  if (typeof crossFile !== "boolean") refuse(".crossFile", "true or false", crossFile);
  if (!isName(runtimeModule)) refuse(".runtimeModule", "an import path", runtimeModule);
  if (!Array.isArray(locks) || !locks.every(isName)) refuse(".locks", "an array of names", locks);
  if (!isRecord(collections)) refuse(".collections", "an object of class names and kinds", collections);
  for (const [name, kind] of Object.entries(collections)) {
    if (!KINDS.includes(kind)) refuse(`.collections.${name}`, '"map", "set" or "array"', kind);
  }
  return {
    runtimeModule,
    crossFile,
    locks: new Set(locks),
    collections: new Map(Object.entries(collections) as [string, CollectionKind][]),
  };
}
