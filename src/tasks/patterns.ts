import type { Expression, FieldTargets, Target } from "../lower/operations.ts";
import type { Node } from "../syntax/nodes.ts";
import { evaluate } from "./expressions.ts";
import { joinValues } from "./paths.ts";
import { markDereferenced, readMember, resolveMember, writeMember, writeVariable } from "./references.ts";
import { derive, UNDEFINED, type Value } from "./values.ts";
import type { Walker } from "./walker.ts";

/** Stores a value in a variable, member or pattern. `act` is the assignment, and is left out for a declaration. */
export function bind(walker: Walker, target: Target, value: Value, act?: Node): void {
  switch (target.kind) {
    case "variable":
      return writeVariable(walker, target, value, act ?? target.node, act === undefined);
    case "member":
      return writeMember(walker, resolveMember(walker, target), value, act ?? target.node);
    case "rest":
      return bind(walker, target.target, derive([value], { fresh: "object" }), act);
    case "fallback":
      return bind(walker, target.target, withDefault(walker, value, target.value), act);
    case "fields":
      return bindFields(walker, target, value, act);
    case "elements":
      for (const [index, element] of target.elements.entries()) {
        const known = element?.kind === "rest" ? value : value.fields?.get(String(index));
        if (element) bind(walker, element, known ?? derive([value], { parts: [value, String(index)] }), act);
      }
      return;
    default:
      evaluate(walker, target);
  }
}

function withDefault(walker: Walker, value: Value, fallback: Expression): Value {
  if (value.constant) return value.constant.value === undefined ? evaluate(walker, fallback) : value;
  if (value.parameter !== undefined || value.read || value.fresh || value.closure) return value;
  const conditions = walker.path?.conditions;
  const arms = [value, evaluate(walker, fallback)].map((arm) => ({ value: arm, conditions }));
  return joinValues(arms, walker.lastId);
}

function bindFields(walker: Walker, { node: pattern, fields }: FieldTargets, object: Value, act?: Node): void {
  markDereferenced(object, pattern);
  for (const { node, name, key: computed, target } of fields) {
    const key = computed ? evaluate(walker, computed) : UNDEFINED;
    const known = target.kind === "rest" ? object : name === undefined ? undefined : object.fields?.get(name);
    bind(walker, target, known ?? readMember(walker, { node, objectNode: pattern, object, name, key }), act);
  }
}
