import { functionOf, roleOfCallback } from "../../project/callbacks.ts";
import { ownCalleeOf } from "../../project/callees.ts";
import type { File } from "../../project/file.ts";
import { groupBy, memoized } from "../../syntax/lookups.ts";
import {
  assignedBy,
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  type FunctionNode,
  isCall,
  isFunction,
  isWaitedFor,
  keyName,
  lastName,
  literalOf,
  nameOfRoutine,
  type Node,
  receiverOf,
  type Routine,
  unwrap,
} from "../../syntax/nodes.ts";
import { byRoutine } from "../../syntax/routines.ts";
import { descendants } from "../../syntax/traverse.ts";
import { isFailureHandler } from "../../tasks/failures.ts";
import { type Exit, exitsWhileHeld } from "./held-paths.ts";
import { mayFail, mayReject } from "./may-fail.ts";

/** Something taken, and all that the file shows about giving it back. */
export interface Hold {
  readonly routine: FunctionNode;
  /** It is held once this has been evaluated. Nothing if the routine is called with it. */
  readonly start: Node | undefined;
  /** The code, anywhere in the file, that releases it or gives it away. */
  readonly releases: readonly Node[];
  /** The expressions that are truthy while it is held. */
  readonly proofs: readonly Node[];
  /** The name of the lock or marker itself. A test of that may be a test of whether it is held. */
  readonly name?: string | undefined;
  /** Only this call can release it, so no other function is expected to. */
  readonly isPersonal: boolean;
}

/** A way out, in the function that had the duty to release by then. */
export interface Escape extends Exit {
  readonly hold: Hold;
}

const MAX_HANDOVERS = 4;

/** The hold that a variable with a release function or handle stands for. */
export function holdOfHandle(file: File, routine: FunctionNode, start: Node | undefined, handle: Node): Hold {
  const uses = file.variables.referencesTo(handle);
  return { routine, start, releases: uses.filter((use) => !isOnlyRead(use)), proofs: uses, isPersonal: true };
}

function isOnlyRead(use: Node): boolean {
  const user = consumerOf(use);
  if (/^(UnaryExpression|BinaryExpression|ExpressionStatement)$/.test(user?.type ?? "")) return true;
  if (user?.type === "LogicalExpression" && user.operator === "&&") return unwrap(user.left) === use;
  return user !== undefined && "test" in user && user.test !== null && unwrap(user.test) === use;
}

/** Of the many releases of a common lock, most stand in methods that no other function of the file can run. */
const releasesInHelpers = memoized(({ outline, variables }: File, releases: readonly Node[]) =>
  releases.filter((release) => {
    const routine = enclosingRoutine(release);
    const name = variableOf(routine);
    return (
      enclosingRoutine(routine).type !== "Program" ||
      outline.survey.callers.has(nameOfRoutine(routine) ?? "") ||
      (name !== undefined && variables.referencesTo(name).length > 0)
    );
  }),
);

function variableOf(routine: Routine): Node | undefined {
  if (routine.type === "FunctionDeclaration") return routine.id ?? undefined;
  const holder = consumerOf(routine);
  return holder?.type === "VariableDeclarator" ? holder.id : undefined;
}

const usesOfFunction = memoized(({ variables }: File, fn: Routine) => {
  const name = variableOf(fn);
  return groupBy(name ? variables.referencesTo(name) : [], enclosingRoutine);
});

/** The nodes of a routine through which a release may run. */
export function endsIn(file: File, { routine, releases }: Hold): Set<Node> {
  const { outline } = file;
  const reachable = [...(byRoutine(releases).get(routine) ?? []), ...releasesInHelpers(file, releases)];
  const mentions = reachable.map((node) => [outline.summaryOf(enclosingRoutine(node)), node] as const);
  const ends = new Set<Node>();
  const seen = new Set<Routine>();
  for (const [{ routine: fn }, node] of outline.mentionsLeadingTo(mentions, (each) => each === routine)) {
    if (fn === routine && !(isFunction(node) && consumerOf(node)?.type === "VariableDeclarator")) ends.add(node);
    if (fn === routine || seen.has(fn)) continue;
    seen.add(fn);
    // A local function releases where it is used, not where it is declared.
    for (const use of usesOfFunction(file, fn).get(routine) ?? []) ends.add(use);
  }
  return new Set([...ends].filter((end) => enclosingRoutine(end) === routine));
}

/** A release takes effect with its call, so that a failure in its arguments comes first. */
function effectOf(end: Node): Node {
  const member = consumerOf(end);
  return callOf(member?.type === "MemberExpression" && unwrap(member.object) === end ? member : end) ?? end;
}

function namesIn(node: Node): string[] {
  return descendants(node).flatMap((each) =>
    each.type === "Identifier" || each.type === "PrivateIdentifier" ? [keyName(each, false) ?? ""] : [],
  );
}

/** The names that decide whether the thing was taken, or that may record whether it still is held. */
function correlatedNames(file: File, { routine, start, name: own }: Hold): Set<string> {
  const { locals, writes } = file.outline.summaryOf(routine);
  const flags = writes.flatMap(([act, target]) => {
    const isBoolean = typeof literalOf(assignedBy(act)) === "boolean";
    return isBoolean && target.type === "Identifier" && locals.has(target.name) ? [target.name] : [];
  });
  const names = new Set(own === undefined ? flags : [own, ...flags]);
  for (let node = start; node?.parent && node !== routine; node = node.parent) {
    const { parent } = node;
    const test = parent.type === "LogicalExpression" ? parent.left : "test" in parent ? parent.test : undefined;
    if (test && test !== node) for (const name of namesIn(test)) names.add(name);
  }
  return names;
}

/** Whether something can be held where `test` has an outcome, given what is truthy while it is. */
function isConsistent(test: Node, outcome: boolean, proofs: readonly Node[]): boolean {
  const node = unwrap(test);
  if (proofs.includes(node)) return outcome;
  if (node.type === "AwaitExpression") return isConsistent(node.argument, outcome, proofs);
  return node.type === "UnaryExpression" && node.operator === "!" && isConsistent(node.argument, !outcome, proofs);
}

/** The whole of the chain of `then`, `catch` and `finally` that a call is a link of. */
function chainOf(link: Node): Node {
  const member = consumerOf(link);
  const next = member?.type === "MemberExpression" && isWaitedFor(link) ? callOf(member) : undefined;
  return next ? chainOf(next) : link;
}

/** The promise of which only the success leads to a release: `work().then(release)`. */
function unhandledPromise(file: File, end: Node, ends: ReadonlySet<Node>): Node | undefined {
  const link = consumerOf(end);
  if (!isCall(link) || lastName(link.callee) !== "then" || link.arguments.length !== 1) return undefined;
  const last = chainOf(link);
  const promise = receiverOf(link);
  const isAlone = ![...ends].some((other) => other !== end && contains(last, other));
  // A later `catch` may release, by way of the `try` around an `await`.
  const isCaught = [...ends].some((other) => other.range[0] > last.range[1]);
  return isAlone && !isCaught && promise && mayReject(file, promise) ? promise : undefined;
}

/** The function that takes the duty over, if `end` is the one place where it is passed on. */
function heirOf(file: File, hold: Hold, end: Node): Hold | undefined {
  const call = consumerOf(end);
  if (!isCall(call) || unwrap(call.callee) === end) return undefined;
  const callback = functionOf(file, end);
  if (callback) {
    const role = roleOfCallback(file, call, callback);
    const runsOnce = role === "then" || role === "completion" || role === "timer" || role === "executor";
    return runsOnce ? { ...hold, routine: callback, start: undefined } : undefined;
  }
  const callee = hold.isPersonal ? ownCalleeOf(file, call) : undefined;
  const parameter = callee?.params[call.arguments.findIndex((argument) => unwrap(argument) === end)];
  return callee && parameter?.type === "Identifier" ? holdOfHandle(file, callee, undefined, parameter) : undefined;
}

function isInFailureHandler(node: Node, routine: Node): boolean {
  for (let inner: Node | undefined = node; inner && inner !== routine; inner = inner.parent) {
    if (isFailureHandler(inner)) return true;
  }
  return false;
}

/** A function that is passed on or stored as a listener, and so can run at any later time. */
function isArranged(end: Node): boolean {
  const user = consumerOf(end);
  if (isCall(user)) return unwrap(user.callee) !== end && !isWaitedFor(user);
  return isFunction(end) && user?.type === "AssignmentExpression";
}

/** The first way in which a hold outlives the code that should end it. */
export function escapeOf(file: File, hold: Hold, handovers = 0): Escape | undefined {
  const { routine, start, proofs, isPersonal } = hold;
  const ends = endsIn(file, hold);
  const earlier = [...ends].filter(({ range }) => range[1] <= (start?.range[0] ?? 0));
  if (earlier.some(isArranged)) return undefined;
  for (const end of earlier) ends.delete(end);
  const effects = new Set([...ends].map(effectOf));
  const correlated = correlatedNames(file, hold);
  const exits = exitsWhileHeld(file, {
    routine,
    start,
    ends: effects,
    mayHold: (test, outcome) =>
      proofs.some((proof) => contains(test, proof))
        ? isConsistent(test, outcome, proofs)
        : !namesIn(test).some((name) => correlated.has(name)),
    mayFail: (node) => mayFail(file, node),
  });
  const ordinary = [...ends].filter((end) => !isInFailureHandler(end, routine));
  // What any code can release may be kept on purpose, for a later call to end.
  const exit = exits.find(
    ({ node, how }) => isPersonal || (how !== "end" && ordinary.some(({ range }) => range[0] >= node.range[1])),
  );
  if (exit) return { ...exit, hold };

  const [end, ...others] = ordinary;
  if (!end || others.length > 0 || handovers >= MAX_HANDOVERS) return undefined;
  const promise = unhandledPromise(file, end, ends);
  if (promise) return { how: "failure", node: promise, hold };
  const heir = heirOf(file, hold, end);
  const inherited = heir && escapeOf(file, heir, handovers + 1);
  return inherited?.how === "failure" && ends.size > 1 ? undefined : inherited;
}
