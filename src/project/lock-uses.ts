import { RUNNING_METHODS, TAKING_METHODS, TRYING_METHODS } from "../models/conventions.ts";
import { namesWhere } from "../models/libraries.ts";
import { runtime } from "../models/libraries/runtime.ts";
import type { LockMethod } from "../models/vocabulary.ts";
import { memoized } from "../syntax/lookups.ts";
import {
  argumentOf,
  argumentsOf,
  type CallNode,
  isCall,
  isFunction,
  isGivenFunction,
  lastName,
  literalOf,
  type Node,
  propertyOf,
  receiverOf,
  unwrap,
} from "../syntax/nodes.ts";
import { plainTextOf } from "../syntax/sources.ts";
import { functionOf } from "./callbacks.ts";
import { callsNamed } from "./callees.ts";
import type { File } from "./file.ts";
import { initialValueOf } from "./imports.ts";
import { letsOneIn, type LockType, lockTypeOf, numberOf } from "./lock-types.ts";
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
  /** The lock behind `object`, if that only wraps it in a wait that can fail. */
  readonly wrapped: Node | undefined;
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

/** Whether an object of options may turn one on. */
export function isOn(options: Node | undefined, name: string): boolean {
  const value = propertyOf(options, name);
  return value !== undefined && literalOf(value) !== false;
}

function withOptions(file: File, use: LockUse, names: NonNullable<LockMethod["options"]>, written: Node): LockUse {
  const given = initialValueOf(file, written) ?? written;
  const mode = propertyOf(given, names.mode);
  const [tries, steals] = [isOn(given, names.tries), isOn(given, names.steals)];
  const isShared = mode !== undefined && literalOf(mode) !== names.exclusive;
  const section = use.section && functionOf(file, use.section);
  const [granted] = section?.params ?? [];
  // A section that never looks at what it is given cannot know whether it has the lock.
  const isBlind =
    section !== undefined &&
    (!granted || (granted.type === "Identifier" && file.variables.referencesTo(granted).length === 0));
  return {
    ...use,
    type: steals || (tries && isBlind) ? { ...use.type, isExclusive: false } : use.type,
    method: {
      ...use.method,
      isTry: given.type !== "ObjectExpression" || tries || steals,
      ...(isShared && { mode: "read" }),
    },
  };
}

/** A holder of more than half of the permits keeps out every other such holder. */
function withWeight(file: File, type: LockType, weight: number | string, args: readonly Node[]): LockType {
  const given = typeof weight === "number" ? args[weight] : propertyOf(args[0], weight);
  const { call } = type.maker;
  if (!given || !call) return type;
  const [permits] = argumentsOf(call);
  const takesAll = permits !== undefined && permits.type !== "Literal" && plainTextOf(permits) === plainTextOf(given);
  return { ...type, isExclusive: takesAll || letsOneIn(file, call, numberOf(file, given)) };
}

function sectionOf({ section }: LockMethod, args: readonly Node[]): Node | undefined {
  if (section === "after options") return args[Number(args[0]?.type === "ObjectExpression")];
  return section === "last" ? (args.findLast(isFunction) ?? args.at(-1)) : args[section ?? -1];
}

/** `mutex` for `tryAcquire(mutex)`, also through a variable. */
function wrappedBy(file: File, object: Node): Node | undefined {
  const made = file.variables.bindingOf(object)?.initial ?? object;
  const inner = isCall(made) && apiOf(file, made.callee)?.gives === "its argument" ? argumentOf(made, 0) : undefined;
  return inner && file.places.ofExpression(inner) ? inner : undefined;
}

function useOf(file: File, call: CallNode, type: LockType, object: Node, method: LockMethod): LockUse {
  const args = argumentsOf(call);
  if (method.takesOwner) object = args.shift() ?? object;
  const key = method.keys === "one" || method.keys === "several" ? args[0] : undefined;
  if (method.acceptsList && key?.type === "ArrayExpression") method = { ...method, keys: "several" };
  if (method.weight !== undefined) type = withWeight(file, type, method.weight, args);
  const use = { call, type, object, key, section: sectionOf(method, args), method, wrapped: wrappedBy(file, object) };
  return method.options && args[1] && args.length > 2 ? withOptions(file, use, method.options, args[1]) : use;
}

function findUse(file: File, call: CallNode): LockUse | undefined {
  const callee = unwrap(call.callee);
  const api = apiOf(file, callee);
  const object = api?.lock ? callee : receiverOf(call);
  const type = object && lockTypeOf(file, object);
  const method = type && (type.library ? api?.takes : commonMethodOf(call));
  return method && useOf(file, call, type, object, method);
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
