import { isAssertionName } from "../../models/conventions.ts";
import type { LintedFile } from "../../project/file.ts";
import {
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  lastName,
  type Node,
  type Variable,
} from "../../syntax/nodes.ts";
import { descendants, ownNodes } from "../../syntax/traverse.ts";
import type { Draft } from "../draft.ts";
import { isDeclaredIn, isReassigned, isWithin, mentionsOf, variablesIn } from "./scopes.ts";

/** The expressions with which a node may narrow types for the code after it. */
function testsOf(node: Node, later: Node): Node[] {
  switch (node.type) {
    case "IfStatement":
    case "WhileStatement":
      return [node.test];
    case "ConditionalExpression":
      return contains(node, later) ? [node.test] : [];
    case "LogicalExpression":
      return contains(node.right, later) ? [node.left] : [];
    case "SwitchStatement":
      return [node.discriminant];
    case "AssignmentExpression":
      return [node.left];
    case "CallExpression":
      return isAssertionName(lastName(node.callee)) ? node.arguments : [];
    default:
      return [];
  }
}

function isCollection(file: LintedFile, node: Node): boolean {
  const place = file.places.ofExpression(node);
  return place !== undefined && file.kinds.of(place) !== undefined;
}

/** Whether a part of a test can be narrowed by it. A sum cannot, nor a collection that is only asked about, nor a key. */
function isNarrowable(file: LintedFile, node: Node): boolean {
  if (node.type !== "MemberExpression" && !file.variables.bindingOf(node)) return false;
  const user = consumerOf(node);
  if (callOf(node)) return false;
  if (user?.type === "BinaryExpression") return /^([=!]==?|in|instanceof)$/.test(user.operator);
  if (user?.type === "MemberExpression") return user.optional || !isCollection(file, node);
  const callee = user?.type === "CallExpression" ? user.callee : undefined;
  return !(callee?.type === "MemberExpression" && isCollection(file, callee.object));
}

/** What the function around `first` narrows in those of its parts that `isIncluded`. */
function narrowedIn(file: LintedFile, first: Node, isIncluded: (node: Node) => boolean): Node[] {
  const routine = enclosingRoutine(first);
  return ownNodes(routine.type === "Program" ? routine.body : [routine.body])
    .flatMap((node) => testsOf(node, first))
    .filter(isIncluded)
    .flatMap((test) => descendants(test))
    .filter((node) => isNarrowable(file, node));
}

function isOnlyAssigned(node: Node): boolean {
  return node.parent?.type === "AssignmentExpression" && node.parent.left === node && node.parent.operator === "=";
}

/** The expressions in some code whose type may depend on a test or an assignment before it. */
export function narrowedBefore({ file, dialect }: Draft, code: readonly Node[]): Node[] {
  const [first] = code;
  if (!dialect.isTypeScript || !first) return [];
  return narrowedIn(file, first, ({ range }) => range[1] <= first.range[0]).filter(
    (node) => !mentionsOf(file, code, node).every(isOnlyAssigned),
  );
}

/** Only a constant, or a parameter that is never assigned, stays narrowed in a function. */
function staysNarrowed(file: LintedFile, node: Node): boolean {
  const binding = file.variables.bindingOf(node);
  return binding !== undefined && !binding.reassigned && !binding.imported;
}

/** `const found = []` gets its type from what is pushed later in the same function. */
function startsAsEmptyArray({ identifiers: [id] }: Variable): boolean {
  const initial = id?.parent.type === "VariableDeclarator" && !id.typeAnnotation ? id.parent.init : undefined;
  return initial?.type === "ArrayExpression" && initial.elements.length === 0;
}

/** Whether code uses a `let` of its function, of which TypeScript knows from the flow that it is set, and to what. */
function usesAssignedLocal(file: LintedFile, code: readonly Node[], first: Node): boolean {
  return variablesIn(file, code).some(
    (variable) =>
      !isDeclaredIn(code, variable) &&
      (isReassigned(variable) || startsAsEmptyArray(variable)) &&
      variable.scope.variableScope.block === enclosingRoutine(first) &&
      !variable.defs.some(({ type }) => type === "Parameter"),
  );
}

/** Whether TypeScript would forget what it knew, in `code` or in the `rest` after it, if `code` became a function. */
export function losesNarrowing(draft: Draft, code: readonly Node[], rest: readonly Node[] = []): boolean {
  const { file } = draft;
  const [first] = code;
  if (!draft.dialect.isTypeScript || !first) return false;
  return (
    usesAssignedLocal(file, code, first) ||
    narrowedBefore(draft, code).some((node) => !staysNarrowed(file, node)) ||
    narrowedIn(file, first, (test) => isWithin(code, test)).some((node) => mentionsOf(file, rest, node).length > 0)
  );
}
