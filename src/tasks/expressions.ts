import { LimitReached } from "../lower/limits.ts";
import type {
  Assignment,
  Choice,
  Expression,
  List,
  Literal,
  Plain,
  Removal,
  Template,
  Unary,
  Update,
} from "../lower/operations.ts";
import { tableOfHandlers } from "../syntax/dispatch.ts";
import type { Node } from "../syntax/nodes.ts";
import { evaluateCall } from "./calls.ts";
import { readContents } from "./collections.ts";
import { runLater } from "./continuations.ts";
import { compare, factsOf, negate, proving, uncertain } from "./facts.ts";
import { joinData, joinValues, type Arm } from "./paths.ts";
import { bind } from "./patterns.ts";
import {
  placeOfReference,
  readExport,
  readMember,
  readVariable,
  resolveMember,
  writeMember,
  writeVariable,
} from "./references.ts";
import { awaitValue } from "./tasks.ts";
import { amend, constant, derive, described, UNDEFINED, union, unknown, type Value } from "./values.ts";
import type { Runners, Walker } from "./walker.ts";

const EVALUATORS = tableOfHandlers<Walker, Expression, Value>({
  constant: (_, { value }) => constant(value),
  unknown: () => unknown(),
  tooDeep: () => {
    throw new LimitReached("tooDeep");
  },
  this: ({ frame }) => frame.self,
  super: evaluateSuper,
  variable: (walker, use) => readVariable(walker, use),
  member: (walker, use) => readExport(walker, use) ?? readMember(walker, resolveMember(walker, use)),
  call: (walker, call) => evaluateCall(walker, call),
  function: ({ frame }, { node }) => described({ closure: { fn: node, lexical: frame } }),
  wait: (walker, { node, value, via }) => awaitValue(walker, node, evaluate(walker, value), via),
  assign: evaluateAssignment,
  update: evaluateUpdate,
  not: (walker, { value }) => negate(evaluate(walker, value)),
  void: (walker, { value }) => (evaluate(walker, value), UNDEFINED),
  minus: evaluateMinus,
  spread: (walker, { node, value }) => readContents(walker, node, value.node, evaluate(walker, value)),
  delete: evaluateRemoval,
  typeTest(walker, { value, meansPresent }) {
    const tested = evaluate(walker, value);
    return proving([tested], factsOf(tested, meansPresent), factsOf(tested, !meansPresent));
  },
  compare: (walker, { left, operator, right }) => compare(evaluate(walker, left), operator, evaluate(walker, right)),
  in(walker, { node, left, right }) {
    const key = evaluate(walker, left);
    return readPresence(walker, node, right.node, evaluate(walker, right), left.node, key);
  },
  compute(walker, { left, operator, right }) {
    const [first, second] = [evaluate(walker, left), evaluate(walker, right)];
    return derive([first, second], { parts: [first, operator, second] });
  },
  logical: (walker, { left, operator, right }) =>
    shortCircuit(walker, left.node, operator, evaluate(walker, left), () => evaluate(walker, right)),
  choice: evaluateChoice,
  sequence: (walker, { items }) => evaluateAll(walker, items).at(-1) ?? UNDEFINED,
  mix: (walker, { items }) => derive(evaluateAll(walker, items)),
  template: evaluateTemplate,
  array: evaluateArray,
  object: evaluateObject,
} satisfies Runners<Expression, Value>);

/** Records the steps of an expression in the order in which they run. */
export function evaluate(walker: Walker, expression: Expression): Value {
  if (!walker.path) return unknown();
  walker.descend();
  walker.work++;
  const value = EVALUATORS.get(expression.kind)?.(walker, expression) ?? unknown();
  walker.nesting--;
  return value;
}

export function evaluateAll(walker: Walker, expressions: readonly Expression[]): Value[] {
  const values: Value[] = [];
  for (const expression of expressions) values.push(evaluate(walker, expression));
  return values;
}

function evaluateSuper({ file, frame }: Walker, { node }: Plain): Value {
  const base = file.owners.ofThisAt(node)?.base;
  return amend(frame.self, { place: base && frame.self.place, owner: base });
}

function evaluateTemplate(walker: Walker, { texts, items }: Template): Value {
  const values = evaluateAll(walker, items);
  return derive(values, { parts: [...texts, ...values] });
}

function evaluateAssignment(walker: Walker, { node, target, value: given, setsListener }: Assignment): Value {
  const reference = target.kind === "member" ? resolveMember(walker, target) : undefined;
  const value = evaluate(walker, given);
  if (reference) writeMember(walker, reference, value, node);
  else bind(walker, target, value, node);
  if (setsListener) runLater(walker, node, "event", value, []);
  return value;
}

function evaluateUpdate(walker: Walker, { node, target, operator, value }: Update): Value {
  const reference = target.kind === "member" ? resolveMember(walker, target) : undefined;
  const old = reference ? readMember(walker, reference) : evaluate(walker, target);
  const store = (next: Value): Value => {
    if (reference) writeMember(walker, reference, next, node);
    else if (target.kind === "variable") writeVariable(walker, target, next, node, false);
    return next;
  };
  if (!operator || !value) return store(derive(value ? [old, evaluate(walker, value)] : [old]));
  const result = shortCircuit(walker, target.node, operator, old, () => store(evaluate(walker, value)));
  // Whoever comes first, every caller of `pending ??= load()` gets the one stored promise.
  return old.read && operator !== "&&" && !result.loaded ? amend(result, { isShared: true }) : result;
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

function evaluateChoice(walker: Walker, { test, branches }: Choice): Value {
  const tested = evaluate(walker, test);
  const before = walker.path;
  const arms: Arm[] = [];
  const ends = branches.map((branch, index) => {
    walker.path = before;
    walker.assume(test.node, tested, index === 0);
    const value = evaluate(walker, branch);
    if (walker.path) arms.push({ value, conditions: walker.path.conditions });
    return walker.path;
  });
  walker.join(ends);
  return joinValues(arms, walker.lastId);
}

function evaluateRemoval(walker: Walker, { node, target }: Removal): Value {
  const reference = resolveMember(walker, target);
  const place = placeOfReference(walker, reference);
  if (place) walker.write(node, place.key ? reference.objectNode : target.node, place, "delete");
  return unknown();
}

function evaluateMinus(walker: Walker, { value }: Unary): Value {
  const operand = evaluate(walker, value);
  const number = operand.constant?.value;
  return typeof number === "number" ? constant(-number) : derive([operand]);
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

function evaluateArray(walker: Walker, { items }: List): Value {
  const values = evaluateAll(walker, items);
  const isSpread = items.some(({ kind }) => kind === "spread");
  const tasks = values.flatMap((value) => value.tasks ?? []);
  return derive(values, {
    fresh: values.length === 0 ? "empty" : "object",
    fields: isSpread ? undefined : new Map(values.map((value, index) => [String(index), value])),
    elements: isSpread && values.length === 1 ? values[0]?.elements : undefined,
    tasks: tasks.length > 0 ? tasks : undefined,
  });
}

function evaluateObject(walker: Walker, literal: Literal): Value {
  const values: Value[] = [];
  let fields = new Map<string, Value>();
  for (const { name, key, value: field } of literal.fields) {
    if (field.kind === "spread") {
      const spread = evaluate(walker, field.value);
      values.push(readContents(walker, field.node, field.value.node, spread));
      // It may hold any name, so only its own fields are still known.
      fields = new Map(spread.fields);
      continue;
    }
    if (key) values.push(evaluate(walker, key));
    const value = evaluate(walker, field);
    values.push(value);
    if (name !== undefined) fields.set(name, value);
  }
  const object = derive(values);
  object.fresh = values.length === 0 ? "empty" : "object";
  object.fields = fields;
  object.isSignal = false;
  return object;
}
