import type { TSESTree } from "@typescript-eslint/utils";
import { consumerOf, enclosingRoutine, lastName, type Node, type Routine, unwrap } from "../syntax/nodes.ts";
import { parametersOf } from "../syntax/routines.ts";
import { textOf } from "../syntax/sources.ts";
import { MAX_NESTING } from "./limits.ts";
import { lowerExpression, type Lowering, lowerTarget, undefinedAt } from "./lower-expressions.ts";
import type { Attempt, Block, Body, Branches, ForEach, Leave, Statement, While } from "./operations.ts";
import { isLogCall } from "./spellings.ts";
import type { Variables } from "./variables.ts";

const MAY_WAIT_OR_WRITE = /await|yield|[^=!<>]=[^=>]|\+\+|--/;

export function lowerRoutine(variables: Variables, routine: Routine): Body {
  const lowering = { variables, routine, nesting: 0 };
  if (routine.type === "Program") return { parameters: [], code: lowerBlock(lowering, routine, routine.body) };
  const { body } = routine;
  return {
    parameters: parametersOf(routine).map((node) => lowerTarget(lowering, node)),
    code: body.type === "BlockStatement" ? lowerStatement(lowering, body) : leave(lowering, body, "return", body),
  };
}

/** A statement at the top of a script that a framework runs on its own, as Svelte does one that is marked `$:`. */
export function lowerAlone(variables: Variables, statement: Node): Statement {
  return lowerStatement({ variables, routine: enclosingRoutine(statement), nesting: 0 }, statement);
}

function lowerStatement(lowering: Lowering, node: Node): Statement {
  if (lowering.nesting >= MAX_NESTING) return { kind: "evaluate", node, value: { kind: "tooDeep", node } };
  lowering.nesting++;
  const statement = statementOf(lowering, node);
  lowering.nesting--;
  return statement;
}

function statementOf(lowering: Lowering, node: Node): Statement {
  switch (node.type) {
    case "ExpressionStatement":
      return isLogging(node.expression) ? nothingAt(node) : evaluation(lowering, node.expression);
    case "VariableDeclaration": {
      const variables = node.declarations.map(({ id, init }) => ({
        target: lowerTarget(lowering, id),
        value: init ? lowerExpression(lowering, init) : undefinedAt(id),
      }));
      return { kind: "declare", node, variables };
    }
    case "BlockStatement":
      return lowerBlock(lowering, node, node.body);
    case "IfStatement":
      return lowerBranches(lowering, node);
    case "SwitchStatement": {
      const cases = node.cases.map((each) => ({
        test: each.test ? lowerExpression(lowering, each.test) : undefined,
        body: lowerBlock(lowering, each, each.consequent),
      }));
      return { kind: "switch", node, subject: lowerExpression(lowering, node.discriminant), cases };
    }
    case "TryStatement":
      return lowerAttempt(lowering, node);
    case "ForInStatement":
    case "ForOfStatement":
      return lowerForEach(lowering, node);
    case "ForStatement":
    case "WhileStatement":
    case "DoWhileStatement":
      return lowerWhile(lowering, node);
    case "LabeledStatement":
      return { kind: "labelled", node, label: node.label.name, body: lowerStatement(lowering, node.body) };
    case "ReturnStatement":
    case "ThrowStatement":
      return leave(lowering, node, node.type === "ReturnStatement" ? "return" : "throw", node.argument);
    case "BreakStatement":
    case "ContinueStatement":
      return {
        kind: "leave",
        node,
        how: node.type === "BreakStatement" ? "break" : "continue",
        value: undefined,
        label: node.label?.name,
      };
    case "ExportNamedDeclaration":
      return node.declaration ? statementOf(lowering, node.declaration) : nothingAt(node);
    case "ExportDefaultDeclaration":
      return node.declaration.type.endsWith("Declaration") ? nothingAt(node) : evaluation(lowering, node.declaration);
    default:
      return nothingAt(node);
  }
}

function nothingAt(node: Node): Block {
  return { kind: "block", node, statements: [], disposal: undefined };
}

function evaluation(lowering: Lowering, node: Node): Statement {
  return { kind: "evaluate", node, value: lowerExpression(lowering, node) };
}

function leave(lowering: Lowering, node: Node, how: "return" | "throw", result: Node | null): Leave {
  return { kind: "leave", node, how, value: result ? lowerExpression(lowering, result) : undefined, label: undefined };
}

/** What a log line mentions is neither sent anywhere nor relied on. */
function isLogging(node: Node): boolean {
  return isLogCall(node) && !MAY_WAIT_OR_WRITE.test(textOf(node));
}

function lowerBlock(lowering: Lowering, node: Node, body: readonly Node[]): Block {
  let disposal: Block["disposal"];
  const statements: Statement[] = [];
  for (const each of body) {
    const statement = lowerStatement(lowering, each);
    if (statement.kind !== "block" || statement.statements.length > 0) statements.push(statement);
    if (each.type === "VariableDeclaration" && each.kind.endsWith("using") && !disposal?.waits)
      disposal = { node: each, waits: each.kind === "await using" };
  }
  return { kind: "block", node, statements, disposal };
}

function lowerBranches(lowering: Lowering, first: TSESTree.IfStatement): Branches {
  const branches: Branches["branches"][number][] = [];
  let node: Node | null = first;
  for (; node?.type === "IfStatement"; node = node.alternate)
    branches.push({ test: lowerExpression(lowering, node.test), body: lowerStatement(lowering, node.consequent) });
  return { kind: "branches", node: first, branches, otherwise: node ? lowerStatement(lowering, node) : undefined };
}

function lowerAttempt(lowering: Lowering, node: TSESTree.TryStatement): Attempt {
  const { block, handler, finalizer } = node;
  return {
    kind: "try",
    node,
    body: lowerStatement(lowering, block),
    handler: handler
      ? {
          error: handler.param ? lowerTarget(lowering, handler.param) : undefined,
          body: lowerStatement(lowering, handler.body),
        }
      : undefined,
    finalizer: finalizer ? lowerStatement(lowering, finalizer) : undefined,
  };
}

function labelOf({ parent }: Node): string | undefined {
  return parent?.type === "LabeledStatement" ? parent.label.name : undefined;
}

function lowerForEach(lowering: Lowering, node: TSESTree.ForOfStatement | TSESTree.ForInStatement): ForEach {
  const declared = node.left.type === "VariableDeclaration" ? node.left.declarations[0]?.id : undefined;
  return {
    kind: "forEach",
    node,
    label: labelOf(node),
    over: node.type === "ForInStatement" ? "keys" : node.await ? "awaited values" : "values",
    iterable: lowerExpression(lowering, node.right),
    element: lowerTarget(lowering, declared ?? node.left),
    declaresElement: declared !== undefined,
    body: lowerStatement(lowering, node.body),
  };
}

function lowerWhile(
  lowering: Lowering,
  node: TSESTree.ForStatement | TSESTree.WhileStatement | TSESTree.DoWhileStatement,
): While {
  const { init, update } = node.type === "ForStatement" ? node : { init: null, update: null };
  const indexed = node.type === "ForStatement" ? indexedListOf(lowering, node) : undefined;
  return {
    kind: "while",
    node,
    label: labelOf(node),
    start: init ? (init.type === "VariableDeclaration" ? lowerStatement : evaluation)(lowering, init) : undefined,
    test: node.test ? lowerExpression(lowering, node.test) : undefined,
    step: update ? lowerExpression(lowering, update) : undefined,
    testsLast: node.type === "DoWhileStatement",
    indexed: indexed && lowerExpression(lowering, indexed),
    body: lowerStatement(lowering, node.body),
  };
}

function indexedListOf({ variables }: Lowering, { test: condition, update }: TSESTree.ForStatement): Node | undefined {
  const test = condition && unwrap(condition);
  if (test?.type !== "BinaryExpression" || test.operator !== "<" || !update) return undefined;
  // The length may have been put in a variable.
  const binding = variables.bindingOf(unwrap(test.right));
  const bound = (binding && !binding.reassigned ? binding.initial : undefined) ?? unwrap(test.right);
  if (bound.type !== "MemberExpression" || lastName(bound) !== "length") return undefined;
  const writes = variables.bindingOf(unwrap(test.left))?.variable.references.filter((use) => use.isWrite());
  const isSteered = writes?.some(({ identifier, init }) => !init && consumerOf(identifier) !== unwrap(update)) ?? true;
  return isSteered ? undefined : bound.object;
}
