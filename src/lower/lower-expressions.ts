import type { TSESTree } from "@typescript-eslint/utils";
import { tableOfHandlers } from "../syntax/dispatch.ts";
import { isWaitedFor, keyName, lastName, unwrap, type CallNode, type Node, type Routine } from "../syntax/nodes.ts";
import { childrenOf } from "../syntax/traverse.ts";
import { MAX_NESTING } from "./limits.ts";
import type { Binary, Expression, FieldTargets, MemberUse, Target, VariableUse } from "./operations.ts";
import { isCoroutine, isEventProperty } from "./spellings.ts";
import type { Variables } from "./variables.ts";

const COMPARISONS = new Set(["==", "===", "!=", "!==", "<", "<=", ">", ">="]);

/** The state of lowering one routine. */
export interface Lowering {
  readonly variables: Variables;
  readonly routine: Routine;
  nesting: number;
}

type Lowerers = { readonly [N in Node as `${N["type"]}`]?: (lowering: Lowering, node: N) => Expression };

const LOWERERS = tableOfHandlers<Lowering, Node, Expression>({
  Identifier: (lowering, node) => {
    const use = lowerVariable(lowering, node);
    return node.name === "undefined" && !use.binding ? undefinedAt(node) : use;
  },
  Literal: (_, node) => ("regex" in node ? { kind: "unknown", node } : { kind: "constant", node, value: node.value }),
  ThisExpression: (_, node) => ({ kind: "this", node }),
  Super: (_, node) => ({ kind: "super", node }),
  MemberExpression: lowerMember,
  CallExpression: lowerCall,
  NewExpression: lowerCall,
  ArrowFunctionExpression: (_, node) => ({ kind: "function", node }),
  FunctionExpression: (_, node) => ({ kind: "function", node }),
  AwaitExpression: (lowering, node) => ({
    kind: "wait",
    node,
    via: "await",
    value: lowerExpression(lowering, node.argument),
  }),
  YieldExpression: lowerYield,
  AssignmentExpression: lowerAssignment,
  UpdateExpression: (lowering, node) => ({
    kind: "update",
    node,
    target: lowerExpression(lowering, node.argument),
    operator: undefined,
    value: undefined,
  }),
  UnaryExpression: lowerUnary,
  BinaryExpression: lowerBinary,
  LogicalExpression: (lowering, node) => lowerPair(lowering, "logical", node),
  ConditionalExpression: (lowering, node) => ({
    kind: "choice",
    node,
    test: lowerExpression(lowering, node.test),
    branches: [lowerExpression(lowering, node.consequent), lowerExpression(lowering, node.alternate)],
  }),
  SequenceExpression: (lowering, node) => ({ kind: "sequence", node, items: lowerAll(lowering, node.expressions) }),
  TemplateLiteral: (lowering, node) => ({
    kind: "template",
    node,
    texts: node.quasis.map(({ value }) => value.raw),
    items: lowerAll(lowering, node.expressions),
  }),
  SpreadElement: (lowering, node) => ({ kind: "spread", node, value: lowerExpression(lowering, node.argument) }),
  ArrayExpression: (lowering, node) => ({
    kind: "array",
    node,
    items: node.elements.map((element) => (element ? lowerExpression(lowering, element) : undefinedAt(node))),
  }),
  ObjectExpression: lowerObject,
  ClassExpression: (_, node) => ({ kind: "unknown", node }),
  JSXIdentifier: (_, node) => ({ kind: "unknown", node }),
} satisfies Lowerers);

export function undefinedAt(node: Node): Expression {
  return { kind: "constant", node, value: undefined };
}

export function lowerExpression(lowering: Lowering, expression: Node): Expression {
  const node = unwrap(expression);
  if (lowering.nesting >= MAX_NESTING) return { kind: "tooDeep", node };
  lowering.nesting++;
  const lowered = (LOWERERS.get(node.type) ?? lowerParts)(lowering, node);
  lowering.nesting--;
  return lowered;
}

function lowerAll(lowering: Lowering, nodes: readonly Node[]): Expression[] {
  return nodes.map((node) => lowerExpression(lowering, node));
}

/** Markup and the like come down to the expressions within them that can touch state. */
function lowerParts(lowering: Lowering, node: Node): Expression {
  const items = lowerAll(lowering, childrenOf(node)).flatMap((part) =>
    part.kind === "mix"
      ? part.items
      : part.kind === "constant" || part.kind === "unknown" || part.kind === "function"
        ? []
        : [part],
  );
  return { kind: "mix", node, items };
}

function lowerVariable({ variables }: Lowering, node: TSESTree.Identifier): VariableUse {
  return { kind: "variable", node, name: node.name, binding: variables.bindingOf(node) };
}

function lowerMember(lowering: Lowering, node: TSESTree.MemberExpression): MemberUse {
  const object = lowerExpression(lowering, node.object);
  const name = lastName(node);
  const key = name === undefined ? lowerExpression(lowering, node.property) : undefined;
  const followsOptional =
    (object.node.type === "MemberExpression" || object.node.type === "CallExpression") && object.node.optional;
  return { kind: "member", node, object, name, key, isOptional: node.optional || followsOptional };
}

function lowerCall(lowering: Lowering, node: CallNode): Expression {
  const args = lowerAll(lowering, node.arguments);
  return {
    kind: "call",
    node,
    callee: lowerExpression(lowering, node.callee),
    name: lastName(node.callee),
    args,
    isNew: node.type === "NewExpression",
    isOptional: node.type === "CallExpression" && node.optional,
    hasSpread: args.some(({ kind }) => kind === "spread"),
    isWaitedFor: isWaitedFor(node),
  };
}

function lowerYield(lowering: Lowering, node: TSESTree.YieldExpression): Expression {
  const { routine } = lowering;
  const via = routine.type === "Program" || isCoroutine(routine) ? "await" : routine.async ? "yield" : "pause";
  return {
    kind: "wait",
    node,
    via,
    value: node.argument ? lowerExpression(lowering, node.argument) : undefinedAt(node),
  };
}

function lowerAssignment(lowering: Lowering, node: TSESTree.AssignmentExpression): Expression {
  const value = lowerExpression(lowering, node.right);
  const operator = node.operator.slice(0, -1);
  if (operator === "") {
    const target = lowerTarget(lowering, node.left);
    return { kind: "assign", node, target, value, setsListener: isEventProperty(target.node) };
  }
  const isLogical = operator === "&&" || operator === "||" || operator === "??";
  return {
    kind: "update",
    node,
    target: lowerExpression(lowering, node.left),
    operator: isLogical ? operator : undefined,
    value,
  };
}

function lowerUnary(lowering: Lowering, node: TSESTree.UnaryExpression): Expression {
  const value = lowerExpression(lowering, node.argument);
  const { operator } = node;
  if (operator === "delete" && value.kind === "member") return { kind: "delete", node, target: value };
  const kind = operator === "!" ? "not" : operator === "void" ? "void" : operator === "-" ? "minus" : undefined;
  return kind ? { kind, node, value } : { kind: "mix", node, items: [value] };
}

function lowerPair(
  lowering: Lowering,
  kind: Binary["kind"],
  node: TSESTree.BinaryExpression | TSESTree.LogicalExpression,
): Binary {
  return {
    kind,
    node,
    left: lowerExpression(lowering, node.left),
    operator: node.operator,
    right: lowerExpression(lowering, node.right),
  };
}

function lowerBinary(lowering: Lowering, node: TSESTree.BinaryExpression): Expression {
  if (!COMPARISONS.has(node.operator)) return lowerPair(lowering, node.operator === "in" ? "in" : "compute", node);
  const [left, right] = [unwrap(node.left), unwrap(node.right)];
  if (left.type !== "UnaryExpression" || left.operator !== "typeof" || right.type !== "Literal")
    return lowerPair(lowering, "compare", node);
  const meansPresent = node.operator.startsWith("==") !== (right.value === "undefined");
  return { kind: "typeTest", node, value: lowerExpression(lowering, left.argument), meansPresent };
}

function lowerObject(lowering: Lowering, node: TSESTree.ObjectExpression): Expression {
  const fields = node.properties.map((property) =>
    property.type === "SpreadElement"
      ? { name: undefined, key: undefined, value: lowerExpression(lowering, property) }
      : {
          name: property.kind === "init" ? keyName(property.key, property.computed) : undefined,
          key: property.computed ? lowerExpression(lowering, property.key) : undefined,
          value: lowerExpression(lowering, property.value),
        },
  );
  return { kind: "object", node, fields };
}

export function lowerTarget(lowering: Lowering, pattern: Node): Target {
  const node = unwrap(pattern);
  if (lowering.nesting >= MAX_NESTING) return { kind: "tooDeep", node };
  lowering.nesting++;
  const target = targetOf(lowering, node);
  lowering.nesting--;
  return target;
}

function targetOf(lowering: Lowering, node: Node): Target {
  switch (node.type) {
    case "Identifier":
      return lowerVariable(lowering, node);
    case "MemberExpression":
      return lowerMember(lowering, node);
    case "TSParameterProperty":
      return targetOf(lowering, node.parameter);
    case "RestElement":
      return { kind: "rest", node, target: lowerTarget(lowering, node.argument) };
    case "AssignmentPattern":
      return {
        kind: "fallback",
        node,
        target: lowerTarget(lowering, node.left),
        value: lowerExpression(lowering, node.right),
      };
    case "ArrayPattern":
      return {
        kind: "elements",
        node,
        elements: node.elements.map((element) => (element ? lowerTarget(lowering, element) : undefined)),
      };
    case "ObjectPattern":
      return { kind: "fields", node, fields: node.properties.map((property) => lowerField(lowering, property)) };
    default:
      return { kind: "unknown", node };
  }
}

function lowerField(
  lowering: Lowering,
  property: TSESTree.Property | TSESTree.RestElement,
): FieldTargets["fields"][number] {
  if (property.type === "RestElement")
    return { node: property, name: undefined, key: undefined, target: lowerTarget(lowering, property) };
  const name = keyName(property.key, property.computed);
  const key = name === undefined ? lowerExpression(lowering, property.key) : undefined;
  return { node: property.key, name, key, target: lowerTarget(lowering, property.value) };
}
