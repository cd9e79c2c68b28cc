import { NONE } from "../syntax/lookups.ts";
import type { Expression, Target } from "./operations.ts";

export type Operand = Expression | Target;

/** What is evaluated on the way to an expression or a target, in source order. A function's body is not. */
export function operandsOf(operand: Operand): readonly (Operand | undefined)[] {
  switch (operand.kind) {
    case "member":
      return [operand.object, operand.key];
    case "call":
      return [operand.callee, ...operand.args];
    case "assign":
    case "update":
    case "fallback":
      return [operand.target, operand.value];
    case "delete":
    case "rest":
      return [operand.target];
    case "wait":
    case "not":
    case "void":
    case "minus":
    case "spread":
    case "typeTest":
      return [operand.value];
    case "compare":
    case "in":
    case "compute":
    case "logical":
      return [operand.left, operand.right];
    case "choice":
      return [operand.test, ...operand.branches];
    case "sequence":
    case "mix":
    case "array":
    case "template":
      return operand.items;
    case "object":
      return operand.fields.flatMap(({ key, value }) => [key, value]);
    case "fields":
      return operand.fields.flatMap(({ key, target }) => [key, target]);
    case "elements":
      return operand.elements;
    default:
      return NONE;
  }
}
