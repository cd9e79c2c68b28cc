import { RUNNING_METHODS, TAKING_METHODS, TRYING_METHODS } from "../models/conventions.ts";
import { namesWhere } from "../models/libraries.ts";
import { runtime } from "../models/libraries/runtime.ts";
import type { LockMethod } from "../models/vocabulary.ts";
import { memoized } from "../syntax/lookups.ts";
import {
  argumentOf,
  argumentsOf,
  isFunction,
  isGivenFunction,
  lastName,
  propertyOf,
  receiverOf,
  unwrap,
  type CallNode,
  type Node,
} from "../syntax/nodes.ts";
import { callsNamed } from "./callees.ts";
import type { File } from "./file.ts";
import { lockTypeOf, type LockType } from "./lock-types.ts";
import { apiOf } from "./makers.ts";

/** A call that surely takes a lock. The guards accept more, as they only ever silence a report. */
export interface LockUse {
  readonly call: CallNode;
  readonly type: LockType;
  /** The lock, or the owner given to the free `withLock`. */
  readonly object: Node;
  readonly key: Node | undefined;
  /** The function that runs under the lock. Without one, the caller must release it. */
  readonly section: Node | undefined;
  readonly method: LockMethod;
}

const COMMON_METHODS = new Set([...TAKING_METHODS, ...RUNNING_METHODS, ...TRYING_METHODS]);
const METHOD_NAMES = new Set([...COMMON_METHODS, ...namesWhere(({ takes }) => takes)]);
const MAY_USE_LOCKS = new RegExp(
  ["lock(?<![bc]lock)", "mutex", "sema", ...namesWhere(({ lock }) => lock)].join("|"),
  "i",
);
/** A limiter and the free `withLock` are functions, and may have any name. */
const MAY_CALL_LOCKS = new RegExp(
  [...namesWhere(({ lock, takes }) => lock && takes)].map((name) => `${name}(["':]| as)`).join("|"),
);

/** For a lock known by its name: what runs a function if it is given one, and otherwise takes the lock. */
function commonMethodOf(call: CallNode): LockMethod | undefined {
  const name = lastName(call.callee) ?? "";
  if (!COMMON_METHODS.has(name)) return undefined;
  const runs = isGivenFunction(call) || RUNNING_METHODS.has(name);
  const isKeyed = call.arguments.length > Number(runs) && !isFunction(argumentOf(call, 0));
  return { ...(runs && { section: "last" }), ...(isKeyed && { keys: "one" }), isTry: TRYING_METHODS.has(name) };
}

function withOptions(
  method: LockMethod,
  names: NonNullable<LockMethod["options"]>,
  given: Node | undefined,
): LockMethod {
  const mode = propertyOf(given, names.mode);
  const isTry = given?.type !== "ObjectExpression" || names.tries.some((name) => propertyOf(given, name));
  const isShared = mode !== undefined && !(mode.type === "Literal" && mode.value === names.exclusive);
  return { ...method, isTry, ...(isShared && { mode: "read" }) };
}

function useOf(call: CallNode, type: LockType, object: Node, method: LockMethod): LockUse {
  const args = argumentsOf(call);
  if (method.takesOwner) object = args.shift() ?? object;
  const key = method.keys === "one" || method.keys === "several" ? args[0] : undefined;
  const section = method.section === "last" ? (args.findLast(isFunction) ?? args.at(-1)) : args[method.section ?? -1];
  if (method.acceptsList && key?.type === "ArrayExpression") method = { ...method, keys: "several" };
  if (method.options && args.length > 2) method = withOptions(method, method.options, args[1]);
  return { call, type, object, key, section, method };
}

function findUse(file: File, call: CallNode): LockUse | undefined {
  const callee = unwrap(call.callee);
  const api = apiOf(file, callee);
  const object = api?.lock ? callee : receiverOf(call);
  const type = object && lockTypeOf(file, object);
  const method = type && (type.library ? api?.takes : commonMethodOf(call));
  return method && useOf(call, type, object, method);
}

/** A quick look at the text, which spares most files the search. */
export const mayUseLocks = memoized(
  ({ source, settings }: File): boolean => settings.locks.size > 0 || MAY_USE_LOCKS.test(source.text),
);

/** The calls of a file that take a lock, in source order. */
export function findLockUses(file: File): ReadonlyMap<Node, LockUse> {
  const { source, outline } = file;
  if (!mayUseLocks(file)) return new Map();
  const names = MAY_CALL_LOCKS.test(source.text) ? outline.calledNames : METHOD_NAMES;
  const calls = new Set([...names].flatMap((name) => callsNamed(file, name)));
  const uses = [...calls].sort((a, b) => a.range[0] - b.range[0]).flatMap((call) => findUse(file, call) ?? []);
  return new Map(uses.map((use) => [use.call, use]));
}

/** Whether the lock is one of this package's runtime. */
export function isOurs({ type }: LockUse): boolean {
  return type.library === runtime;
}
