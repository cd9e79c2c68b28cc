import { NONE } from "../syntax/lookups.ts";
import { type Fact, factsOf, factsSince, uncertain } from "./facts.ts";
import { type Locals, mergeLocals } from "./locals.ts";
import type { Condition, Lock, ReadStep, Step } from "./steps.ts";
import { derive, distinct, type Mutable, type Task, truthOf, union, type Value } from "./values.ts";

/** Where one way through the code has got to. */
export interface Path {
  readonly step: Step;
  readonly conditions: Condition | undefined;
  readonly locks: readonly Lock[];
  /** The reassigned variables of the frames in the trace. */
  readonly locals: Locals;
}

/** A value, and the conditions under which it is the one that arrives. */
export interface Arm {
  readonly value: Value;
  readonly conditions: Condition | undefined;
}

export function commonCondition(a: Condition | undefined, b: Condition | undefined): Condition | undefined {
  while (a && b && a !== b) {
    if (a.depth >= b.depth) a = a.outer;
    else b = b.outer;
  }
  return a && b;
}

/** Bounds the cost of a function with very many branches that may leave it. */
const MAX_KEPT_CONDITIONS = 32;

/** After `if (a) { if (b) return; }` both tests still bear on what follows, though neither outcome is certain. */
export function keepConditions(paths: readonly Path[], common: Condition | undefined): Condition | undefined {
  if (paths.every(({ conditions }) => conditions === common)) return common;
  const tests = new Set<Condition["test"]>();
  for (const { conditions } of paths) {
    for (let item = conditions; item && item !== common && tests.size < MAX_KEPT_CONDITIONS; item = item.outer) {
      tests.add(item.test);
    }
  }
  let kept = common;
  for (const test of [...tests].sort((a, b) => a.id - b.id)) {
    kept = { test, certain: false, outer: kept, depth: (kept?.depth ?? 0) + 1 };
  }
  return kept;
}

export function joinLocals(paths: readonly Path[], now: number): Locals {
  return mergeLocals(
    paths.map(({ locals }) => locals),
    (_, values) =>
      joinValues(
        values.flatMap((value, index) => (value ? [{ value, conditions: paths[index]?.conditions }] : [])),
        now,
      ),
  );
}

/** `if (found) return found`: the arm's own value was tested on the way, and came out as `truthy`. */
function wasTested({ value, conditions }: Arm, common: Condition | undefined, truthy: boolean): boolean {
  const facts = truthy ? value.whenTrue : value.whenFalse;
  for (let item = conditions; facts?.length && item && item !== common; item = item.outer)
    if (item.certain && item.test.facts === facts) return true;
  return false;
}

/** Which arm arrived tells what its tests found, so a boolean carries the test that set it. */
function factsOfArms(arms: readonly Arm[], common: Condition | undefined, truthy: boolean): readonly Fact[] {
  const possible = arms.filter((arm) => {
    const { value, conditions } = arm;
    const facts = factsSince(conditions, common);
    // In `a && b`, the arm that gives `a` is falsy.
    const opposite = truthy ? "absent" : "present";
    const isRuledOut = facts.some((fact) => fact.certain && fact.read === value.read && fact.outcome === opposite);
    return truthOf(value) !== !truthy && !isRuledOut && !wasTested(arm, common, !truthy);
  });
  // A test that every arm's truthiness is independent of says nothing.
  const isTelling = possible.length < arms.length;
  let facts: readonly Fact[] = NONE;
  for (const { value, conditions } of possible) {
    // A flag that one branch sets outright tells of that branch, whatever the others make of it.
    const isSetHere = value.constant?.value === truthy && arms.some((arm) => !arm.value.constant);
    facts = union(facts, union(isTelling || isSetHere ? factsSince(conditions, common) : NONE, factsOf(value, truthy)));
  }
  return possible.length > 1 ? uncertain(facts) : facts;
}

function onlyOne<T>(values: readonly Value[], partOf: (value: Value) => T | undefined): T | undefined {
  let only: T | undefined;
  for (const value of values) {
    const part = partOf(value);
    if (only !== undefined && part !== undefined && part !== only) return undefined;
    only ??= part;
  }
  return only;
}

export function joinValues(arms: readonly Arm[], now: number): Value {
  const values = distinct(arms.map(({ value }) => value));
  if (values.length === 1 && values[0]) return values[0];
  const joined = joinData(values, arms, now);
  let common = arms[0]?.conditions;
  for (const { conditions } of arms) common = commonCondition(common, conditions);
  const tellsNothing = arms.every(
    ({ value, conditions }) =>
      conditions === common && value.sources.length === 0 && !value.whenTrue?.length && !value.whenFalse?.length,
  );
  joined.whenTrue = tellsNothing ? NONE : factsOfArms(arms, common, true);
  joined.whenFalse = tellsNothing ? NONE : factsOfArms(arms, common, false);
  return joined;
}

/** All of a join but what its truthiness proves. */
export function joinData(values: readonly Value[], arms: readonly Arm[], now: number): Mutable<Value> {
  const joined = derive(values);
  let tasks: readonly Task[] = NONE;
  let follows: readonly ReadStep[] = NONE;
  for (const value of values) {
    tasks = union(tasks, value.tasks ?? NONE);
    follows = union(follows, storedPromises(value));
    joined.opaque ||= value.opaque;
  }
  // Get-or-create gives the stored object or a new one that is about to be stored.
  joined.place = onlyOne(values, ({ place }) => (place?.root.kind === "foreign" ? undefined : place));
  joined.since = now;
  joined.parts = joined.place && [`joined ${now}`];
  joined.owner = onlyOne(values, ({ owner }) => owner);
  joined.releases = onlyOne(values, ({ releases }) => releases);
  joined.elements = onlyOne(values, ({ elements }) => elements);
  joined.tasks = tasks.length > 0 ? tasks : undefined;
  joined.follows = follows;
  joined.fields = joinFields(arms, now);
  return joined;
}

/** The reads of the stored promises that waiting for a value waits for. */
export function storedPromises(value: Value): NonNullable<Value["follows"]> {
  return value.read?.how === "value" ? [value.read] : (value.follows ?? NONE);
}

const MAX_JOINED_FIELDS = 12;

/** For helpers that return `{ ok, value }` from several places. */
function joinFields(arms: readonly Arm[], now: number): Value["fields"] {
  const first = arms[0]?.value.fields;
  if (!first || first.size > MAX_JOINED_FIELDS) return undefined;
  const fields = new Map<string, Value>();
  for (const name of first.keys()) {
    const inner = arms.flatMap(({ value, conditions }) => {
      const field = value.fields?.get(name);
      return field && !field.fields ? [{ value: field, conditions }] : [];
    });
    if (inner.length === arms.length) fields.set(name, joinValues(inner, now));
  }
  return fields;
}
