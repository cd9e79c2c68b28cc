import type { TSESTree } from "@typescript-eslint/utils";
import { keyName, unwrap, type Node } from "../syntax/nodes.ts";
import { evaluate } from "./expressions.ts";
import { joinValues } from "./paths.ts";
import { markDereferenced, readMember, resolveMember, writeMember, writeVariable } from "./references.ts";
import { derive, UNDEFINED, type Value } from "./values.ts";
import type { Walker } from "./walker.ts";

/** Stores a value in a variable, member or pattern. `act` is the assignment, and is left out for a declaration. */
export function bind(walker: Walker, target: Node, value: Value, act?: Node): void {
  target = unwrap(target);
  switch (target.type) {
    case "Identifier":
      return writeVariable(walker, target, value, act ?? target, act === undefined);
    case "MemberExpression":
      return writeMember(walker, resolveMember(walker, target), value, act ?? target);
    case "TSParameterProperty":
      return bind(walker, target.parameter, value, act);
    case "RestElement":
      return bind(walker, target.argument, derive([value], { fresh: "object" }), act);
    case "AssignmentPattern":
      return bind(walker, target.left, withDefault(walker, value, target.right), act);
    case "ObjectPattern":
      return bindProperties(walker, target, value, act);
    case "ArrayPattern":
      for (const [index, element] of target.elements.entries()) {
        const known = element?.type === "RestElement" ? value : value.fields?.get(String(index));
        if (element) bind(walker, element, known ?? derive([value], { parts: [value, String(index)] }), act);
      }
  }
}

function withDefault(walker: Walker, value: Value, fallback: Node): Value {
  if (value.constant) return value.constant.value === undefined ? evaluate(walker, fallback) : value;
  if (value.parameter !== undefined || value.read || value.fresh || value.closure) return value;
  const conditions = walker.path?.conditions;
  const arms = [value, evaluate(walker, fallback)].map((arm) => ({ value: arm, conditions }));
  return joinValues(arms, walker.lastId);
}

function bindProperties(walker: Walker, pattern: TSESTree.ObjectPattern, object: Value, act?: Node): void {
  markDereferenced(object, pattern);
  for (const property of pattern.properties) {
    if (property.type === "RestElement") {
      bind(walker, property, object, act);
      continue;
    }
    const name = keyName(property.key, property.computed);
    const key = name === undefined ? evaluate(walker, property.key) : UNDEFINED;
    const literal = name === undefined ? undefined : object.fields?.get(name);
    const value = literal ?? readMember(walker, { node: property.key, objectNode: pattern, object, name, key });
    bind(walker, property.value, value, act);
  }
}
