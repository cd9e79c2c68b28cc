// Which of its imports a file's own text gives a reason to follow, and where they may complete a race.
import { isComputingMethod } from "../models/collections.ts";
import { isLockName, TAKING_METHODS, TRYING_METHODS } from "../models/conventions.ts";
import { namesWhere } from "../models/libraries.ts";
import { verbOf } from "../models/store-verbs.ts";
import type { EntryUse } from "../models/vocabulary.ts";
import { append, between, cached, groupBy, memoized, NONE } from "../syntax/lookups.ts";
import {
  argumentsOf,
  callOf,
  consumerOf,
  enclosingRoutine,
  isCall,
  isFunction,
  isReturned,
  isWaitedFor,
  keyName,
  lastName,
  receiverOf,
  rootOf,
  unwrap,
  type CallNode,
  type Node,
} from "../syntax/nodes.ts";
import { isPrivateMember } from "../syntax/routines.ts";
import { descendants } from "../syntax/traverse.ts";
import { importedBy, loadedBy, moduleBehind } from "./links.ts";
import type { Module } from "./module.ts";
import type { Outline } from "./outline.ts";
import { isLogCall } from "./spellings.ts";
import { declarerOf, mayWait } from "./stored-names.ts";
import type { Summary } from "./survey.ts";
import { isLate } from "./timing.ts";
import type { Binding, Variables } from "./variables.ts";

export interface Leads {
  /** The paths, as they are written. */
  readonly followed: ReadonlySet<string>;
  /** The calls into other files that may be the act of a race: each follows a look at the same state, and a wait. */
  readonly acts: readonly (readonly [Summary, CallNode])[];
  /** The routines that rely, across a wait, on state that another file may change. */
  readonly exposed: readonly Summary[];
}

const MAX_HOPS = 4;
const INJECTORS = namesWhere(({ gives }) => gives === "an instance of its argument");
/** Leaves out the names that mean many other things, such as `add`. With a function, those count as wrappers. */
const LOCK_METHODS = new Set([
  ...TAKING_METHODS,
  ...TRYING_METHODS,
  ...[...namesWhere(({ takes }) => takes)].filter((name) => isLockName(name) || isComputingMethod(name)),
]);

/** What the fields of the file's classes are declared as, and what is stored in them, by name. */
const fieldSources = memoized(({ survey }: Outline): ReadonlyMap<string | undefined, readonly Node[]> => {
  const sources = new Map<string | undefined, Node[]>();
  const note = (name: string | undefined, ...nodes: (Node | null | undefined)[]): void => {
    for (const node of nodes) if (node) append(sources, name, node);
  };
  for (const member of survey.classes.flatMap(({ body }) => body)) {
    if (member.type === "PropertyDefinition")
      note(keyName(member.key, member.computed), member.typeAnnotation?.typeAnnotation, member.value);
    for (const node of member.type === "MethodDefinition" && member.kind === "constructor" ? member.value.params : [])
      if (node.type === "TSParameterProperty")
        note(lastName(node.parameter), node.parameter.typeAnnotation?.typeAnnotation);
  }
  for (const { left, right } of survey.memberAssignments)
    if (rootOf(left).type === "ThisExpression") note(lastName(left), right);
  return sources;
});

/** The import that an object or a function comes from, or is made by. */
class Origins {
  readonly #variables: Variables;
  readonly #outline: Outline;
  readonly #known = new Map<Binding | string | undefined, string | undefined>();

  constructor(variables: Variables, outline: Outline) {
    this.#variables = variables;
    this.#outline = outline;
  }

  of(expression: Node, hops = MAX_HOPS): string | undefined {
    let node = unwrap(expression);
    let field: string | undefined;
    for (;;) {
      if (node.type === "MemberExpression") [field, node] = [lastName(node), unwrap(node.object)];
      else if (node.type === "AwaitExpression") node = unwrap(node.argument);
      else if (node.type === "LogicalExpression") node = unwrap(node.right);
      else if (node.type === "TSTypeReference") node = node.typeName;
      else if (node.type === "TSUnionType") node = node.types[0] as Node;
      else if (isCall(node) && loadedBy(node) === undefined)
        node = unwrap((INJECTORS.has(lastName(node.callee) ?? "") && node.arguments[0]) || node.callee);
      else break;
    }
    if (hops === 0) return undefined;
    if (node.type === "ThisExpression")
      return cached(this.#known, field, () => this.#first(fieldSources(this.#outline).get(field) ?? [], hops));
    const binding = this.#variables.bindingOf(node);
    return binding ? cached(this.#known, binding, () => this.#ofVariable(binding, hops)) : loadedBy(node);
  }

  #ofVariable({ variable, initial }: Binding, hops: number): string | undefined {
    const [id] = variable.identifiers;
    const declared = variable.defs[0]?.node;
    const value = declared?.type === "VariableDeclarator" ? declared.init : initial;
    // What has been waited for is an answer, and no longer a part of its module.
    const isAnswer =
      value &&
      unwrap(value).type === "AwaitExpression" &&
      !moduleBehind(value) &&
      enclosingRoutine(value).type !== "Program";
    return (
      importedBy(id?.parent)?.module ??
      this.#first([id?.typeAnnotation?.typeAnnotation, isAnswer ? undefined : value], hops)
    );
  }

  #first(nodes: readonly (Node | null | undefined)[], hops: number): string | undefined {
    for (const node of nodes.slice(0, MAX_HOPS)) {
      const path = node ? this.of(node, hops - 1) : undefined;
      if (path !== undefined) return path;
    }
    return undefined;
  }
}

/** The innermost function around some code that waits, or that has something run later. */
function waiterOf(summary: Summary): Summary | undefined {
  let waiter: Summary | undefined = summary;
  while (waiter && !mayWait(waiter)) waiter = waiter.parent;
  return waiter?.parent ? waiter : undefined;
}

/** Whether the code makes no use of what a call gives, which is then made for its effect. */
function isMadeForEffect(call: Node): boolean {
  const user = consumerOf(call);
  if (user?.type === "AwaitExpression") return isMadeForEffect(user);
  return user?.type === "ExpressionStatement" || user?.type === "UnaryExpression"
    ? user.type === "ExpressionStatement" || user.operator === "void"
    : isReturned(call);
}

/** `this.users` or `users`, unless that is a call's own variable. */
function stateNameOf(summary: Summary, expression: Node): string | undefined {
  const node = unwrap(expression);
  if (node.type === "MemberExpression")
    return rootOf(node).type === "ThisExpression" || stateNameOf(summary, rootOf(node)) ? lastName(node) : undefined;
  return node.type === "Identifier" && !declarerOf(summary, node.name)?.parent ? node.name : undefined;
}

function isInTest(node: Node): boolean {
  let inner = node;
  for (let user = consumerOf(inner); user; [inner, user] = [user, consumerOf(user)]) {
    if (user.type === "IfStatement" || user.type === "ConditionalExpression" || user.type === "WhileStatement")
      return unwrap(user.test) === inner;
    if (
      !/^(Unary|Logical|Binary|Member)Expression$/.test(user.type) &&
      !(isCall(user) && unwrap(user.callee) === inner)
    )
      return false;
  }
  return false;
}

/** A member or variable is looked at where it is tested or copied. */
function isLook(node: Node): boolean {
  let inner = node;
  for (
    let user = consumerOf(inner);
    user?.type === "MemberExpression" || (isCall(user) && unwrap(user.callee) === inner);
    user = consumerOf(user)
  )
    inner = user;
  return (
    isInTest(node) ||
    (inner !== node && consumerOf(inner)?.type === "VariableDeclarator") ||
    (node.type === "MemberExpression" && consumerOf(node)?.type === "VariableDeclarator")
  );
}

function findActs(origins: Origins, { survey }: Outline): (readonly [Summary, CallNode])[] {
  const acts: (readonly [Summary, CallNode])[] = [];
  const units = groupBy(survey.summaries, waiterOf);
  for (const [waiter, parts] of units) {
    if (!waiter) continue;
    const calls = parts.flatMap((summary) => summary.calls.map((call) => [summary, call] as const));
    const late = calls.filter(
      ([summary, call]) =>
        call.type === "CallExpression" &&
        isMadeForEffect(call) &&
        !isLogCall(call) &&
        (isLate([waiter, call]) || (summary === waiter && isWaitedFor(call))) &&
        origins.of(call.callee) !== undefined,
    );
    if (late.length === 0) continue;
    // Where each import, and each piece of the file's own state, is first looked at.
    const looks = new Map<string | undefined, number>();
    const note = (key: string | undefined, { range }: Node): unknown =>
      key !== undefined && range[1] < (looks.get(key) ?? Infinity) && looks.set(key, range[1]);
    for (const [, call] of calls)
      if (call.type === "CallExpression" && !isMadeForEffect(call)) note(origins.of(call.callee), call);
    for (const node of descendants(waiter.routine, (each) => each === waiter.routine || !isFunction(each))) {
      if ((node.type !== "Identifier" && node.type !== "MemberExpression") || !isLook(node)) continue;
      const name = stateNameOf(waiter, node);
      note(name && `state ${name}`, node);
      if (name && !callOf(node)) note(origins.of(node), node);
    }
    for (const [summary, call] of late) {
      const given = argumentsOf(call).flatMap((argument) => stateNameOf(summary, argument) ?? []);
      const keys = [origins.of(call.callee), ...given.map((name) => `state ${name}`)];
      if (keys.some((key) => (looks.get(key) ?? Infinity) < call.range[1])) acts.push([summary, call]);
    }
  }
  return acts;
}

/** The receivers of the calls that, by their names, read and write the same things in a store. */
function storeCallsIn({ survey }: Outline): CallNode[] {
  const calls = survey.summaries.flatMap(({ calls }) => calls.filter(({ callee }) => verbOf(lastName(callee) ?? "")));
  const verbAt = ({ callee }: CallNode): EntryUse | undefined => verbOf(lastName(callee) ?? "");
  const groups = groupBy(calls, (call) => `${lastName(receiverOf(call) ?? call)} ${verbAt(call)?.noun}`);
  const writes = (call: CallNode): boolean => verbAt(call)?.action === "write";
  return [...groups.values()].flatMap((group) =>
    group.some(writes) && group.some((call) => !writes(call) && !isMadeForEffect(call)) ? group : [],
  );
}

/** A call that may take a lock, or run a function under one. */
function mayGuard(call: CallNode): boolean {
  const isGivenWork = argumentsOf(call).some((argument) => isFunction(argument) && argument.async);
  return LOCK_METHODS.has(lastName(call.callee) ?? "") || (isGivenWork && (isWaitedFor(call) || isReturned(call)));
}

/** Whether other files can name a variable or a field. */
function isWithinReach(variables: Variables, outline: Outline, exported: ReadonlySet<unknown>, node: Node): boolean {
  const root = rootOf(node);
  const binding = variables.bindingOf(root);
  if (binding) return binding.imported || exported.has(binding);
  return (
    root.type === "ThisExpression" &&
    node.type === "MemberExpression" &&
    exported.size > 0 &&
    !privateFields(outline).has(lastName(node))
  );
}

const privateFields = memoized(({ survey }: Outline) => {
  const members = survey.classes.flatMap(({ body }) => body).filter((member) => member.type === "PropertyDefinition");
  return new Set<string | undefined>(
    members.filter(isPrivateMember).map(({ key, computed }) => keyName(key, computed)),
  );
});

/** What a routine walks while it waits, and what it tests, waits, and then uses. */
function reliancesOf(summary: Summary, { members }: Outline): Node[] {
  const { walked, waits, calls } = summary;
  const loops = walked.filter(
    ([loop]) => loop.type !== "CallExpression" && waits.some((at) => at > loop.range[0] && at <= loop.range[1]),
  );
  const isTestedBefore = (object: Node): boolean =>
    between(
      inOrder(members.get(lastName(object) ?? "") ?? NONE),
      ({ range }) => range[0],
      summary.routine.range[0],
      object.range[0],
    ).some((use) => consumerOf(use)?.type !== "MemberExpression" && isInTest(use));
  const used = calls.flatMap((call) => {
    const object = receiverOf(call);
    return object?.type === "MemberExpression" && isLate([summary, call]) && isTestedBefore(object) ? [object] : [];
  });
  return [
    ...loops
      .map(([, subject]) => unwrap(subject))
      .map((subject) => (isCall(subject) && receiverOf(subject)) || subject),
    ...used,
  ];
}

const inOrder = memoized((nodes: readonly Node[]) => nodes.toSorted((a, b) => a.range[0] - b.range[0]));

export function findLeads({ variables, exports }: Module, outline: Outline): Leads {
  const { survey } = outline;
  const origins = new Origins(variables, outline);
  const exported = new Set(
    [...exports.named.values()].map((each) => ("type" in each && variables.bindingOf(each)) || each),
  );
  const acts = findActs(origins, outline);
  const reliances = survey.summaries
    .filter(({ parent, waits }) => parent && waits.length > 0)
    .flatMap((summary) =>
      reliancesOf(summary, outline)
        .filter((node) => isWithinReach(variables, outline, exported, node))
        .map((node) => [summary, node] as const),
    );
  const guards = survey.summaries.flatMap(({ calls }) => calls.filter(mayGuard));
  const underLocks = guards.flatMap((call) =>
    LOCK_METHODS.has(lastName(call.callee) ?? "") ? argumentsOf(call).filter(isFunction) : [],
  );
  const reasons = [
    ...survey.classes.flatMap(({ parent }) => parent.superClass ?? []),
    ...outline.writes.map(({ target }) => target),
    ...[...acts, ...reliances].map(([, node]) => node),
    ...storeCallsIn(outline),
    ...guards,
    ...underLocks.flatMap((section) =>
      outline.summaryOf(section).calls.filter((call) => isWaitedFor(call) || isReturned(call)),
    ),
  ];
  return {
    followed: new Set(reasons.flatMap((node) => origins.of(node) ?? [])),
    acts,
    exposed: reliances.map(([summary]) => summary),
  };
}
