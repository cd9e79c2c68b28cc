// Which of its imports a file's own text gives a reason to follow, and where they may complete a race.
import { isComputingMethod } from "../models/collections.ts";
import { isLockName, TAKING_METHODS, TRYING_METHODS } from "../models/conventions.ts";
import { namesWhere } from "../models/libraries.ts";
import { isLookup, verbOf } from "../models/store-verbs.ts";
import type { EntryUse } from "../models/stores.ts";
import { between, groupBy, memoized, NONE } from "../syntax/lookups.ts";
import {
  argumentsOf,
  type CallNode,
  consumerOf,
  isCall,
  isFunction,
  isReturned,
  isWaitedFor,
  keyName,
  lastName,
  type Node,
  receiverOf,
  rootOf,
  unwrap,
} from "../syntax/nodes.ts";
import { inOrder, isPrivateMember } from "../syntax/routines.ts";
import { findActs, findLookups, type Lead, stateNameOf, waiterOf } from "./call-leads.ts";
import { Delay } from "./delays.ts";
import { ImportFinder } from "./import-finder.ts";
import { LARGE_FUNCTION } from "./limits.ts";
import type { Module } from "./module.ts";
import type { Outline } from "./outline.ts";
import { isLogCall, isMadeForEffect } from "./spellings.ts";
import type { Summary } from "./survey.ts";
import { isLate, mayWait } from "./timing.ts";
import type { Binding, Variables } from "./variables.ts";

export interface Leads {
  /** The calls that may be the act of a race: each follows a look at the same state, and a wait. */
  readonly acts: readonly Lead[];
  /** The calls that give an object whose field is looked at, and then changed after a wait. */
  readonly lookups: readonly Lead[];
  /** The routines that rely, across a wait, on state that another file may change. */
  readonly exposed: readonly Summary[];
}

export const NO_LEADS: Leads = { acts: [], lookups: [], exposed: [] };

/** Leaves out the names that mean many other things, such as `add`. With a function, those count as wrappers. */
const LOCK_METHODS = new Set([
  ...TAKING_METHODS,
  ...TRYING_METHODS,
  ...[...namesWhere(({ takes }) => takes)].filter((name) => isLockName(name) || isComputingMethod(name)),
]);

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

/** The calls that, by their names, wait to read and to write the same things in a store. */
function storeCallsIn({ survey }: Outline): CallNode[] {
  const verbAt = ({ callee }: CallNode): EntryUse | undefined => verbOf(lastName(callee) ?? "");
  const calls = survey.summaries.flatMap((summary) => summary.calls.filter(verbAt));
  const groups = groupBy(calls, (call) => `${lastName(receiverOf(call) ?? call)} ${verbAt(call)?.noun}`);
  const writes = (call: CallNode): boolean => !isLookup(verbAt(call));
  return [...groups.values()].flatMap((group) =>
    group.some(writes) && group.some((call) => !writes(call) && isPassedOn(call)) ? group : [],
  );
}

function isPassedOn(call: CallNode): boolean {
  return isWaitedFor(call) || isReturned(call);
}

/** A call that may take a lock, or run a function under one. */
function mayGuard(call: CallNode): boolean {
  const isGivenWork = argumentsOf(call).some((argument) => isFunction(argument) && argument.async);
  return LOCK_METHODS.has(lastName(call.callee) ?? "") || (isGivenWork && isPassedOn(call));
}

/** What is changed by the code that waits, and by the functions that it calls. Storing an object does not change it. */
function changedObjectsIn(outline: Outline): Node[] {
  const { callers } = outline.survey;
  const isNearWait = (summary: Summary): boolean => waiterOf(summary) !== undefined;
  return outline.writes.flatMap(({ summary, act, target }) => {
    const object = isCall(act) ? target : target.type === "MemberExpression" ? target.object : undefined;
    const counts =
      object && (isNearWait(summary) || callers.get(summary.name ?? "")?.some(([caller]) => isNearWait(caller)));
    return counts && unwrap(object).type !== "ThisExpression" ? [object] : [];
  });
}

const exportedBy = memoized(
  ({ exports, variables }: Module): ReadonlySet<unknown> =>
    new Set([...exports.named.values()].map((each) => ("type" in each && variables.bindingOf(each)) || each)),
);

/** Whether other files can name a variable or a field. */
function isWithinReach(module: Module, outline: Outline, node: Node): boolean {
  const [{ variables }, exported] = [module, exportedBy(module)];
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

function asksFor(call: CallNode, map: Node): boolean {
  return lastName(call.callee) === "has" && lastName(receiverOf(call) ?? call) === lastName(map);
}

/** `if (isKnown(users, id))`, in a function that waits, and changes `users`. */
function testsOfState(summary: Summary, outline: Outline): CallNode[] {
  const writes = summary.waits.length > 0 ? outline.writesIn(summary.routine) : NONE;
  const isWritten = (name: string | undefined): boolean =>
    name !== undefined && writes.some(({ target }) => lastName(target) === name);
  return writes.length === 0
    ? []
    : summary.calls.filter(
        (call) => isInTest(call) && argumentsOf(call).some((each) => isWritten(stateNameOf(summary, each))),
      );
}

/** The calls that a routine waits for after it has taken a lock by hand. */
function callsAfterTaking({ calls }: Summary): CallNode[] {
  const taking = calls.find((call) => TAKING_METHODS.has(lastName(call.callee) ?? "") && isWaitedFor(call));
  return taking ? calls.filter((call) => call.range[0] > taking.range[1] && isWaitedFor(call)) : [];
}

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
    const map = isCall(object) && lastName(object.callee) === "get" ? receiverOf(object) : undefined;
    if (map) return isLate([summary, call]) && calls.some((test) => asksFor(test, map)) ? [map] : [];
    return object?.type === "MemberExpression" && isLate([summary, call]) && isTestedBefore(object) ? [object] : [];
  });
  return [
    ...loops
      .map(([, subject]) => unwrap(subject))
      .map((subject) => (isCall(subject) && receiverOf(subject)) || subject),
    ...used,
  ];
}

/** What routines rely on across a wait, where other files can reach it. */
const reliancesIn = memoized((outline: Outline, module: Module): (readonly [Summary, Node])[] =>
  outline.survey.summaries
    .filter(({ parent, waits }) => parent && waits.length > 0)
    .flatMap((summary) =>
      reliancesOf(summary, outline)
        .filter((node) => isWithinReach(module, outline, node))
        .map((node) => [summary, node] as const),
    ),
);

const importFinderOf = memoized((outline: Outline, variables: Variables) => new ImportFinder(variables, outline));

function hasWaits({ survey }: Outline): boolean {
  return survey.summaries.some((summary) => mayWait(summary, Delay.wait));
}

export const findLeads = memoized((outline: Outline, module: Module): Leads => {
  if (!hasWaits(outline)) return NO_LEADS;
  const imports = importFinderOf(outline, module.variables);
  return {
    acts: findActs(imports, outline),
    lookups: findLookups(imports, outline),
    exposed: reliancesIn(outline, module).map(([summary]) => summary),
  };
});

/** The imports that a trace follows in any case. */
export const findFollowed = memoized((outline: Outline, module: Module): ReadonlySet<Binding> => {
  const { survey } = outline;
  if (!hasWaits(outline)) return new Set();
  const guards = survey.summaries.flatMap(({ calls }) => calls.filter(mayGuard));
  const underLocks = guards.flatMap((call) =>
    LOCK_METHODS.has(lastName(call.callee) ?? "") ? argumentsOf(call).filter(isFunction) : [],
  );
  const reasons = [
    ...survey.classes.flatMap(({ parent }) => parent.superClass ?? []),
    ...changedObjectsIn(outline),
    ...reliancesIn(outline, module).map(([, node]) => node),
    ...storeCallsIn(outline),
    ...guards,
    ...survey.summaries.flatMap((summary) => [...testsOfState(summary, outline), ...callsAfterTaking(summary)]),
    ...underLocks.flatMap((section) => outline.summaryOf(section).calls.filter(isPassedOn)),
  ];
  const imports = importFinderOf(outline, module.variables);
  return new Set(reasons.flatMap((node) => imports.behind(node) ?? []));
});

/** The imports to which the short functions of a file hand their work over, and those that it builds on or changes. */
export const findDelegates = memoized((outline: Outline, { variables }: Module): ReadonlySet<Binding> => {
  const imports = importFinderOf(outline, variables);
  const calls = outline.survey.summaries.flatMap(({ parent, size, calls }) =>
    parent && size < LARGE_FUNCTION ? calls : [],
  );
  const handovers = calls.filter(
    (call) => call.type === "CallExpression" && (isWaitedFor(call) || isMadeForEffect(call)) && !isLogCall(call),
  );
  // A module that makes a service is the way to its class.
  const services = outline.survey.summaries.flatMap(({ parent, calls }) =>
    parent ? [] : calls.filter(({ type }) => type === "NewExpression"),
  );
  // A rival need not wait, so its file has no leads of its own.
  const changed = outline.writes.map(({ target }) => target);
  const bases = outline.survey.classes.flatMap(({ parent }) => parent.superClass ?? []);
  return new Set([...handovers, ...services, ...changed, ...bases].flatMap((call) => imports.behind(call) ?? []));
});
