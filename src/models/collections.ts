import { matching } from "../syntax/words.ts";
import type { CollectionKind } from "./vocabulary.ts";

/** What a method does to the collection that it is called on. */
export type Operation =
  | "get"
  | "has"
  | "search"
  | "copy"
  | "view"
  | "set"
  | "add"
  | "delete"
  | "clear"
  | "insert"
  | "remove"
  | "splice"
  | "reorder"
  /** One of ConcurrentMap's own operations, which check and write in one step. */
  | "atomic";

type Table = ReadonlyMap<string, Operation>;

function table(methods: Partial<Record<Operation, string>>): Table {
  return new Map(
    Object.entries(methods).flatMap(([operation, names]) =>
      names.split(" ").map((name) => [name, operation as Operation] as const),
    ),
  );
}

const COMMON = { has: "has", delete: "delete", clear: "clear", view: "keys values entries" };
const MAP = table({
  ...COMMON,
  get: "get peek",
  set: "set",
  copy: "snapshot",
  atomic: "merge putIfAbsent replace remove getOrInsert getOrInsertComputed compute computeIfAbsent computeIfPresent",
});
const SET = table({ ...COMMON, add: "add" });
const ARRAY = table({
  get: "at",
  search: "includes indexOf lastIndexOf",
  copy: "slice concat join flat toSorted toReversed toSpliced",
  view: "keys values entries",
  insert: "push unshift",
  remove: "shift pop",
  splice: "splice",
  reorder: "sort reverse",
});
/** For an object of unknown class: only the names that hardly mean anything else. */
const UNKNOWN: Table = new Map([...SET, ...ARRAY, ...table({ get: "get", set: "set" })]);

const TABLES = { map: MAP, set: SET, array: ARRAY };
const MUTATING = new Set<Operation | undefined>(
  "set add delete clear insert remove splice reorder".split(" ") as Operation[],
);

export function operationOf(kind: CollectionKind | undefined, method: string): Operation | undefined {
  return (kind ? TABLES[kind] : UNKNOWN).get(method);
}

export function isMutatingMethod(method: string): boolean {
  return method === "assign" || MUTATING.has(UNKNOWN.get(method));
}

export function isShiftingMethod(method: string): boolean {
  return /^(splice|shift|pop|unshift|sort|reverse)$/.test(method);
}

/** The methods of a concurrent map that run a function, one call at a time for each key. */
export const isComputingMethod = matching(/^compute(IfAbsent|IfPresent)?$/);
