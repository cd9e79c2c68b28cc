import { NONE } from "../syntax/lookups.ts";
import type { Condition, ReadStep } from "./steps.ts";
import { derive, MAX_SOURCES, union, type Mutable, type Value } from "./values.ts";

/** What a branch learned about a place. */
export interface Fact {
  readonly read: ReadStep;
  /**
   * `present` and `absent`: truthy or falsy, held or missing, non-empty or empty.
   * `ordered`: compared with `<` or the like. `inspected`: it went into the test in some other way.
   */
  readonly outcome: "present" | "absent" | "equal" | "unequal" | "ordered" | "inspected";
  /** False when another operand could have decided the branch. */
  readonly certain: boolean;
  /** The other side of a comparison. */
  readonly against: Value | undefined;
}

export function factsOf(value: Value, truthy: boolean): readonly Fact[] {
  const known = truthy ? value.whenTrue : value.whenFalse;
  if (known) return known;
  if (value.sources.length === 0) return NONE;
  const facts: Fact[] = [];
  for (const read of value.sources) {
    // A truthy `a?.b` proves `a` too.
    const proven =
      read === value.read ||
      read === value.lookup ||
      (truthy && read.how === "value" && read.place.covers(value.read?.place));
    if (proven) facts.push({ read, outcome: truthy ? "present" : "absent", certain: true, against: undefined });
    else if (!isHolder(read, value)) facts.push({ read, outcome: "inspected", certain: true, against: undefined });
  }
  return facts;
}

/** A value computed from others, with what its truthiness proves. */
export function proving(from: readonly Value[], whenTrue: readonly Fact[], whenFalse: readonly Fact[]): Mutable<Value> {
  const value = derive(from);
  value.whenTrue = whenTrue;
  value.whenFalse = whenFalse;
  return value;
}

/** In `this.a.b < 1` and `this.a.length < 1`, the read of `this.a` only leads to what is tested. */
function isHolder({ place, how }: ReadStep, { sources }: Value): boolean {
  return (
    how === "value" &&
    sources.some((other) => place.covers(other.place) && (other.place !== place || other.how !== how))
  );
}

export function uncertain(facts: readonly Fact[]): readonly Fact[] {
  if (facts.length === 0) return facts;
  return facts.map((fact) =>
    fact.certain ? { read: fact.read, outcome: fact.outcome, certain: false, against: fact.against } : fact,
  );
}

export function negate(value: Value): Value {
  const negated = proving([value], factsOf(value, false), factsOf(value, true));
  negated.constant = value.constant && { value: !value.constant.value };
  return negated;
}

/** The facts of the conditions inside `outer`. */
export function factsSince(conditions: Condition | undefined, outer?: Condition): readonly Fact[] {
  let facts: readonly Fact[] = NONE;
  for (let item = conditions; item && item.depth > (outer?.depth ?? 0); item = item.outer) {
    facts = union(item.certain ? item.test.facts : uncertain(item.test.facts), facts);
    if (facts.length >= MAX_SOURCES) break;
  }
  return facts;
}

const MIRRORED: Readonly<Record<string, string>> = { "<": ">", ">": "<", "<=": ">=", ">=": "<=" };

/** For `x <operator> literal`: whether it holds exactly when `x` is there, or exactly when it is not. */
function meansPresent(subject: Value, operator: string, literal: unknown): boolean | undefined {
  const isEquality = operator.startsWith("==");
  const isInequality = operator.startsWith("!=");
  const how = subject.read?.how;
  // The number that stands for "none": a size of 0, an index of -1.
  const none = how === "size" ? 0 : how === "search" ? -1 : undefined;
  if (none !== undefined && typeof literal === "number") {
    if (literal === none && (isInequality || operator === ">")) return true;
    if (literal === none && (isEquality || operator === "<=")) return false;
    if (literal === none + 1 && (operator === ">=" || operator === "<")) return operator === ">=";
    return undefined;
  }
  if (!isEquality && !isInequality) return undefined;
  if (literal === true) return isEquality;
  return literal === undefined || literal === null || literal === false || literal === "" ? isInequality : undefined;
}

export function compare(left: Value, operator: string, right: Value): Value {
  if (left.constant && !right.constant) return compare(right, MIRRORED[operator] ?? operator, left);
  const present = right.constant && meansPresent(left, operator, right.constant.value);
  if (present !== undefined) return proving([left], factsOf(left, present), factsOf(left, !present));
  if (left.sources.length + right.sources.length === 0) return proving([left, right], NONE, NONE);

  const facts = (outcome: Fact["outcome"]): Fact[] => [
    ...factsOfSide(left, right, outcome),
    ...factsOfSide(right, left, outcome),
  ];
  if (operator in MIRRORED) return proving([left, right], facts("ordered"), facts("ordered"));
  const isEquality = operator.startsWith("==");
  return proving([left, right], facts(isEquality ? "equal" : "unequal"), facts(isEquality ? "unequal" : "equal"));
}

function factsOfSide(side: Value, against: Value, outcome: Fact["outcome"]): Fact[] {
  return side.sources
    .filter((read) => !isHolder(read, side))
    .map((read) => ({ read, outcome, certain: true, against }));
}
