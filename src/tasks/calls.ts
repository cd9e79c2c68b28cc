import type { Invocation } from "../lower/operations.ts";
import { apiCalledBy } from "../lower/spellings.ts";
import { isSignalName } from "../models/conventions.ts";
import { isSynchronousIterator } from "../models/iterators.ts";
import { apiNamed } from "../models/libraries.ts";
import { roleOfCallback } from "../project/callbacks.ts";
import type { File } from "../project/file.ts";
import { exclusionOfAcquire, isMemoised, isRelease } from "../project/lock-calls.ts";
import { memoized, NONE } from "../syntax/lookups.ts";
import { argumentOf, type CallNode, callOf, consumerOf, isReturned, isWaitedFor, receiverOf } from "../syntax/nodes.ts";
import { functionsAround } from "../syntax/routines.ts";
import { callAccessor } from "./accessors.ts";
import { callAtomics } from "./atomics.ts";
import { callBuiltIn } from "./built-ins.ts";
import { iterate, operate, operationOfCall, readContents } from "./collections.ts";
import { callContainer } from "./containers.ts";
import { chain, construct, handOver, nameOfLock, runCallback } from "./continuations.ts";
import { evaluate, evaluateAll } from "./expressions.ts";
import { invoke } from "./invoke.ts";
import { takeLock } from "./locks.ts";
import {
  addToLocal,
  markDereferenced,
  memberOf,
  readExport,
  readMember,
  type Reference,
  resolveMember,
} from "./references.ts";
import { callBackFromStore, usesEntrySince, useStore, withLookup } from "./stores.ts";
import { type Closure, derive, described, UNDEFINED, unknown, type Value } from "./values.ts";
import type { Walker } from "./walker.ts";

const PROMISE_METHODS = new Set(["then", "catch", "finally"]);

export function evaluateCall(walker: Walker, invocation: Invocation): Value {
  const { node: call, callee: target } = invocation;
  const exported = target.kind === "member" ? readExport(walker, target) : undefined;
  const reference = target.kind === "member" && !exported ? resolveMember(walker, target) : undefined;
  const callee = exported ?? (reference ? readMethod(walker, reference) : evaluate(walker, target));
  if (callee && !invocation.isOptional) markDereferenced(callee, call);
  const args = evaluateAll(walker, invocation.args);
  if (!walker.path) return unknown();

  walker.pass(call);
  const ofMemory = walker.sharesMemory ? callAtomics(walker, call, args) : undefined;
  if (ofMemory) return ofMemory;
  if (invocation.isNew) return instantiate(walker, invocation, args);
  const indirect = reference && callIndirectly(walker, call, reference, args);
  if (indirect) return indirect;
  noteCall(walker, call, callee, reference, args);
  if (callee?.closure) return callFunction(walker, invocation, callee, callee.closure, reference, args);

  const use = useStore(walker, invocation, reference?.object, args);
  const result =
    (use && callBackFromStore(walker, use, args)) ?? callUnknown(walker, invocation, callee, reference, args);
  return withLookup(result, use);
}

/** A function of the project. */
function callFunction(
  walker: Walker,
  invocation: Invocation,
  callee: Value,
  closure: Closure,
  reference: Reference | undefined,
  args: readonly Value[],
): Value {
  const { node: call, hasSpread } = invocation;
  const [self, since] = [reference?.object, walker.lastId];
  const isImported = !walker.file.holds(closure.fn);
  const result =
    callWithLock(walker, call, self ?? callee, callee, args) ??
    invoke(walker, closure, args, { self, site: call, isOpen: hasSpread }) ??
    callBuiltIn(walker, call, args) ??
    callOutside(walker, invocation, callee, args);
  // Where its body shows nothing of what it stores, an imported `get` or `set` still has its name.
  return isImported && !usesEntrySince(walker, since)
    ? withLookup(result, useStore(walker, invocation, self, args))
    : result;
}

function callUnknown(
  walker: Walker,
  invocation: Invocation,
  callee: Value | undefined,
  reference: Reference | undefined,
  args: readonly Value[],
): Value {
  const call = invocation.node;
  return (
    (reference && callMethod(walker, call, reference, args)) ??
    callWithLock(walker, call, reference?.object ?? callee, callee, args) ??
    callBuiltIn(walker, call, args) ??
    callContainer(walker, call, reference, args) ??
    (reference && callAccessor(walker, call, reference, args)) ??
    callOutside(walker, invocation, callee ?? reference?.object ?? unknown(), args)
  );
}

/** The function in `object.name(…)`, where it is ours or is itself state. Nothing for a method of some other class. */
function readMethod(walker: Walker, reference: Reference): Value | undefined {
  const { object, objectNode, name } = reference;
  const isState = name === undefined || objectNode.type === "ThisExpression" || object.fields?.has(name);
  return isState || memberOf(walker, reference) ? readMember(walker, reference) : undefined;
}

function instantiate(walker: Walker, { node: call, name }: Invocation, args: readonly Value[]): Value {
  const executor = name === "Promise" ? args[0]?.closure : undefined;
  if (executor) return construct(walker, executor);
  const { owners } = walker.file;
  const constructor = owners.constructorNamed(call.callee);
  const owner = constructor && owners.instancesOf(constructor);
  return callBuiltIn(walker, call, args) ?? derive(args, { fresh: "object", owner, isSignal: false });
}

/** `fn.call(…)`, `fn.apply(…)` and `fn.bind(…)`. */
function callIndirectly(
  walker: Walker,
  call: CallNode,
  { object, name }: Reference,
  args: readonly Value[],
): Value | undefined {
  if (!object.closure) return undefined;
  const closure = { ...object.closure, boundTo: args[0] ?? UNDEFINED };
  if (name === "bind") return args.length === 1 ? described({ closure }) : unknown();
  if (name !== "call" && name !== "apply") return undefined;
  return invoke(walker, closure, name === "call" ? args.slice(1) : [], { site: call, isOpen: true });
}

/** Records what calling this particular function means, whatever its body does. */
function noteCall(
  walker: Walker,
  call: CallNode,
  callee: Value | undefined,
  reference: Reference | undefined,
  args: readonly Value[],
): void {
  callee?.settles?.(args[0] ?? UNDEFINED);

  const isIndirect = reference?.name === "call" || reference?.name === "apply";
  const loop = (callee ?? reference?.object)?.elementOf;
  if (loop && loop.calls !== "element") loop.calls = isIndirect || !reference?.object.elementOf ? "element" : "method";

  if (!walker.path?.locks.length) return;
  const releasesByName = isRelease(call);
  const held = callee?.releases ?? (releasesByName ? reference?.object.releases : undefined);
  if (held) walker.release((lock) => lock === held);
  else if (releasesByName) walker.release(({ name }) => name === nameOfLock(call));
}

function callMethod(walker: Walker, call: CallNode, reference: Reference, args: readonly Value[]): Value | undefined {
  const { name = "", object } = reference;
  if (PROMISE_METHODS.has(name)) return chain(walker, call, object, args);
  if (
    isSynchronousIterator(name) &&
    !walker.file.lockUses.has(call) &&
    !(name === "forEach" && isWaitedFor(call)) &&
    args.length > (name === "from" ? 1 : 0)
  )
    return iterate(walker, call, reference, args);
  if (name === "push" || name === "add" || name === "set") addToLocal(walker, reference, args);
  if (apiNamed(name).checksSignal) walker.learn(call, NONE, true);

  const operation = operationOfCall(walker, call, reference);
  if (!operation) return undefined;
  const takesCallback = args.some(({ closure }) => closure) || walker.file.lockUses.has(call);
  const locked = takesCallback && operation !== "set" ? callWithLock(walker, call, object, undefined, args) : undefined;
  if (locked && operation !== "atomic") return locked;
  const result = operate(walker, call, reference, operation, args);
  return locked ?? result;
}

const takersOfLocks = memoized(({ lockUses }: File) => new Set([...lockUses.keys()].flatMap(functionsAround)));

/** A lock that the project implements is known by its name, and is not entered. A wrapper around a known lock is. */
function callWithLock(
  walker: Walker,
  call: CallNode,
  object: Value | undefined,
  callee: Value | undefined,
  args: readonly Value[],
): Value | undefined {
  const { lockUses } = walker.file;
  const use = lockUses.get(call);
  if (use) return takeLock(walker, use, object, args);
  const closure = callee?.closure;
  if (closure && takersOfLocks(walker.file.at(closure.fn)).has(closure.fn)) {
    const result = invoke(walker, closure, args, { self: object, site: call, isOpen: true });
    if (result) return result;
  }
  const callback = args.findLast(({ closure }) => closure);
  if (callback) {
    const role = roleOfCallback(walker.file, call, callback.closure?.fn);
    return role === "locked" ? handOver(walker, call, role, callback, args) : undefined;
  }
  const exclusion = exclusionOfAcquire(walker.file, call);
  if (exclusion === undefined || exclusion === "no") return undefined;
  const lock = { name: nameOfLock(call), certain: exclusion === "yes" };
  walker.acquire(lock);
  return described({ releases: lock });
}

function callOutside(walker: Walker, { node: call, name }: Invocation, target: Value, args: readonly Value[]): Value {
  // Code that is given a collection reads it.
  args = args.map((value, index) => {
    const node = argumentOf(call, index) ?? call;
    return !value.read && value.place && walker.file.kinds.of(value.place)
      ? readContents(walker, node, node, value)
      : value;
  });
  for (const { sources } of args)
    for (const read of sources) if (read.place.root.kind !== "store") read.sentBy ??= call;

  for (const callback of args) {
    const { closure } = callback;
    if (!closure && !callback.settles) continue;
    const role = roleOfCallback(walker.file, call, closure?.fn);
    if (closure && role === "coroutine") {
      // `__awaiter(this, …, body)` runs the body; `_asyncToGenerator(body)` gives a function that does.
      const isRun = args.length > 1 || (!callOf(call) && (isWaitedFor(call) || apiCalledBy(call).startsAtOnce));
      if (!isRun) return callback;
      return (
        invoke(walker, closure, [], { self: args.length > 1 ? args[0] : walker.frame.self, isOpen: true }) ?? unknown()
      );
    }
    if (role === "forwarded") return callback;
    if (role === "immediate") return runCallback(walker, callback, NONE) ?? unknown();
    if (role === "executor" && closure) return construct(walker, closure);
    if (role === "wrapped" && !isWaitedFor(call) && !isReturned(call) && !closure?.fn.async) continue;
    const result = handOver(walker, call, role, callback, args);
    if (result) return result;
  }
  // `if (isCurrent())`, of a function that the caller has passed, asks that caller whether to go on.
  const asksCaller =
    target.parameter !== undefined &&
    args.length === 0 &&
    !receiverOf(call) &&
    /^(If|Unary)/.test(consumerOf(call)?.type ?? "");
  const isSignal = isSignalName(name) || target.isSignal === true || asksCaller;
  // Without arguments a function can only make its result up, while a method takes it from its object.
  const isTaken = target.place?.parent || target.parameter || (target.opaque && target.parts && receiverOf(call));
  const parts = args.length > 0 || isTaken ? [target, name ?? "", ...args] : undefined;
  const result = derive([target, ...args]);
  result.opaque = true;
  result.isSignal = isSignal;
  result.parts = parts;
  result.isShared = isMemoised(walker.file, call);
  return result;
}
