import { isAssertionName, isIdName } from "../../models/conventions.ts";
import type { LintedFile } from "../../project/file.ts";
import {
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  isCall,
  lastName,
  type Node,
  rootOf,
  type Variable,
} from "../../syntax/nodes.ts";
import { plainTextOf } from "../../syntax/sources.ts";
import { descendants, ownNodes } from "../../syntax/traverse.ts";
import type { Draft } from "../draft.ts";
import { alwaysLeaves, statementOf, statementsAfter } from "./control-flow.ts";
import { isDeclaredIn, isReassigned, isWithin, mentionsOf, variablesIn } from "./scopes.ts";

/** The parts of an early exit's test that tell anything afterwards. That `a.id` and `b.id` differ tells nothing of either. */
function testsOfExit(file: LintedFile, test: Node): Node[] {
  if (test.type === "LogicalExpression" && test.operator === "||")
    return [test.left, test.right].flatMap((side) => testsOfExit(file, side));
  // A function that gives a promise is no type guard.
  if ((test.type === "UnaryExpression" ? test.argument : test).type === "AwaitExpression") return [];
  const isKeyOfLocal = (side: Node): boolean =>
    side.type === "MemberExpression" &&
    isIdName(lastName(side)) &&
    (file.variables.bindingOf(rootOf(side))?.home.type ?? "Program") !== "Program";
  return test.type === "BinaryExpression" && test.operator === "===" && [test.left, test.right].every(isKeyOfLocal)
    ? []
    : [test];
}

/** The expressions with which a node may narrow types for the code after it. */
function testsOf(file: LintedFile, node: Node, later: Node): Node[] {
  switch (node.type) {
    case "IfStatement":
      return !contains(node, later) && alwaysLeaves(node.consequent) ? testsOfExit(file, node.test) : [node.test];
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

/** `Kind.Reply`, which has one value. */
function isEnumMember(node: Node): boolean {
  return node.type === "MemberExpression" && /^[A-Z][a-z]\w*\.[A-Z][a-z]\w*$/.test(plainTextOf(node));
}

/** Whether a part of a test can be narrowed by it. A sum cannot, nor a collection that is only asked about, nor a key. */
function isNarrowable(file: LintedFile, node: Node): boolean {
  if (node.type !== "MemberExpression" && !file.variables.bindingOf(node)) return false;
  const user = consumerOf(node);
  if (callOf(node) || isEnumMember(node) || (user && isEnumMember(user))) return false;
  if (user?.type === "BinaryExpression") return /^([=!]==?|in|instanceof)$/.test(user.operator);
  if (user?.type === "MemberExpression")
    return user.optional || !(isCollection(file, node) || plainTextOf(node) === "process.env");
  const callee = user?.type === "CallExpression" ? user.callee : undefined;
  return !(callee?.type === "MemberExpression" && isCollection(file, callee.object));
}

/** What the function around `first` narrows in those of its parts that `isIncluded`. */
function narrowedIn(file: LintedFile, first: Node, isIncluded: (node: Node) => boolean): Node[] {
  const routine = enclosingRoutine(first);
  return ownNodes(routine.type === "Program" ? routine.body : [routine.body])
    .flatMap((node) => testsOf(file, node, first))
    .filter(isIncluded)
    .flatMap((test) => descendants(test))
    .filter((node) => isNarrowable(file, node));
}

function isOnlyAssigned(node: Node): boolean {
  return node.parent?.type === "AssignmentExpression" && node.parent.left === node && node.parent.operator === "=";
}

/** Whether some code assigns to an expression before each use of it, so that what was known of it is of no account. */
function isAssignedFirst(file: LintedFile, code: readonly Node[], expression: Node): boolean {
  const mentions = mentionsOf(file, code, expression);
  const assignments = mentions.filter(isOnlyAssigned).flatMap(({ parent }) => (parent && statementOf(parent)) ?? []);
  const follows = (use: Node, assignment: Node): boolean =>
    isWithin(statementsAfter(assignment), use) && enclosingRoutine(use) === enclosingRoutine(assignment);
  return mentions.every((use) => isOnlyAssigned(use) || assignments.some((each) => follows(use, each)));
}

/** The expressions in some code whose type may depend on a test or an assignment before it. */
export function narrowedBefore({ file, dialect }: Draft, code: readonly Node[]): Node[] {
  const [first] = code;
  if (!dialect.isTypeScript || !first) return [];
  return narrowedIn(file, first, ({ range }) => range[1] <= first.range[0]).filter(
    (node) => !isAssignedFirst(file, code, node),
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
  // Without a type or a call to take one from, it has none inside a function.
  const isSetAnew = ({ identifiers: [id], references }: Variable): boolean => {
    const isTyped =
      id?.typeAnnotation ?? (id?.parent.type === "VariableDeclarator" && isCall(id.parent.init ?? undefined));
    const use = references.find(({ identifier }) => isWithin(code, identifier))?.identifier;
    const isOwn = references.every(({ identifier }) => enclosingRoutine(identifier) === enclosingRoutine(first));
    return Boolean(isTyped) && isOwn && use !== undefined && isAssignedFirst(file, code, use);
  };
  return variablesIn(file, code).some(
    (variable) =>
      !isDeclaredIn(code, variable) &&
      (isReassigned(variable) || startsAsEmptyArray(variable)) &&
      variable.scope.variableScope.block === enclosingRoutine(first) &&
      !variable.defs.some(({ type }) => type === "Parameter") &&
      !isSetAnew(variable),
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
