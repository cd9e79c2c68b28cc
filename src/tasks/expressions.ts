import type { TSESTree } from "@typescript-eslint/utils";
import { isCoroutine, isEventProperty } from "../project/callbacks.ts";
import { keyName, unwrap, type FunctionNode, type Node } from "../syntax/nodes.ts";
import { childrenOf } from "../syntax/traverse.ts";
import { evaluateCall } from "./calls.ts";
import { readContents } from "./collections.ts";
import { runLater } from "./continuations.ts";
import { byType } from "./dispatch.ts";
import { compare, factsOf, negate, proving, uncertain } from "./facts.ts";
import { joinData, joinValues, type Arm } from "./paths.ts";
import { bind } from "./patterns.ts";
import { placeOfReference, readMember, readVariable, resolveMember, writeMember, writeVariable } from "./references.ts";
import { awaitValue } from "./tasks.ts";
import { amend, constant, derive, described, UNDEFINED, union, unknown, type Value } from "./values.ts";
import type { Walker } from "./walker.ts";

const COMPARISONS = new Set(["==", "===", "!=", "!==", "<", "<=", ">", ">="]);

const EVALUATORS = byType<Value>({
  Identifier: (walker, node) => readVariable(walker, node),
  Literal: (_, node) => ("regex" in node ? unknown() : constant(node.value)),
  ThisExpression: ({ frame }) => frame.self,
  Super: ({ frame }) => amend(frame.self, { place: undefined, owner: undefined }),
  MemberExpression: (walker, node) => readMember(walker, resolveMember(walker, node)),
  CallExpression: (walker, node) => evaluateCall(walker, node),
  NewExpression: (walker, node) => evaluateCall(walker, node),
  ArrowFunctionExpression: evaluateFunction,
  FunctionExpression: evaluateFunction,
  AwaitExpression: (walker, node) => awaitValue(walker, node, evaluate(walker, node.argument), "await"),
  YieldExpression: evaluateYield,
  AssignmentExpression: evaluateAssignment,
  UpdateExpression: (walker, node) => modify(walker, node, node.argument, (old) => derive([old])),
  UnaryExpression: evaluateUnary,
  BinaryExpression: evaluateBinary,
  LogicalExpression: (walker, { left, operator, right }) =>
    shortCircuit(walker, left, operator, evaluate(walker, left), () => evaluate(walker, right)),
  ConditionalExpression: evaluateConditional,
  SequenceExpression: (walker, node) => node.expressions.map((item) => evaluate(walker, item)).at(-1) ?? UNDEFINED,
  TemplateLiteral: evaluateTemplate,
  SpreadElement: (walker, node) => readContents(walker, node, unwrap(node.argument), evaluate(walker, node.argument)),
  ArrayExpression: evaluateArray,
  ObjectExpression: evaluateObject,
  ClassExpression: () => unknown(),
  JSXIdentifier: () => unknown(),
});

/** Records the steps of an expression in the order in which they run. */
export function evaluate(walker: Walker, node: Node): Value {
  if (!walker.path) return unknown();
  walker.descend();
  walker.work++;
  const value = (EVALUATORS.get(node.type) ?? evaluateParts)(walker, node);
  walker.nesting--;
  return value;
}

function evaluateParts(walker: Walker, node: Node): Value {
  const inner = unwrap(node);
  if (inner !== node) return (EVALUATORS.get(inner.type) ?? evaluateParts)(walker, inner);
  return derive(childrenOf(walker.file.source, node).map((child) => evaluate(walker, child)));
}

function evaluateFunction({ frame }: Walker, fn: FunctionNode): Value {
  return described({ closure: { fn, lexical: frame } });
}

function evaluateTemplate(walker: Walker, node: TSESTree.TemplateLiteral): Value {
  const values = node.expressions.map((item) => evaluate(walker, item));
  return derive(values, { parts: [...node.quasis.map(({ value }) => value.raw), ...values] });
}

function evaluateYield(walker: Walker, node: TSESTree.YieldExpression): Value {
  const value = node.argument ? evaluate(walker, node.argument) : UNDEFINED;
  const { routine } = walker.frame;
  if (routine.type === "Program" || isCoroutine(routine)) return awaitValue(walker, node, value, "await");
  return awaitValue(walker, node, value, routine.async ? "yield" : "pause");
}

function evaluateAssignment(walker: Walker, node: TSESTree.AssignmentExpression): Value {
  const left = unwrap(node.left);
  const operator = node.operator.slice(0, -1);
  if (operator === "" && left.type === "MemberExpression") {
    const reference = resolveMember(walker, left);
    const value = evaluate(walker, node.right);
    writeMember(walker, reference, value, node);
    if (isEventProperty(left)) runLater(walker, node, "event", value, []);
    return value;
  }
  if (operator === "") {
    const value = evaluate(walker, node.right);
    bind(walker, left, value, node);
    return value;
  }
  if (operator !== "&&" && operator !== "||" && operator !== "??") {
    return modify(walker, node, left, (old) => derive([old, evaluate(walker, node.right)]));
  }
  const [old, store] = openTarget(walker, node, left);
  const result = shortCircuit(walker, left, operator, old, () => store(evaluate(walker, node.right)));
  // Whoever comes first, every caller of `pending ??= load()` gets the one stored promise.
  return old.read && operator !== "&&" && !result.loaded ? amend(result, { isShared: true }) : result;
}

/** Reads the target of a compound assignment, and gives the way to write it. */
function openTarget(walker: Walker, act: Node, target: Node): [Value, (value: Value) => Value] {
  target = unwrap(target);
  const reference = target.type === "MemberExpression" ? resolveMember(walker, target) : undefined;
  const store = (value: Value): Value => {
    if (reference) writeMember(walker, reference, value, act);
    else writeVariable(walker, target, value, act, false);
    return value;
  };
  return [reference ? readMember(walker, reference) : evaluate(walker, target), store];
}

function modify(walker: Walker, act: Node, target: Node, change: (old: Value) => Value): Value {
  const [old, store] = openTarget(walker, act, target);
  return store(change(old));
}

function shortCircuit(walker: Walker, node: Node, operator: string, left: Value, evaluateRight: () => Value): Value {
  const before = walker.path;
  const continuesWhen = operator === "&&";
  // `??` goes on for fewer values than `||`, so only a nullish constant decides it.
  const isFalsyButKept = operator === "??" && left.constant !== undefined && left.constant.value != null;
  if (isFalsyButKept) return left;

  walker.assume(node, left, !continuesWhen);
  const skipped = walker.path;
  walker.path = before;
  walker.assume(node, left, continuesWhen);
  if (!walker.path) {
    walker.path = before;
    return left;
  }
  const right = evaluateRight();
  const taken = walker.path;
  walker.join([skipped, taken]);
  if (!skipped) return right;

  const arms = [
    { value: left, conditions: skipped.conditions },
    { value: right, conditions: taken?.conditions },
  ];
  const both = union(factsOf(left, continuesWhen), factsOf(right, continuesWhen));
  // `a && b` is falsy if either is, and a constant `b` leaves the choice to `a`.
  const eitherFacts = union(factsOf(left, !continuesWhen), factsOf(right, !continuesWhen));
  const isDecidedByLeft = right.constant !== undefined && Boolean(right.constant.value) === continuesWhen;
  const either = isDecidedByLeft ? eitherFacts : uncertain(eitherFacts);

  const joined = joinData([left, right], arms, walker.lastId);
  joined.whenTrue = continuesWhen ? both : either;
  joined.whenFalse = continuesWhen ? either : both;
  // `a && a.b` is used as `a.b`.
  if (continuesWhen) joined.place = right.place;
  return joined;
}

function evaluateConditional(walker: Walker, node: TSESTree.ConditionalExpression): Value {
  const test = evaluate(walker, node.test);
  const before = walker.path;
  const arms: Arm[] = [];
  const ends = [node.consequent, node.alternate].map((branch) => {
    walker.path = before;
    walker.assume(node.test, test, branch === node.consequent);
    const value = evaluate(walker, branch);
    if (walker.path) arms.push({ value, conditions: walker.path.conditions });
    return walker.path;
  });
  walker.join(ends);
  return joinValues(arms, walker.lastId);
}

function evaluateUnary(walker: Walker, node: TSESTree.UnaryExpression): Value {
  const argument = unwrap(node.argument);
  if (node.operator === "delete" && argument.type === "MemberExpression") {
    const reference = resolveMember(walker, argument);
    const place = placeOfReference(walker, reference);
    if (place) walker.write(node, place.key ? reference.objectNode : argument, place, "delete");
    return unknown();
  }
  const value = evaluate(walker, argument);
  if (node.operator === "!") return negate(value);
  if (node.operator === "void") return UNDEFINED;
  const number = value.constant?.value;
  return node.operator === "-" && typeof number === "number" ? constant(-number) : derive([value]);
}

function evaluateBinary(walker: Walker, node: TSESTree.BinaryExpression): Value {
  const { left: leftNode, right: rightNode, operator } = node;
  const isTypeOf = leftNode.type === "UnaryExpression" && leftNode.operator === "typeof";
  if (isTypeOf && rightNode.type === "Literal" && COMPARISONS.has(operator)) {
    const value = evaluate(walker, leftNode.argument);
    // A test for any type but "undefined" is, for our purposes, a test that something is there.
    const isPresent = operator.startsWith("==") !== (rightNode.value === "undefined");
    return proving([value], factsOf(value, isPresent), factsOf(value, !isPresent));
  }

  const left = evaluate(walker, leftNode);
  const right = evaluate(walker, rightNode);
  if (COMPARISONS.has(operator)) return compare(left, operator, right);
  if (operator !== "in") return derive([left, right], { parts: [left, operator, right] });
  return readPresence(walker, node, unwrap(rightNode), right, leftNode, left);
}

/** `key in object` and `Object.hasOwn(object, key)`. */
export function readPresence(
  walker: Walker,
  node: Node,
  objectNode: Node,
  object: Value,
  keyNode: Node,
  key: Value,
): Value {
  const text = key.constant?.value;
  const name = typeof text === "string" ? text : undefined;
  const place = placeOfReference(walker, { node, objectNode, object, name, key, keyNode });
  if (!place) return derive([object, key]);
  const read = walker.read(node, objectNode, place, "has");
  return described({ sources: [read], read });
}

function evaluateArray(walker: Walker, node: TSESTree.ArrayExpression): Value {
  const values = node.elements.map((element) => (element ? evaluate(walker, element) : UNDEFINED));
  const isSpread = node.elements.some((element) => element?.type === "SpreadElement");
  const tasks = values.flatMap((value) => value.tasks ?? []);
  return derive(values, {
    fresh: values.length === 0 ? "empty" : "object",
    fields: isSpread ? undefined : new Map(values.map((value, index) => [String(index), value])),
    elements: isSpread && values.length === 1 ? values[0]?.elements : undefined,
    tasks: tasks.length > 0 ? tasks : undefined,
  });
}

function evaluateObject(walker: Walker, node: TSESTree.ObjectExpression): Value {
  const values: Value[] = [];
  let fields = new Map<string, Value>();
  for (const property of node.properties) {
    if (property.type === "SpreadElement") {
      const spread = evaluate(walker, property.argument);
      values.push(readContents(walker, property, unwrap(property.argument), spread));
      // It may hold any name, so only its own fields are still known.
      fields = new Map(spread.fields);
      continue;
    }
    const name = keyName(property.key, property.computed);
    if (property.computed) values.push(evaluate(walker, property.key));
    const value = evaluate(walker, property.value);
    values.push(value);
    if (name !== undefined && property.kind === "init") fields.set(name, value);
  }
  const object = derive(values);
  object.fresh = values.length === 0 ? "empty" : "object";
  object.fields = fields;
  object.isSignal = false;
  return object;
}
