import type { TSESTree } from "@typescript-eslint/utils";
import { isCoroutine } from "../lower/spellings.ts";
import {
  isInternalHandlerName,
  isLastEventName,
  isMigrationFolderName,
  isStepsName,
  isUndoingName,
} from "../models/conventions.ts";
import { apiNamed, TYPES } from "../models/libraries.ts";
import { functionOf, roleOfCallback } from "../project/callbacks.ts";
import type { File } from "../project/file.ts";
import { exclusionOfCallback, hasLockDecorator } from "../project/lock-calls.ts";
import type { LockUse } from "../project/lock-uses.ts";
import { findMember } from "../project/owners.ts";
import { isAssigned } from "../project/routes.ts";
import { memoized } from "../syntax/lookups.ts";
import {
  argumentOf,
  type CallNode,
  callOf,
  consumerOf,
  contains,
  enclosingRoutine,
  type FunctionNode,
  isCall,
  isGivenFunction,
  isLoop,
  isReturned,
  isWaitedFor,
  lastName,
  nameOfRoutine,
  type Node,
  receiverOf,
  type Routine,
  unwrap,
  withWrappers,
} from "../syntax/nodes.ts";
import { methodOf } from "../syntax/routines.ts";
import { plainTextOf } from "../syntax/sources.ts";
import { isConstructor, isOfLocalObjects } from "./instances.ts";

/** Whether two runs of an entry point can be under way at once. */
export type Overlap =
  /** It runs once, or one run at a time. */
  | "never"
  | "possible"
  /** Other code calls it whenever it likes. */
  | "likely"
  /** This file starts several runs together, each with its own arguments. */
  | "fan-out";

const RANK: readonly (Overlap | undefined)[] = [undefined, "never", "possible", "fan-out", "likely"];
const SEQUENTIAL_METHODS = new Set(
  [...TYPES.values()].flatMap(({ api }) => api.callsInTurn ?? []).filter((name) => name.startsWith("_")),
);
const ITERATOR_METHODS = /^(next|return|throw)$/;

function strongest(overlaps: readonly (Overlap | undefined)[]): Overlap | undefined {
  return RANK[overlaps.reduce((rank, overlap) => Math.max(rank, RANK.indexOf(overlap)), 0)];
}

/** Gives nothing for a function that only this file calls: it is analysed as a part of its callers. */
export function overlapOf(file: File, routine: Routine): Overlap | undefined {
  if (routine.type === "Program" || hasLockDecorator(file, routine) || isConstructor(file, routine)) return "never";
  const overlap = overlapOfFunction(file, routine);
  if (overlap === "likely" && isMigration(file)) return "possible";
  // A generator runs apart from the call that makes it, so it is never a part of its caller.
  return overlap ?? (routine.generator && !isCoroutine(routine) ? "possible" : undefined);
}

/** A runner finds such files by their folder, and runs them one after another. */
const isMigration = memoized(
  (file: File): boolean => file === file.project.linted && file.project.neighbours.isBelow(isMigrationFolderName),
);

function overlapOfFunction(file: File, fn: FunctionNode): Overlap | undefined {
  if (fn.type === "FunctionDeclaration") {
    return fn.id && !fn.parent.type.startsWith("Export") ? overlapOfVariable(file, fn.id, fn) : "likely";
  }
  const holder = consumerOf(fn);
  switch (holder?.type) {
    case "VariableDeclarator":
      return holder.parent.parent.type === "ExportNamedDeclaration" ? "likely" : overlapOfVariable(file, holder.id, fn);
    case "MethodDefinition":
    case "PropertyDefinition":
      return overlapOfMember(file, fn, holder.accessibility === "private" || holder.accessibility === "protected");
    case "Property": {
      const user = consumerOf(holder.parent);
      if (isCall(user) && TYPES.get(lastName(user.callee))?.api.callsInTurn) return "never";
      const overlap = overlapOfMember(file, fn, false);
      return overlap === "likely" && isForOneUser(user) ? "possible" : overlap;
    }
    case "AssignmentExpression":
      return unwrap(holder.left).type === "Identifier" ? "possible" : overlapOfMember(file, fn, false);
    default:
      return overlapOfUse(file, fn, fn);
  }
}

/** An object of functions has the pace of the one call that it is made for, or of the list of steps that it joins. */
function isForOneUser(user: Node | undefined): boolean {
  return isCall(user) && (isReturned(user) || isStepList(user));
}

function isStepList(call: CallNode): boolean {
  const list = lastName(call.callee) === "push" ? receiverOf(call) : undefined;
  return isStepsName(list && lastName(list));
}

/** `this.save = oneAtATime(this.save.bind(this))` leaves the pace of the method to that wrapper. */
const replacedByWrappers = memoized(({ outline }: File): ReadonlySet<string | undefined> => {
  const wrapsOwn = ({ left, right }: TSESTree.AssignmentExpression): boolean => {
    const wrapper = unwrap(right);
    const given = wrapper.type === "CallExpression" && argumentOf(wrapper, 0);
    if (!given || apiNamed(lastName(wrapper.callee)).runs === "forwarded") return false;
    const method = isCall(given) && lastName(given.callee) === "bind" ? receiverOf(given) : given;
    return method?.type === "MemberExpression" && plainTextOf(method) === plainTextOf(left);
  };
  return new Set(outline.memberAssignments.filter(wrapsOwn).map(({ left }) => lastName(left)));
});

function overlapOfMember(file: File, fn: FunctionNode, declaredPrivate: boolean): Overlap | undefined {
  const name = nameOfRoutine(fn) ?? "";
  if (SEQUENTIAL_METHODS.has(name)) return "never";
  if (ITERATOR_METHODS.test(name) && consumerOf(fn)?.type === "Property") return "possible";
  if (replacedByWrappers(file).has(name)) return "possible";
  const isPrivate = declaredPrivate || /^[#_]/.test(name);
  if (!isPrivate && !isOfLocalObjects(file, fn)) return "likely";
  const uses = (file.outline.members.get(name) ?? []).filter((use) => !isAssigned(use));
  // Something of its own calls it, at a pace that this file does not show: a base class, a partner, a computed name.
  if (uses.length === 0) return isPrivate && !isOfSubclass(fn) && !isMarkedInternal(fn, name) ? "likely" : "possible";
  const member = findMember(file.owners.ofThisAt(fn), name);
  return member?.getter || member?.setter ? undefined : overlapOfUses(file, uses, fn);
}

/** A base class calls its hooks at a pace of its own, which this file does not show. */
function isOfSubclass(fn: FunctionNode): boolean {
  return Boolean(methodOf(fn)?.parent.parent.superClass);
}

/** `_step`, unless it is a handler or a decorator hands it to a framework. */
function isMarkedInternal(fn: FunctionNode, name: string): boolean {
  const isDecorated = Boolean(methodOf(fn)?.decorators?.length);
  return name.startsWith("_") && !isInternalHandlerName(name) && !isDecorated;
}

function overlapOfVariable(file: File, id: Node, fn: FunctionNode): Overlap | undefined {
  const binding = file.variables.bindingOf(id);
  if (binding?.fn !== fn) return "possible";
  const uses = binding.variable.references.filter((use) => use.isRead()).map(({ identifier }) => identifier);
  // Nothing here calls it, so something outside does: a script's global, a template, a framework.
  return uses.length === 0 ? "likely" : overlapOfUses(file, uses, fn);
}

function overlapOfUses(file: File, uses: readonly Node[], fn: FunctionNode): Overlap | undefined {
  const calls = uses.flatMap((use) => callOf(use) ?? []);
  const fanOut = isFannedOut(file, calls) ? "fan-out" : undefined;
  return strongest([fanOut, ...uses.map((use) => overlapOfUse(file, use, fn))]);
}

/** `[work(), work()]`, or `work()` left running in a loop or beside another. */
function isFannedOut(file: File, calls: readonly CallNode[]): boolean {
  const groups = new Set<Node | undefined>();
  for (const call of calls) {
    if (isWaitedFor(call) || isReturned(call)) continue;
    const consumer = consumerOf(call);
    const statement = consumer?.type === "ExpressionStatement" ? consumer : consumer && consumerOf(consumer);
    const group = consumer?.type === "ArrayExpression" ? consumer : statement?.parent;
    if (consumer?.type !== "ArrayExpression" && statement?.type !== "ExpressionStatement") continue;
    if (consumer?.type === "AssignmentExpression") continue;
    const loop = group?.type === "BlockStatement" ? group.parent : group;
    if (groups.has(group) || (loop && isLoop(loop) && !waits(file, loop))) return true;
    groups.add(group);
  }
  return false;
}

function waits({ outline }: File, loop: Node): boolean {
  return outline.summaryOf(enclosingRoutine(loop)).waits.some((at) => at > loop.range[0] && at <= loop.range[1]);
}

/** A trace knows a lock of this file by its name and never enters it, so a chain of promises is analysed on its own. */
function isChainedLock(file: File, call: CallNode, fn: FunctionNode): boolean {
  if (!isGivenFunction(call) || exclusionOfCallback(file, call) !== "yes") return false;
  return (file.outline.members.get("then") ?? []).some((use) => enclosingRoutine(use) === fn);
}

/** One of a list of functions that a queue is given, and runs one at a time. */
function isQueuedAlone({ lockUses }: File, use: Node): boolean {
  const isListed = consumerOf(use)?.type === "ArrayExpression" || isReturned(use);
  const runsIt = ({ method, section, type }: LockUse): boolean =>
    method.runsEach === true && type.isExclusive !== false && section !== undefined && contains(section, use);
  return isListed && [...lockUses.values()].some(runsIt);
}

/** What one mention of a function says about how it is run. */
function overlapOfUse(file: File, use: Node, fn: FunctionNode): Overlap | undefined {
  const call = callOf(use);
  if (call) return isChainedLock(file, call, fn) ? "likely" : undefined;
  const consumer = consumerOf(use);
  if (consumer?.type === "TSTypeQuery") return undefined;
  if (consumer?.type === "MemberExpression" && consumer.object === withWrappers(use)) {
    const bound = lastName(consumer) === "bind" && callOf(consumer);
    if (!bound) return undefined;
    // `this.run = this.run.bind(this)` hands it to nobody.
    const assignment = consumerOf(bound);
    const isRebinding = assignment?.type === "AssignmentExpression" && lastName(assignment.left) === lastName(use);
    return isRebinding ? undefined : overlapOfUse(file, bound, fn);
  }
  if (!isCall(consumer)) return isQueuedAlone(file, use) ? "never" : "likely";

  switch (roleOfCallback(file, consumer, fn)) {
    case "iterator":
      return /^(map|flatMap|forEach|from)$/.test(lastName(consumer.callee) ?? "") ? "fan-out" : undefined;
    case "locked":
      if (isUndoingName(lastName(consumer.callee))) return undefined;
      return exclusionOfCallback(file, consumer) === "no" ? "fan-out" : "never";
    case "coroutine":
      return consumer.arguments.length === 1 && !callOf(consumer) && !isWaitedFor(consumer) ? "likely" : undefined;
    case "listener":
      return isForLastEvent(consumer) || pausesSource(file, consumer, fn) ? "possible" : "likely";
    case "interval":
      return isLongInterval(file, consumer) ? "possible" : "likely";
    case "forwarded":
      return "likely";
    case "test":
      return "never";
    case "registered":
      return isOwnCall(file, consumer) ? undefined : overlapOfRegistered(consumer);
    case "wrapped":
      return isOwnCall(file, consumer) || isWaitedFor(consumer) || isReturned(consumer) ? undefined : "possible";
    default:
      return undefined;
  }
}

/** In milliseconds. Hardly any work lasts until the next run of such a timer. */
const LONG_INTERVAL = 10 * 60_000;

export function isLongInterval(file: File, timer: CallNode): boolean {
  return (numberOf(file, argumentOf(timer, 1)) ?? 0) >= LONG_INTERVAL;
}

/** `5 * MINUTE`, if the file shows all its factors. */
function numberOf(file: File, expression: Node | undefined, hops = 8): number | undefined {
  const node = expression && hops > 0 ? unwrap(expression) : undefined;
  if (node?.type === "BinaryExpression" && node.operator === "*")
    return (numberOf(file, node.left, hops - 1) ?? NaN) * (numberOf(file, node.right, hops - 1) ?? NaN);
  const binding = node && file.variables.bindingOf(node);
  if (binding) return binding.reassigned ? undefined : numberOf(file, binding.initial, hops - 1);
  return node?.type === "Literal" && typeof node.value === "number" ? node.value : undefined;
}

function isForLastEvent(call: CallNode): boolean {
  const event = argumentOf(call, 0);
  return event?.type === "Literal" && isLastEventName(String(event.value));
}

/** A listener that pauses its stream gets no more events until it resumes it. */
function pausesSource({ outline }: File, call: CallNode, listener: FunctionNode): boolean {
  const stream = receiverOf(call);
  return (outline.members.get("pause") ?? []).some(
    (use) => stream && contains(listener, use) && plainTextOf(use.object) === plainTextOf(stream),
  );
}

function overlapOfRegistered(call: CallNode): Overlap | undefined {
  const name = lastName(call.callee) ?? "";
  if (isUndoingName(name)) return undefined;
  // A list of tasks may well be run one at a time.
  if (/^(push|unshift|add|set)$/.test(name)) return "possible";
  // Inside a promise, a callback is most often the one that settles it.
  const around = consumerOf(enclosingRoutine(call));
  return around?.type === "NewExpression" && lastName(around.callee) === "Promise" ? "possible" : "likely";
}

function isOwnCall(file: File, call: CallNode): boolean {
  const receiver = receiverOf(call);
  if (!receiver) return functionOf(file, call.callee) !== undefined;
  const owner = unwrap(receiver).type === "ThisExpression" ? file.owners.ofThisAt(receiver) : undefined;
  return findMember(owner, lastName(call.callee) ?? "")?.method !== undefined;
}

/** For a function that no entry point turned out to run: one handed to a helper that stores it, or one too deep. */
export function overlapOfUnreached(file: File, fn: FunctionNode): Overlap {
  const call = consumerOf(fn);
  const isHandedOver = isCall(call) && isOwnCall(file, call) && roleOfCallback(file, call, fn) === "registered";
  return isHandedOver ? "likely" : "possible";
}
