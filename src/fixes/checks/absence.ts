import { consumerOf, withWrappers, type Node } from "../../syntax/nodes.ts";

/** Which values a test takes for "not there". */
export type Absence = "falsy" | "nullish" | "undefined" | "null";

export interface AbsenceTest {
  readonly absence: Absence;
  /** The `if`, or the `??=` or `||=`, that the test decides alone. */
  readonly decides: Node;
  readonly holdsWhenAbsent: boolean;
}

/** Reads `!x`, `x == null` and the like, from `x`. Gives nothing if anything else goes into the decision. */
export function absenceTestAt(operand: Node): AbsenceTest | undefined {
  const node = withWrappers(operand);
  const { parent } = node;
  if (parent?.type === "IfStatement") return { absence: "falsy", decides: parent, holdsWhenAbsent: false };
  if (parent?.type === "AssignmentExpression" && parent.left === node && /^(\?\?|\|\|)=$/.test(parent.operator)) {
    return { absence: parent.operator === "??=" ? "nullish" : "falsy", decides: parent, holdsWhenAbsent: true };
  }
  const decides = parent && consumerOf(parent);
  if (decides?.type !== "IfStatement") return undefined;
  if (parent?.type === "UnaryExpression" && parent.operator === "!")
    return { absence: "falsy", decides, holdsWhenAbsent: true };
  if (parent?.type !== "BinaryExpression" || !/^[=!]==?$/.test(parent.operator)) return undefined;

  const other = parent.left === node ? parent.right : parent.left;
  const literal = other.type === "Identifier" ? other.name : other.type === "Literal" ? other.raw : undefined;
  if (literal !== "undefined" && literal !== "null") return undefined;
  return {
    absence: parent.operator.length === 2 ? "nullish" : literal,
    decides,
    holdsWhenAbsent: parent.operator.startsWith("="),
  };
}
